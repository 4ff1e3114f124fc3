// Timers that repeat their work without returning to Python.
#include <algorithm>
#include <chrono>
#include <cstring>

#include "algorithms.hpp"
#include "input/arrays.hpp"
#include "isa/dispatch.hpp"
#include "pkafast/pkafast.hpp"
#include "threads/threads.hpp"

namespace pkafast {
namespace {

template <class Work>
py::tuple timed(Work work) {
  using Clock = std::chrono::steady_clock;
  double result;
  std::chrono::duration<double> elapsed;
  {
    const py::gil_scoped_release released;
    const Clock::time_point start = Clock::now();
    result = work();
    elapsed = Clock::now() - start;
  }
  return py::make_tuple(elapsed.count(), result);
}

// The same values, at an address that the CPU cannot know before it has `result`. It would
// otherwise overlap short calls, and time them as faster than any one of them is.
classic::Values after(double result, const Doubles& values) {
  static const volatile std::uint64_t zero = 0;
  std::uint64_t bits;
  std::memcpy(&bits, &result, sizeof bits);
  return {values.data + (bits & zero), values.size};
}

py::tuple time_operation(char symbol, bool simd, bool independent, Index steps, double start,
                         double operand) {
  return timed([&] { return kernels().probe({symbol, simd, independent, steps, start, operand}); });
}

// What pkafast.update runs, in parts too short for threads, since the others have none.
classic::Stats tuned_update(classic::Stats prior, classic::Values batch, double ddof) {
  Moments<> state = from_stats(static_cast<Index>(prior.count), prior.mean, prior.variance, ddof);
  for (Index done = 0; done < batch.size; done += kValuesPerThread)
    state =
        merge(state, summarize(batch.data + done, std::min(kValuesPerThread, batch.size - done)));
  return {state.weight.high, mean(state), variance(state, ddof)};
}

// As in a stream, each update waits for the one before. The count stays put.
py::tuple time_update(const std::string& name, double count, py::handle array, Index repeats) {
  const classic::Update update = name == "update" ? tuned_update : classic::find_update(name);
  const Doubles batch(array);
  if (batch.size == 0) throw py::value_error("the batch is empty");
  return timed([&] {
    classic::Stats stats{count, 0, 1};
    for (Index i = 0; i < repeats; ++i) {
      stats = update({count, stats.mean, stats.variance}, after(stats.variance, batch), 0);
    }
    return stats.variance;
  });
}

py::tuple time_two_pass(py::handle old_array, py::handle batch_array, Index repeats) {
  const Doubles old(old_array), batch(batch_array);
  return timed([&] {
    double variance = 0;
    for (Index i = 0; i < repeats; ++i) {
      variance = classic::two_pass(after(variance, old), after(variance, batch), 0).variance;
    }
    return variance;
  });
}

// With a count of zero this recomputes, and otherwise it updates as time_update does.
py::tuple time_covariance(double count, py::handle x_array, py::handle y_array, Index repeats) {
  const Doubles xs(x_array), ys(y_array);
  require_size(ys.size, xs.size);
  return timed([&] {
    classic::PairStats stats{count, 0, 0, 1};
    for (Index i = 0; i < repeats; ++i) {
      const classic::Values x = after(stats.covariance, xs), y = after(stats.covariance, ys);
      stats.count = count;
      stats =
          count == 0 ? classic::two_pass_covariance(x, y) : classic::pka_covariance(stats, x, y);
    }
    return stats.covariance;
  });
}

}  // namespace

void register_timing(py::module_& module) {
  module.attr("PROBE_CHAINS") = Probe::kChains;
  module.def("lanes", [] { return kernels().lanes; });
  module.def("time_operation", time_operation);
  module.def("time_update", time_update);
  module.def("time_covariance", time_covariance);
  module.def("time_two_pass", time_two_pass);
}

}  // namespace pkafast
