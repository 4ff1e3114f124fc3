// Covariance and correlation matrices in which each pair uses the rows that have both values.
#include "calls/entry.hpp"
#include "functions/variables.hpp"

namespace pkafast {
namespace {

struct PairwiseMatrix {
  py::object matrix;
  // Where the sums of squares were out of range, or zero.
  py::object is_lost;
  bool has_lost = false;
};

// Gives covariances, or correlations if `ddof` is None.
PairwiseMatrix read_pairs(const Tables& tables, py::handle ddof, Index min_count) {
  // A smaller sum may have lost digits to underflow.
  constexpr double kLeastSum = 1e-280;
  const Comoments summary = summarize_pairs(tables);
  PairwiseMatrix found;
  found.matrix = new_square(summary.width(), [&](double* out) {
    if (ddof.is_none()) return summary.write_pairwise_correlation(min_count, out);
    summary.write_pairwise_covariance({ddof.cast<double>()}, min_count, out);
  });
  const auto is_lost = [&](const Pair<>& pair, bool) -> npy_bool {
    const double x = pair.x.central_sums[0].high, y = pair.squares_of_y.high;
    const bool lost = x < kLeastSum || y < kLeastSum || x == kInfinity || y == kInfinity;
    found.has_lost |= lost;
    return lost;
  };
  const auto write_losses = [&](npy_bool* out) { summary.write_each_pair(out, is_lost); };
  found.is_lost = new_square<npy_bool>(summary.width(), write_losses, NPY_BOOL);
  return found;
}

// Correlations have no `given_ddof`.
py::object pairwise(py::handle m, py::handle y, py::handle rowvar, py::handle given_min_count,
                    py::handle given_ddof) {
  const py::object ddof =
      given_ddof ? py::object(py::float_(finite_number("ddof", given_ddof))) : py::none();
  const Index min_count = whole_number("min_count", given_min_count, 0);
  Tables tables;
  if (!read_plain_variables(m, y, rowvar, tables))
    tables = opened_tables(python::open_real_variables(m, y, rowvar));
  if (tables.each[0].width() == 0) return new_square(0, [](double*) {});
  const PairwiseMatrix found = read_pairs(tables, ddof, min_count);
  if (found.has_lost) {
    py::list sources;
    for (const ColumnsOf& columns : tables.each) sources.append(columns.table().object());
    python::mend_pairs(found.matrix, found.is_lost, sources, ddof, min_count);
  }
  return given_ddof ? squeezed(found.matrix) : squeezed_to_number(found.matrix);
}

// For that mending: the matrix with each column brought near 1, where it is still lost, and the
// columns' exponents.
py::object rescaled_pairs(py::handle descriptions, py::handle ddof, py::handle min_count) {
  Tables tables = opened_tables(descriptions);
  const py::object exponents = scale_down(tables, NanPolicy::omit);
  const PairwiseMatrix found = read_pairs(tables, ddof, min_count.cast<Index>());
  return py::make_tuple(found.matrix, found.is_lost, exponents);
}

}  // namespace

void register_pairwise(py::module_& module) {
  define<pairwise>(module, "pairwise");
  define<rescaled_pairs>(module, "rescaled_pairs");
}

}  // namespace pkafast
