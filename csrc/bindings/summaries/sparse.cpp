// SciPy's compressed sparse matrices.
#include "sparse/sparse.hpp"

#include "calls/gil.hpp"
#include "input/arrays.hpp"
#include "states/cells.hpp"

namespace pkafast {
namespace {

Positions positions_of(py::handle object) {
  PyArrayObject* array = as_array(object);
  if (!PyArray_ISSIGNED(array) || PyArray_ITEMSIZE(array) < 4 || !PyArray_ISCARRAY_RO(array))
    throw py::type_error("a sparse matrix's indices must be contiguous int32 or int64");
  return {PyArray_BYTES(array), PyArray_ITEMSIZE(array) == 8};
}

// An axis is 0 for the lines, 1 for the places along them, and None for neither.
Follows follows(py::handle axis) {
  return axis.is_none() ? Follows::nothing : axis.cast<int>() ? Follows::place : Follows::line;
}

// Gives the fields and the findings, or None if the kernel gave up.
py::object summarize_sparse(py::handle entries, bool omit_nan, py::handle starts, py::handle places,
                            Index line_length, py::handle kept_axis, py::handle weights,
                            py::handle weight_axis, int order, bool extrema, double scale) {
  const Layout layout{order, extrema};
  Request stored;
  if (!set_values(stored, as_array(entries), kAllAxes)) bad_type("values must be real numbers");
  stored.omit_nan = omit_nan;
  SparseMatrix matrix{column_group(stored), positions_of(starts), positions_of(places),
                      PyArray_SIZE(as_array(starts)) - 1, line_length};
  require_size(PyArray_SIZE(as_array(places)), matrix.entries.rows.length);
  Index values;
  if (matrix.lines < 0 || layout.order < 2) throw py::value_error("no such matrix or order");
  if (__builtin_mul_overflow(matrix.lines, line_length, &values)) refuse_count();
  SparseRequest request{
      matrix, follows(kept_axis), follows(weight_axis), nullptr, layout.order, scale, nullptr,
      nullptr};
  if (!weights.is_none()) {
    request.weights = Doubles(weights).data;
    require_size(Doubles(weights).size, choices(matrix, request.weight));
  }
  const Index cells = choices(matrix, request.cell);
  const npy_intp shape[] = {layout.fields(), cells};
  const py::object out = new_array(2, shape, NPY_DOUBLE);
  request.moments = Doubles(out).data;
  if (layout.extrema) request.extrema = request.moments + cells * layout.moment_fields();
  Findings findings;
  {
    const ReleasedIfLarge released(matrix.entries.rows.length);
    findings = reduce_sparse(request);
  }
  return findings & kInterrupted ? py::object(py::none()) : py::make_tuple(out, findings);
}

}  // namespace

void register_sparse(py::module_& module) { module.def("summarize_sparse", summarize_sparse); }

}  // namespace pkafast
