// The state of a Covariance.
#include "accumulators/state.hpp"
#include "calls/entry.hpp"
#include "summaries/comoments.hpp"

namespace pkafast {
namespace {

class CovarianceState final : public State {
 public:
  explicit CovarianceState(NanPolicy policy)
      : policy(policy), is_pairwise(policy == NanPolicy::pairwise) {}

  std::unique_ptr<State> copy() const override { return std::make_unique<CovarianceState>(*this); }
  std::unique_ptr<State> blank() const override {
    return std::make_unique<CovarianceState>(policy);
  }

  void merge(const State& state) override {
    const auto& other = static_cast<const CovarianceState&>(state);
    require_same("being pairwise", is_pairwise, other.is_pairwise);
    absorb(other.rows, other.heading);
  }

  py::object contents() override {
    const Index p = rows.width();
    return py::make_tuple(
        py::object(heading), rows.columns.view().fields(), rows.cross.copied({2, pair_count(p)}),
        rows.gappy.size() ? rows.gappy.copied({kDoublesIn<Pair<>>, rows.cells()}) : py::none());
  }

  void restore(const py::tuple& contents) override {
    const auto buffer = [](py::handle array, const Shape& shape, const char* name) {
      if (PyArray_TYPE(as_array(array)) != NPY_DOUBLE || shape_of(as_array(array)) != shape)
        bad_value("the {} have the wrong dtype or shape", name);
      return Buffer::of(array);
    };
    Cells columns({}, py::handle(contents[1]));
    if (columns.shape.size() != 1) bad_value("the moments have the wrong dtype or shape");
    check_width(columns.count, is_pairwise);
    rows.cross = buffer(contents[2], {2, pair_count(columns.count)}, "comoments"),
    rows.columns = std::move(columns);
    check_saved_halves(rows.cross.data(), 1, pair_count(rows.width()));
    if (contents[3].is_none()) return;
    if (!is_pairwise) bad_value("there are pairs, although nan_policy is not 'pairwise'");
    rows.gappy =
        buffer(contents[3], {rows.width() ? kDoublesIn<Pair<>> : -1, rows.cells()}, "pairs");
    check_saved(rows.gappy.data(), rows.cells());
    check_saved_halves(rows.gappy.data() + kFirstSum * rows.cells(),
                       (kDoublesIn<Pair<>> - kFirstSum) / 2, rows.cells());
    rows.checked_bound();
    for (Index i = 0; i < rows.cells(); ++i) {
      if (is_negative(load_cell<Pair<>>(rows.gappy.data(), rows.cells(), i).squares_of_y))
        bad_value("a sum of squares is impossible");
    }
  }

  void take(const Data& values, const Data& weights) {
    if (is_blank(values, weights)) return;
    require_table(values, "X");
    require_width(values.length(1));
    const py::object theirs =
        values.is_container() || weights.is_container()
            ? helper("heading_of_table")(values.object(), weights.object(), heading)
            : blank_heading();
    placed_on_rows(weights, values.length(0));
    const Tables tables{{{values}}, weights};
    Findings findings = 0;
    Comoments part =
        is_pairwise ? summarize_pairs(tables) : summarize_rows(tables, policy, findings);
    if (values.length(0) > 0 && (!weights || part.extent().second > 0))
      absorb(std::move(part), theirs);
  }

  const NanPolicy policy;
  const bool is_pairwise;
  // No columns means that no rows have fixed the width yet.
  Comoments rows{0};

 private:
  void require_width(Index width) const {
    check_width(width, is_pairwise);
    if (rows.width() && width != rows.width())
      bad_value("the new data has {} columns, but the data so far had {}", width, rows.width());
  }

  template <class Part>
  void absorb(Part&& part, const py::object& theirs) {
    if (part.width()) require_width(part.width());
    py::object both = agreed(theirs);
    if (part.width() == 0) return;
    require_width(part.width());
    rows.width() ? rows.merge(part) : void(rows = Comoments(std::forward<Part>(part)));
    heading = std::move(both);
  }
};

using KeptCovariance = Kept<CovarianceState>;

py::object new_covariance(py::handle policy) {
  return owner_of(std::make_unique<CovarianceState>(nan_policy_of(policy, true)));
}

py::object update_covariance(py::handle self, py::handle table, py::handle given_weights) {
  const Data values(table), weights = Data::optional(given_weights, "weights");
  return feed(*KeptCovariance(self), &CovarianceState::take, values, weights), held(self);
}

py::object push_to_covariance(py::handle self, py::handle row) {
  if (!row.is_none()) KeptCovariance(self)->take(one_row_of_table(row), {});
  return held(self);
}

py::object decay_covariance(py::handle self, py::handle given) {
  const double factor = decay_factor(given);
  return KeptCovariance(self)->rows.decay(factor), held(self);
}

py::object count_of_rows(py::handle self) {
  const KeptCovariance state(self);
  if (!state->is_pairwise) return py::int_(state->rows.extent().first);
  return state->rows.of_each_pair(NPY_INT64, [](const Pair<>& pair, bool) { return pair.x.count; });
}

py::object weight_of_rows(py::handle self) {
  const KeptCovariance state(self);
  if (!state->is_pairwise) return float64_scalar(state->rows.extent().second);
  return state->rows.of_each_pair(NPY_DOUBLE,
                                  [](const Pair<>& pair, bool) { return pair.x.weight.high; });
}

py::object mean_of_rows(py::handle self) {
  const KeptCovariance state(self);
  const npy_intp p = state->rows.width();
  const py::object means = new_array(1, &p, NPY_DOUBLE);
  double* to = Doubles(means).data;
  for (Index i = 0; i < p; ++i) to[i] = mean(state->rows.pair(i, i).x);
  return means;
}

// Without a `ddof`, the correlations.
py::object matrix_of_rows(py::handle self, py::handle given_min_count, py::handle ddof,
                          py::handle reliability) {
  const Divisor divisor{ddof ? finite_number("ddof", ddof) : 0, ddof && is_true(reliability)};
  const Index min_count = whole_number("min_count", given_min_count, 0);
  const KeptCovariance state(self);
  const Comoments& rows = state->rows;
  if (rows.gappy.size())
    return ddof ? rows.pairwise_covariance(divisor, min_count)
                : rows.pairwise_correlation(min_count);
  const Moments<> first = rows.width() ? rows.columns[0] : Moments<>{};
  if (first.count < min_count) return rows.covariance(kNan);
  return ddof ? rows.covariance(divisor.of(first)) : rows.correlation();
}

// What a repr shows, since the whole matrix may take gigabytes: the heading, the width, the largest
// count, and the means and covariances of the first few columns.
py::object corner_of_rows(py::handle self, py::handle columns) {
  const KeptCovariance state(self);
  const Comoments& rows = state->rows;
  const npy_intp p = std::min(rows.width(), columns.cast<Index>()), shape[] = {p + 1, p};
  const py::object corner = new_array(2, shape, NPY_DOUBLE);
  double* to = Doubles(corner).data;
  for (Index i = 0; i < p; ++i) {
    to[i] = mean(rows.pair(i, i).x);
    for (Index j = 0; j < p; ++j)
      to[(i + 1) * p + j] = covariance_of(rows.pair(std::min(i, j), std::max(i, j)), {1});
  }
  return py::make_tuple(py::object(state->heading), rows.width(), rows.extent().first, corner);
}

}  // namespace

void register_covariance(py::module_& module) {
  define<new_covariance>(module, "new_covariance");
  define<update_covariance>(module, "update_covariance");
  define<push_to_covariance>(module, "push_to_covariance");
  define<decay_covariance>(module, "decay_covariance");
  define<count_of_rows>(module, "count_of_rows");
  define<weight_of_rows>(module, "weight_of_rows");
  define<mean_of_rows>(module, "mean_of_rows");
  define<matrix_of_rows>(module, "matrix_of_rows");
  define<corner_of_rows>(module, "corner_of_rows");
}

}  // namespace pkafast
