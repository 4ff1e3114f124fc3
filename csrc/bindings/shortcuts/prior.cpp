// The shortcut for pkafast.update.
#include <array>

#include "calls/gil.hpp"
#include "pkafast/moments.hpp"
#include "shortcuts/shortcut.hpp"

namespace pkafast {
namespace {

PyTypeObject* stats_type;

PyObject* new_stats(const std::array<py::object, 3>& fields) {
#if PY_VERSION_HEX < 0x030e0000
  PyObject* stats = stats_type->tp_alloc(stats_type, 3);
  for (int i = 0; stats && i < 3; ++i) PyTuple_SET_ITEM(stats, i, Py_NewRef(fields[i].ptr()));
#else
  // Only tuple.__new__ knows what else a tuple holds, such as the hash that Python 3.14 caches.
  const py::tuple arguments = py::make_tuple(py::make_tuple(fields[0], fields[1], fields[2]));
  PyObject* stats = PyTuple_Type.tp_new(stats_type, arguments.ptr(), nullptr);
#endif
  if (!stats) throw py::error_already_set();
  return stats;
}

PyObject* update_stats(const Call& call) {
  PyObject* given[3] = {};
  if (!call.bind({nullptr, nullptr, keywords().ddof}, 2, given)) return nullptr;
  PyObject* prior = given[0];
  if (!prior || Py_TYPE(prior) != stats_type || PyTuple_GET_SIZE(prior) != 3) return nullptr;
  double count = 0, centre = 0, spread = 0, ddof = 0;
  if (!PyLong_CheckExact(PyTuple_GET_ITEM(prior, 0)) ||
      !read_finite(PyTuple_GET_ITEM(prior, 0), count) ||
      !read_finite(PyTuple_GET_ITEM(prior, 1), centre) ||
      !read_finite(PyTuple_GET_ITEM(prior, 2), spread) || !read_finite(given[2], ddof) ||
      count < 2 || count <= ddof || count >= 0x1p53 || spread < 0) {
    return nullptr;
  }
  const PlainInput input(given[1], call.opened);
  Request request;
  if (!input.set(request, kAllAxes)) return nullptr;
  Moments<> batch;
  request.output.data = &batch;
  reduce_interruptibly(request);
  if (batch.count == 0) return nullptr;

  const Moments<> after = merge(from_stats(count, centre, spread, ddof), batch);
  return new_stats(
      {py::int_(after.count), py::float_(mean(after)), py::float_(variance(after, ddof))});
}

}  // namespace

void add_prior_shortcut(Definers& definers, py::module_& module) {
  definers["update"] = Shortcut<update_stats>::define;
  module.def("set_stats_type", [](py::type type) {
    stats_type = reinterpret_cast<PyTypeObject*>(type.release().ptr());
  });
}

}  // namespace pkafast
