// What can be done with any accumulator.
#include "accumulators/state.hpp"

#include "calls/entry.hpp"

namespace pkafast {
namespace {

[[noreturn]] void refuse_merge(py::handle self, py::handle other) {
  bad_type("cannot merge {} into {}", type_name(other), type_name(self));
}

py::object merge_into(py::handle self, py::handle others) {
  const auto other_at = [&](Index i) {
    const py::handle other = PyTuple_GET_ITEM(others.ptr(), i);
    if (Py_TYPE(other.ptr()) != Py_TYPE(self.ptr()) && !py::hasattr(other, "_core_state"))
      refuse_merge(self, other);
    return other;
  };
  const auto merge = [&](CoreState& target, const CoreState& theirs, Index i) {
    if (typeid(theirs) != typeid(target)) refuse_merge(self, other_at(i));
    target.merge(theirs);
  };
  const Index count = PyTuple_Size(others.ptr());
  if (count == 1) {
    const StatesOf both(self, other_at(0));
    merge(*both.ours, *both.theirs, 0);
  }
  if (count > 1) {
    // A mismatch among the others must show before this state changes.
    const std::unique_ptr<CoreState> together = StateOf(self)->blank();
    for (Index i = 0; i < count; ++i) merge(*together, *StateOf(other_at(i)), i);
    StateOf(self)->merge(*together);
  }
  return held(self);
}

template <std::unique_ptr<CoreState> (CoreState::*Make)() const>
py::object made_from(py::handle self) {
  return new_state_object((*StateOf(self).*Make)());
}

py::object heading_of(py::handle self) { return StateOf(self)->heading; }
py::object contents_of(py::handle self) { return StateOf(self)->contents(); }

// For a state that nothing else has seen yet.
py::object restore(py::handle self, py::handle contents) {
  const StateOf state(self);
  state->restore(held(contents));
  state->heading = contents[py::int_(0)];
  return held(self);
}

// The arguments are those of the public method.
template <Reading What>
py::object statistic(py::handle self, py::handle first, py::handle second) {
  Query query{What};
  if (What == Reading::variance || What == Reading::deviation || What == Reading::error)
    query.divisor = {finite_number("ddof", first), second && is_true(second)};
  if (What == Reading::moment) query.order = whole_number("the moment k", first, 0, 8);
  if (What == Reading::skew) {
    query.order = 3;
    query.bias = is_true(first);
  }
  if (What == Reading::kurtosis) {
    query.order = 4;
    query.fisher = is_true(first);
    query.bias = is_true(second);
  }
  return report(StateOf(self)->cells(), query);
}

py::object copy_of_state_object(py::handle object) {
  StateObject& own = StateObject::of(object);
  const Locked locked(own.lock.object());
  return new_state_object(own.state->copy());
}

PyObject* deep_copy(PyObject* object, PyObject*) {
  return Entry<copy_of_state_object, true>::enter(nullptr, &object, 1, nullptr);
}

int traverse_state_object(PyObject* object, visitproc visit, void* arg) {
  Py_VISIT(StateObject::of(object).state->users_objects().ptr());
  return 0;
}

void destroy_state_object(PyObject* object) {
  PyTypeObject* type = Py_TYPE(object);
  PyObject_GC_UnTrack(object);
  delete StateObject::of(object).state;
  std::destroy_at(&StateObject::of(object).lock);
  type->tp_free(object);
  Py_DECREF(type);
}

void define_state_object(py::module_& module) {
  static PyMethodDef methods[] = {{"__deepcopy__", deep_copy, METH_O, nullptr}, {}};
  PyType_Slot slots[] = {{Py_tp_traverse, reinterpret_cast<void*>(traverse_state_object)},
                         {Py_tp_dealloc, reinterpret_cast<void*>(destroy_state_object)},
                         {Py_tp_methods, methods},
                         {0, nullptr}};
  PyType_Spec spec = {"pkafast._core.StateObject", sizeof(StateObject), 0,
                      Py_TPFLAGS_DISALLOW_INSTANTIATION | Py_TPFLAGS_HAVE_GC, slots};
  const py::object type = checked(PyType_FromSpec(&spec));
  module.attr("StateObject") = type;
  StateObject::type = reinterpret_cast<PyTypeObject*>(type.ptr());
  StateObject::attribute_name = interned("_core_state").ptr();
}

}  // namespace

py::object CoreState::agreed(const py::object& theirs) const {
  for (;;) {
    const py::object ours = heading, given = theirs;
    const bool adds_nothing = given.is(blank_heading()) || are_equal(given, ours);
    py::object both = adds_nothing ? ours : python::agreed(ours, given);
    raise_if_signalled();
    if (heading.is(ours) && theirs.is(given)) return both;
  }
}

py::object new_state_object(std::unique_ptr<CoreState> state) {
  py::object object = checked(PyObject_GC_New(StateObject, StateObject::type));
  if (state->users_objects()) PyObject_GC_Track(object.ptr());
  StateObject::of(object).state = state.release();
  new (&StateObject::of(object).lock) StateLock;
  return object;
}

py::object look_up_state_object(py::handle accumulator) {
  py::object object = checked(PyObject_GetAttr(accumulator.ptr(), StateObject::attribute_name));
  if (Py_TYPE(object.ptr()) != StateObject::type)
    bad_type("a {} has no state", type_name(accumulator));
  return object;
}

py::object search_for_state_object(py::handle accumulator, py::handle attributes) {
  if (!attributes) PyErr_Clear();
  // An accumulator sets the attribute first, where it is read in a third of the time of a lookup.
  Py_ssize_t position = 0;
  PyObject *name = nullptr, *value = nullptr;
  if (attributes) PyDict_Next(attributes.ptr(), &position, &name, &value);
  if (name == StateObject::attribute_name && Py_TYPE(value) == StateObject::type) {
#if PY_VERSION_HEX < 0x030c0000
    const std::uint64_t version = Sighting::version_of(attributes);
    Sighting::place_for(version) = {version, value};
#endif
    return held(value);
  }
  return look_up_state_object(accumulator);
}

void register_states(py::module_& module) {
  define_state_object(module);
  define<merge_into>(module, "merge");
  define<made_from<&CoreState::copy>>(module, "copy");
  define<made_from<&CoreState::blank>>(module, "blank");
  define<made_from<&CoreState::snapshot>>(module, "snapshot");
  define<heading_of>(module, "heading");
  define<contents_of>(module, "contents");
  define<restore>(module, "restore");
  define<statistic<Reading::count>>(module, "read_count", 1);
  define<statistic<Reading::weight>>(module, "read_weight", 1);
  define<statistic<Reading::mean>>(module, "read_mean", 1);
  define<statistic<Reading::variance>>(module, "read_var");
  define<statistic<Reading::deviation>>(module, "read_std");
  define<statistic<Reading::error>>(module, "read_sem", 2);
  define<statistic<Reading::squares>>(module, "read_squares", 1);
  define<statistic<Reading::moment>>(module, "read_moment", 2);
  define<statistic<Reading::skew>>(module, "read_skew", 2);
  define<statistic<Reading::kurtosis>>(module, "read_kurtosis");
  define<statistic<Reading::minimum>>(module, "read_min", 1);
  define<statistic<Reading::maximum>>(module, "read_max", 1);
}

}  // namespace pkafast
