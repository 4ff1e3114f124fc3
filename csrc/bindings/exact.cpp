// Exact sums of a piece's columns, as records that Python turns into its own integers.
#include "exact/exact.hpp"

#include "calls/gil.hpp"
#include "input/arrays.hpp"

namespace pkafast {
namespace {

py::object exact_sums(py::handle piece) {
  const ColumnGroup group = column_group(piece);
  if (group.inputs[kValues].type == Type::long_double ||
      group.inputs[kValues].type == Type::twofold || group.inputs[kWeights].data ||
      group.rows.length > kMostExactRows)
    throw py::value_error("the piece does not fit");
  const npy_intp size = group.columns.length * sizeof(ExactBytes) / 8;
  py::object records = new_array(1, &size, NPY_INT64);
  auto* results = static_cast<ExactBytes*>(PyArray_DATA(as_array(records)));
  {
    const ReleasedIfLarge released(group.rows.length * group.columns.length);
    sum_exactly(group, results);
  }
  return records;
}

}  // namespace

void register_exact(py::module_& module) {
  module.attr("EXACT_UNIT") = kExactUnit;
  module.attr("EXACT_BYTES") = py::make_tuple(sizeof(ExactBytes::sum), sizeof(ExactBytes::squares));
  module.def("exact_sums", exact_sums);
}

}  // namespace pkafast
