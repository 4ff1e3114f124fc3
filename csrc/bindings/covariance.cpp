// Covariance states: a moment array with a cell for each column, and an array of comoments.
// Those of pairwise covariance are one array.
#include <cmath>
#include <vector>

#include "calls/gil.hpp"
#include "input/arrays.hpp"
#include "isa/dispatch.hpp"
#include "layout.hpp"
#include "pkafast/comoments.hpp"
#include "pkafast/float_mode.hpp"

namespace pkafast {
namespace {

constexpr Index kFields = kDoublesIn<Moments<>>;

// Runs a kernel on pieces that lie side by side and have `columns` columns in all.
template <class Kernel>
Findings with_table(const py::list& pieces, Index columns, Kernel kernel) {
  std::vector<ColumnGroup> groups;
  Index found = 0;
  for (py::handle piece : pieces) {
    groups.push_back(column_group(piece));
    require_size(groups.back().rows.length, groups[0].rows.length);
    found += groups.back().columns.length;
  }
  require_size(found, columns);
  if (columns == 0 || groups[0].rows.length == 0) throw py::value_error("the table is empty");
  const ReleasedIfLarge released(groups[0].rows.length * columns);
  return kernel(Table{groups.data(), static_cast<Index>(groups.size()), columns});
}

Findings fold_narrow(const py::list& pieces, py::handle moments, py::handle cross) {
  const Covariance target = covariance_of(moments, cross);
  if (target.columns > kernels().narrow_table) throw py::value_error("the table is not narrow");
  return with_table(pieces, target.columns,
                    [&](const Table& table) { return fold_table(table, target); });
}

Findings centre(const py::list& pieces, py::handle lines_array, py::handle moments_array) {
  const Doubles lines(lines_array), moments(moments_array);
  const Index columns = moments.size / kFields;
  return with_table(pieces, columns, [&](const Table& table) {
    const Index pitch = lines.size / columns;
    if (pitch < table.groups[0].rows.length) throw py::value_error("the lines are too short");
    const DefaultFloatMode mode;
    return kernels().centre_table(table, lines.data, pitch, moments.data);
  });
}

void merge_gram(py::handle moments, py::handle cross, py::handle part_array, py::handle gram_array,
                Index first, Index last) {
  const Covariance target = covariance_of(moments, cross);
  const Doubles part(part_array), gram(gram_array);
  if (first < 0 || last < first || last > target.columns) throw py::value_error("no such rows");
  require_size(part.size, kFields * target.columns);
  require_size(gram.size, (last - first) * (target.columns - first));
  const DefaultFloatMode mode;
  kernels().merge_cross(target, {target.columns, part.data, nullptr}, {gram.data, first, last});
}

void merge_covariance(py::handle moments, py::handle cross, py::handle part_moments,
                      py::handle part_cross) {
  const Covariance target = covariance_of(moments, cross),
                   part = covariance_of(part_moments, part_cross);
  require_size(part.columns, target.columns);
  check_capacity(target.moments, part.moments, target.columns);
  merge(target, part);
}

void decay_covariance(py::handle moments, py::handle cross, double factor) {
  const Covariance state = covariance_of(moments, cross);
  const DefaultFloatMode mode;
  decay_cells(state.moments, state.columns, 2, factor);
  const Index pairs = pair_count(state.columns);
  for (Index i = 0; i < pairs; ++i) {
    const auto comoment = load_cell<Twofold<>>(state.cross, pairs, i);
    store_cell(decayed_comoment(comoment, factor, moments_of(state, 0)), state.cross, pairs, i);
  }
}

void unpack(py::handle cross_array, py::handle scales_array, double divisor, double limit,
            py::handle out_array) {
  const Doubles cross(cross_array), scales(scales_array), out(out_array);
  const bool in_place = cross_array.is(out_array);
  if (!in_place) require_size(cross.size, 2 * pair_count(scales.size));
  require_size(out.size, scales.size * scales.size);
  const DefaultFloatMode mode;
  kernels().unpack_comoments(in_place ? nullptr : cross.data, scales.data, scales.size, divisor,
                             limit, out.data);
}

Pairs pairs_of(py::handle array) {
  const Doubles fields(array);
  const auto columns = static_cast<Index>(std::sqrt(2.0 * fields.size / kDoublesIn<Pair<>>));
  require_size(fields.size, cells_for_pairs(columns) * kDoublesIn<Pair<>>);
  return {columns, fields.data};
}

Findings fold_gappy(const py::list& pieces, py::handle pairs) {
  const Pairs target = pairs_of(pairs);
  return with_table(pieces, target.columns,
                    [&](const Table& table) { return fold_pairs(table, target); });
}

void merge_pairs(py::handle target_array, py::handle part_array) {
  const Pairs target = pairs_of(target_array), part = pairs_of(part_array);
  require_size(part.columns, target.columns);
  const Index cells = cells_for_pairs(target.columns);
  check_capacity(target.fields, part.fields, cells);
  const DefaultFloatMode mode;
  kernels().merge_pairs(target.fields, part.fields, cells);
}

void merge_complete_rows(py::handle pairs, py::handle moments, py::handle cross) {
  const Pairs target = pairs_of(pairs);
  const Covariance complete = covariance_of(moments, cross);
  require_size(complete.columns, target.columns);
  const Index p = target.columns, cells = cells_for_pairs(p);
  for (Index i = 0; i < p; ++i) {
    const Moments<> column = moments_of(complete, i);
    check_capacity(load_cell<Moments<>>(target.fields, cells, diagonal_cell(i, p)), column.count,
                   column.weight.high);
  }
  merge(target, complete);
}

void decay_pairs(py::handle array, double factor) {
  const Pairs pairs = pairs_of(array);
  const DefaultFloatMode mode;
  for (Index i = 0, cells = cells_for_pairs(pairs.columns); i < cells; ++i)
    store_cell(decayed(load_cell<Pair<>>(pairs.fields, cells, i), factor), pairs.fields, cells, i);
}

}  // namespace

void register_covariance(py::module_& module) {
  module.def("narrow_table", [] { return kernels().narrow_table; });
  module.def("fold_narrow_table", fold_narrow);
  module.def("centre_table", centre);
  module.def("merge_gram", merge_gram);
  module.def("merge_covariance", merge_covariance);
  module.def("decay_covariance", decay_covariance);
  module.def("unpack_comoments", unpack);
  module.def("fold_pairs", fold_gappy);
  module.def("merge_pairs", merge_pairs);
  module.def("merge_complete_rows", merge_complete_rows);
  module.def("decay_pairs", decay_pairs);
}

}  // namespace pkafast
