// Long calls let other Python threads run, and still answer Ctrl-C.
#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <thread>

#include "bindings.hpp"
#include "plan/request.hpp"

namespace pkafast {

// Some 10 microseconds of work. Getting the GIL back from a busy thread takes far longer than that.
constexpr Index kValuesWorthReleasing = Index{1} << 17;

// For work that Python hands over in bounded parts, between which it sees Ctrl-C for itself.
class ReleasedIfLarge {
 public:
  explicit ReleasedIfLarge(Index values) {
    if (values >= kValuesWorthReleasing) released_.emplace();
  }

 private:
  std::optional<py::gil_scoped_release> released_;
};

class SignalWatch {
 public:
  Interrupt interrupt() { return {requested, this}; }

  // Call with the GIL held. A signal that came late still cancels the call.
  void raise_if_signalled() const {
    if (signalled_ || PyErr_CheckSignals() != 0) throw py::error_already_set();
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds kPeriod{50};

  static bool requested(void* context) {
    SignalWatch& watch = *static_cast<SignalWatch*>(context);
    if (!watch.signalled_ && std::this_thread::get_id() == watch.caller_ &&
        Clock::now() > watch.next_look_) {
      const py::gil_scoped_acquire gil;
      watch.signalled_ = PyErr_CheckSignals() != 0;
      watch.next_look_ = Clock::now() + kPeriod;
    }
    return watch.signalled_;
  }

  const std::thread::id caller_ = std::this_thread::get_id();
  Clock::time_point next_look_ = Clock::now() + kPeriod;
  std::atomic<bool> signalled_{false};
};

// Runs work, which asks `interrupt` now and then whether to give up, and throws if it should have.
template <class Work>
void interruptibly(Index values, Interrupt& interrupt, Work work) {
  if (values < kValuesWorthReleasing) return work();
  SignalWatch watch;
  interrupt = watch.interrupt();
  {
    const py::gil_scoped_release released;
    work();
  }
  interrupt = {};
  watch.raise_if_signalled();
}

inline Findings reduce_interruptibly(Request& request) {
  Index values = 1;
  for (int i = 0; i < request.rank; ++i) values *= request.axes[i].length;
  Findings findings;
  interruptibly(values, request.interrupt, [&] { findings = reduce(request); });
  return findings;
}

}  // namespace pkafast
