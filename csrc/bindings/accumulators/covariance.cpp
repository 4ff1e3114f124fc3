// The state of a Covariance.
#include "accumulators/state.hpp"
#include "calls/entry.hpp"
#include "input/observations.hpp"
#include "summaries/rows.hpp"

namespace pkafast {
namespace {

class CovarianceState final : public CoreState {
 public:
  explicit CovarianceState(NanPolicy policy)
      : policy(policy), is_pairwise(policy == NanPolicy::pairwise) {}

  std::unique_ptr<CoreState> copy() const override {
    return std::make_unique<CovarianceState>(*this);
  }
  std::unique_ptr<CoreState> blank() const override {
    return std::make_unique<CovarianceState>(policy);
  }

  void merge(const CoreState& state) override {
    const auto& other = static_cast<const CovarianceState&>(state);
    require_same("being pairwise", is_pairwise, other.is_pairwise);
    absorb(other.rows, other.heading);
  }

  py::object contents() override {
    const Index p = rows.width();
    const py::object moments = fields_of(rows.columns.view());
    const py::object comoments = copy_of_doubles(rows.cross.data(), {2, pair_count(p)});
    py::object pairs = py::none();
    if (rows.gappy.size())
      pairs = copy_of_doubles(rows.gappy.data(), {kDoublesIn<Pair<>>, rows.cells()});
    return py::make_tuple(py::object(heading), moments, comoments, pairs);
  }

  void restore(const py::tuple& contents) override {
    Cells columns = saved_cells({}, contents[1]);
    if (columns.shape.size() != 1) bad_value("the moments have the wrong dtype or shape");
    check_width(columns.count, is_pairwise);
    rows.cross = saved_doubles(contents[2], {2, pair_count(columns.count)}, "comoments");
    rows.columns = std::move(columns);
    if (!contents[3].is_none()) {
      if (!is_pairwise) bad_value("there are pairs, although nan_policy is not 'pairwise'");
      if (rows.width() == 0) bad_value("the pairs have the wrong dtype or shape");
      rows.gappy = saved_doubles(contents[3], {kDoublesIn<Pair<>>, rows.cells()}, "pairs");
    }
    rows.check_saved_pairs();
  }

  void take(const Opened& batch) {
    const Data &values = batch.values, &weights = batch.weights;
    if (is_blank(values, weights)) return;
    require_table(values, "X");
    require_width(values.length(1));
    placed_on_rows(weights, values.length(0));
    const Tables tables{{{values}}, weights};
    Findings findings = 0;
    Comoments part =
        is_pairwise ? summarize_pairs(tables) : summarize_rows(tables, policy, findings);
    if (values.length(0) > 0 && (!weights || part.extent().weight.high > 0))
      absorb(std::move(part), batch.heading);
  }

  const NanPolicy policy;
  const bool is_pairwise;
  // No columns means that no rows have fixed the width yet.
  Comoments rows{0};

 private:
  void require_width(Index width) const {
    check_width(width, is_pairwise);
    if (rows.width()) require_same_width(width, rows.width());
  }

  template <class Part>
  void absorb(Part&& part, const py::object& theirs) {
    if (part.width()) require_width(part.width());
    py::object both = agreed(theirs);
    if (part.width() == 0) return;
    require_width(part.width());
    if (rows.width() > 0) {
      rows.merge(part);
    } else {
      rows = Comoments(std::forward<Part>(part));
    }
    heading = std::move(both);
  }
};

using StateOfCovariance = StateOf<CovarianceState>;

py::object new_covariance(py::handle policy) {
  return new_state_object(std::make_unique<CovarianceState>(nan_policy_of(policy, true)));
}

py::object update_covariance(py::handle self, py::handle table, py::handle given_weights) {
  const StateOfCovariance state(self);
  Argument values(table);
  Argument weights = Argument::optional(given_weights);
  if (read_plainly(values, weights)) {
    state->take({values.data, {}, weights.data});
  } else {
    feed(
        *state, &CovarianceState::take,
        python::open_rows(values.for_opener(), given_weights, state->rows.width(), state->heading));
  }
  return held(self);
}

py::object push_to_covariance(py::handle self, py::handle given) {
  if (given.is_none()) return held(self);
  const StateOfCovariance state(self);
  Argument row(given);
  const Opened batch =
      read_plainly(row)
          ? Opened{as_one_row(row.data)}
          : Opened::from(python::open_row(given, state->rows.width(), state->heading));
  require_row_of_table(batch.values);
  state->take(batch);
  return held(self);
}

py::object decay_covariance(py::handle self, py::handle given) {
  const double factor = decay_factor(given);
  StateOfCovariance(self)->rows.decay(factor);
  return held(self);
}

py::object count_of_rows(py::handle self) {
  const StateOfCovariance state(self);
  if (!state->is_pairwise) return py::int_(state->rows.extent().count);
  const auto write = [&](Index* out) {
    state->rows.write_each_pair(out, [](const Pair<>& pair, bool) { return pair.x.count; });
  };
  return new_square<Index>(state->rows.width(), write, NPY_INT64);
}

py::object weight_of_rows(py::handle self) {
  const StateOfCovariance state(self);
  if (!state->is_pairwise) return float64_scalar(state->rows.extent().weight.high);
  return new_square(state->rows.width(), [&](double* out) {
    state->rows.write_each_pair(out, [](const Pair<>& pair, bool) { return pair.x.weight.high; });
  });
}

py::object mean_of_rows(py::handle self) {
  const StateOfCovariance state(self);
  const npy_intp p = state->rows.width();
  const py::object means = new_array(1, &p, NPY_DOUBLE);
  double* to = Doubles(means).data;
  for (Index i = 0; i < p; ++i) to[i] = mean(state->rows.pair(i, i).x);
  return means;
}

py::object covariance_of_rows(py::handle self, py::handle ddof, py::handle reliability,
                              py::handle given_min_count) {
  const Divisor divisor{finite_number("ddof", ddof), is_true(reliability)};
  const Index min_count = whole_number("min_count", given_min_count, 0);
  const StateOfCovariance state(self);
  return new_square(state->rows.width(),
                    [&](double* out) { state->rows.write_covariance(divisor, min_count, out); });
}

py::object correlation_of_rows(py::handle self, py::handle given_min_count) {
  const Index min_count = whole_number("min_count", given_min_count, 0);
  const StateOfCovariance state(self);
  return new_square(state->rows.width(),
                    [&](double* out) { state->rows.write_correlation(min_count, out); });
}

// What a repr shows, since the whole matrix may take gigabytes: the heading, the width, the largest
// count, and the means and covariances of the first few columns.
py::object corner_of_rows(py::handle self, py::handle columns) {
  const StateOfCovariance state(self);
  const Comoments& rows = state->rows;
  const npy_intp p = std::min(rows.width(), columns.cast<Index>()), shape[] = {p + 1, p};
  const py::object corner = new_array(2, shape, NPY_DOUBLE);
  double* to = Doubles(corner).data;
  for (Index i = 0; i < p; ++i) {
    to[i] = mean(rows.pair(i, i).x);
    for (Index j = 0; j < p; ++j)
      to[(i + 1) * p + j] = covariance_of(rows.pair(std::min(i, j), std::max(i, j)), {1});
  }
  return py::make_tuple(py::object(state->heading), rows.width(), rows.extent().count, corner);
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
  define<covariance_of_rows>(module, "covariance_of_rows");
  define<correlation_of_rows>(module, "correlation_of_rows");
  define<corner_of_rows>(module, "corner_of_rows");
}

}  // namespace pkafast
