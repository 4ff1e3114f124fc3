// What an accumulator keeps.
//
// A state changes only while the GIL is held, or else its own lock, and no Python code runs. So an
// update first prepares on the side, where it may fail, allocate, call Python and let other threads
// run. It then asks for the `agreed` heading, checks the state as it is now, and commits in steps
// that cannot fail. A read likewise takes all that it needs before it calls Python, or makes a
// tuple, which may start the garbage collector.
#pragma once

#include <functional>
#include <memory>
#include <typeinfo>

#include "input/opened.hpp"
#include "summaries/reports.hpp"

namespace pkafast {

class CoreState {
 public:
  virtual ~CoreState() = default;
  virtual std::unique_ptr<CoreState> copy() const = 0;
  // With the same settings, and no data.
  virtual std::unique_ptr<CoreState> blank() const = 0;
  // The other is of the same class, and may be this one.
  virtual void merge(const CoreState& other) = 0;
  // The heading and then copies of whatever else is saved, and the way back from such a tuple.
  virtual py::object contents() = 0;
  virtual void restore(const py::tuple& contents) = 0;

  // Enough of a copy to read the statistics from.
  virtual std::unique_ptr<CoreState> snapshot() const { return copy(); }
  // The moments, which stay valid only until Python runs.
  virtual CellView cells() { bad_type("this accumulator keeps no moments"); }

  // What it holds of a user's objects, for the garbage collector. It may be null.
  virtual py::handle users_objects() const { return {}; }

  // The heading of this data and of more. It is the last step that may run Python code, and the
  // last chance for Ctrl-C. `theirs` may belong to another state, which may change meanwhile too.
  py::object agreed(const py::object& theirs) const;

  py::object heading = blank_heading();
};

// The Python object that owns a state. An accumulator has one as its attribute `_core_state`.
struct StateObject {
  PyObject_HEAD CoreState* state;
  StateLock lock;

  static StateObject& of(py::handle object) {
    return *reinterpret_cast<StateObject*>(object.ptr());
  }
  static inline PyTypeObject* type;
  static inline PyObject* attribute_name;
};
py::object new_state_object(std::unique_ptr<CoreState> state);

py::object look_up_state_object(py::handle accumulator);
// The same, but first among these attributes of the accumulator, which may be null.
py::object search_for_state_object(py::handle accumulator, py::handle attributes);

#if PY_VERSION_HEX < 0x030c0000
// These Pythons give a dict a version that no other has had, whenever it changes (PEP 509). While
// a dict keeps its version, it keeps its StateObject.
struct Sighting {
  std::uint64_t version;
  PyObject* object;

  static PKAFAST_INLINE std::uint64_t version_of(py::handle dict) {
    return reinterpret_cast<PyDictObject*>(dict.ptr())->ma_version_tag;
  }
  static PKAFAST_INLINE Sighting& place_for(std::uint64_t version) {
    static Sighting recent[1024];
    return recent[version * 0x9e3779b97f4a7c15 >> 54];
  }
};
#endif

// The __dict__ is looked at for every call, since users may change or replace it.
PKAFAST_INLINE py::object state_object_of(py::handle accumulator) {
  // The short cuts borrow from the __dict__, which takes the GIL.
  if constexpr (kIsFreeThreaded) return look_up_state_object(accumulator);
  const auto attributes =
      py::reinterpret_steal<py::object>(PyObject_GenericGetDict(accumulator.ptr(), nullptr));
#if PY_VERSION_HEX < 0x030c0000
  if (attributes) {
    const std::uint64_t version = Sighting::version_of(attributes);
    const Sighting& last = Sighting::place_for(version);
    if (__builtin_expect(last.version == version, 1)) return held(last.object);
  }
#endif
  return search_for_state_object(accumulator, attributes);
}

// An accumulator's state, which lives at least as long as this. It is reached through the next two.
template <class Own>
class HeldState {
 public:
  Own& operator*() const { return *static_cast<Own*>(state_); }
  Own* operator->() const { return static_cast<Own*>(state_); }

 protected:
  PKAFAST_INLINE explicit HeldState(py::handle accumulator)
      : object_(state_object_of(accumulator)), state_(StateObject::of(object_).state) {
    if (std::is_final_v<Own> ? typeid(*state_) != typeid(Own) : !dynamic_cast<Own*>(state_))
      bad_type("a {} has no such method", type_name(accumulator));
  }

  py::handle lock() const { return StateObject::of(object_).lock.object(); }

 private:
  template <class>
  friend class StatesOf;

  py::object object_;
  CoreState* state_;
};

// Only this thread uses the state while this lives, unless it waits or runs Python.
template <class Own = CoreState>
class StateOf : public HeldState<Own> {
 public:
  PKAFAST_INLINE explicit StateOf(py::handle accumulator)
      : HeldState<Own>(accumulator), locked_(this->lock()) {}

 private:
  const Locked locked_;
};

// The same for two states at once, which may be one. A second StateOf could unlock the first.
template <class Own = CoreState>
class StatesOf {
 public:
  StatesOf(py::handle self, py::handle other)
      : ours(self), theirs(other), locked_(ours.lock(), theirs.lock()) {}

  const HeldState<Own> ours, theirs;

 private:
  const Locked locked_;
};

// Has a state `take` what an opener gave: one Opened, or the parts of a stream, which are opened
// one by one. That may fail halfway, so its parts gather elsewhere.
template <class Own, class Take>
void feed(Own& state, Take take, const py::object& opened) {
  if (PyTuple_Check(opened.ptr())) return std::invoke(take, state, Opened::from(opened));
  const std::unique_ptr<CoreState> gathered = state.blank();
  gathered->heading = state.heading;
  while (const py::object part = next_piece_of(opened))
    std::invoke(take, static_cast<Own&>(*gathered), Opened::from(part(gathered->heading)));
  state.merge(*gathered);
}

inline bool are_equal(const py::object& a, const py::object& b) { return a.is(b) || a.equal(b); }
inline bool are_equal(int a, int b) { return a == b; }

template <class Setting>
void require_same(const char* what, const Setting& ours, const Setting& theirs) {
  if (!are_equal(ours, theirs))
    bad_value("cannot merge accumulators that differ in {}: {} and {}", what, ours, theirs);
}

}  // namespace pkafast
