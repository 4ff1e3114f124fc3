// The state of a MeanSquaredError: moments, shaped (residuals or targets, output).
#include <cmath>

#include "accumulators/state.hpp"
#include "calls/entry.hpp"
#include "calls/gil.hpp"
#include "input/run.hpp"
#include "isa/dispatch.hpp"

namespace pkafast {
namespace {

// The kernel gets at most this many pairs at a time, which keeps Ctrl-C prompt.
constexpr Index kPairsAtOnce = 1 << 23;

void fold_residuals(const ColumnGroup& targets, const ColumnGroup& guesses, NanPolicy policy,
                    Cells& part, Index first_cell) {
  Findings findings;
  {
    const ReleasedIfLarge released(targets.rows.length * targets.columns.length);
    findings = kernels().fold_residuals(targets, guesses, part.data() + first_cell, part.shape[1]);
  }
  accepted(findings, policy);
}

void fold_pieces(const Data& truth, const Data& guess, const Data& weights, NanPolicy policy,
                 Cells& part) {
  const Axes rows = Axes::range(0, 1);
  Reduction targets(truth, rows, policy, placed_on_rows(weights, truth.length(0)));
  Reduction guesses(guess, rows, policy);
  const auto fold = [&](const PieceRequest& piece) {
    Request own;
    if (piece.other) guesses.point_at(piece.other, own);
    fold_residuals(column_group(piece.request), column_group(piece.other ? own : guesses.request),
                   policy, part, piece.first_cell);
  };
  const bool is_whole = targets.is_whole() && guesses.is_whole() && targets.size() <= kPairsAtOnce;
  targets.each_piece(fold, kPairsAtOnce, is_whole ? py::handle() : guesses.pieces());
}

// Both are vectors, or tables, of one shape.
Cells summarize_residuals(const Data& truth, const Data& guess, const Data& weights,
                          NanPolicy policy) {
  const Index outputs = truth.rank() == 2 ? truth.length(1) : 1;
  Cells part = Cells::empty({}, {2, outputs});
  ColumnGroup targets, guesses;
  const bool are_runs = !weights && truth.length(0) <= kPairsAtOnce &&
                        find_column(truth, policy, targets) && find_column(guess, policy, guesses);
  if (are_runs) {
    fold_residuals(targets, guesses, policy, part, 0);
  } else {
    fold_pieces(truth, guess, weights, policy, part);
  }
  for (Index i = 0; i < outputs; ++i) {
    if (!is_finite(part[i].weight.high)) refuse_weights();
  }
  return part;
}

Index length_or_one(const Data& data, int axis) {
  return axis < data.rank() ? data.length(axis) : 1;
}

void require_paired(const Data& truth, const Data& guess) {
  const bool fits = std::max(truth.rank(), guess.rank()) <= 2 &&
                    length_or_one(truth, 0) == length_or_one(guess, 0) &&
                    length_or_one(truth, 1) == length_or_one(guess, 1);
  if (fits) return;
  bad_value("y_true and y_pred must share a shape, (n,) or (n, outputs), not {} and {}",
            as_tuple(truth.shape()), as_tuple(guess.shape()));
}

// The same rule, for the opener.
py::object require_paired_outlines(py::handle truth, py::handle guess) {
  require_paired(Data::outlined(truth), Data::outlined(guess));
  return py::none();
}

class ErrorsState final : public CoreState {
 public:
  explicit ErrorsState(NanPolicy policy) : policy_(policy) {}

  std::unique_ptr<CoreState> copy() const override { return std::make_unique<ErrorsState>(*this); }
  std::unique_ptr<CoreState> blank() const override {
    return std::make_unique<ErrorsState>(policy_);
  }
  void merge(const CoreState& other) override {
    absorb(static_cast<const ErrorsState&>(other).moments, other.heading);
  }
  py::object contents() override {
    return py::make_tuple(py::object(heading), fields_of(moments.view()));
  }

  void restore(const py::tuple& contents) override {
    moments = saved_cells({}, contents[1]);
    if (moments.shape.size() != 2 || moments.shape[0] != 2)
      bad_value("the moments have the wrong shape");
  }

  void take(const Opened& batch) {
    const Data &truth = batch.values, &guess = batch.beside, &weights = batch.weights;
    require_paired(truth, guess);
    const Cells part =
        truth.rank() == 1 && guess.rank() == 1
            ? summarize_residuals(truth, guess, weights, policy_)
            : summarize_residuals(truth.as_table(), guess.as_table(), weights, policy_);
    if (length_or_one(truth, 0) > 0 && (moments.count || !weights || part.has_weight()))
      absorb(part, batch.heading);
  }

  // No outputs means that no data has come yet.
  Cells moments{{}, Shape{2, 0}};

 private:
  void absorb(const Cells& part, const py::object& theirs) {
    py::object both = agreed(theirs);
    if (moments.count && part.count && part.count != moments.count)
      bad_value("the new data has {} outputs, but the data so far had {}", part.shape[1],
                moments.shape[1]);
    if (part.count && moments.count) {
      moments.merge(part);
    } else if (part.count) {
      moments = Cells(part);
    }
    heading = std::move(both);
  }

  const NanPolicy policy_;
};

enum class Error { count, weight, mse, rmse, bias, r2 };

double error_of(Error error, const Moments<>& residuals, const Moments<>& targets) {
  const double bias = mean(residuals), spread = variance(targets);
  const double squared = std::isinf(bias) ? kInfinity : variance(residuals) + bias * bias;
  if (error == Error::weight) return residuals.weight.high;
  if (error == Error::rmse) return std::hypot(std::sqrt(variance(residuals)), bias);
  if (error != Error::r2) return error == Error::mse ? squared : bias;
  if (targets.count < 2 || std::isnan(squared)) return kNan;
  // Constant targets give 1 if they were predicted exactly, and 0 if not.
  return spread == 0 ? squared == 0 : 1 - squared / spread;
}

// For `each` output, or else their largest count or weight, or their average error.
template <Error What>
py::object read_errors(py::handle self, py::handle each) {
  const StateOf<ErrorsState> state(self);
  const Cells& cells = state->moments;
  const npy_intp outputs = std::max<Index>(1, cells.shape[1]);
  const py::object found = new_array(1, &outputs, What == Error::count ? NPY_INT64 : NPY_DOUBLE);
  for (Index i = 0; i < outputs; ++i) {
    const Moments<> residuals = cells.count ? cells[i] : Moments<>{},
                    targets = cells.count ? cells[outputs + i] : residuals;
    if (void* to = PyArray_GETPTR1(as_array(found), i); What == Error::count) {
      *static_cast<Index*>(to) = residuals.count;
    } else {
      *static_cast<double*>(to) = error_of(What, residuals, targets);
    }
  }
  if (each && is_true(each)) return found;
  if (outputs == 1) return found[py::int_(0)];
  return found.attr(What <= Error::weight ? "max" : "mean")();
}

py::object new_errors(py::handle policy) {
  return new_state_object(std::make_unique<ErrorsState>(nan_policy_of(policy)));
}

py::object update_errors(py::handle self, py::handle y_true, py::handle y_pred,
                         py::handle given_weights) {
  const StateOf<ErrorsState> state(self);
  Argument truth(y_true), guess(y_pred);
  Argument weights = Argument::optional(given_weights);
  if (read_plainly(truth, guess, weights)) {
    state->take({truth.data, guess.data, weights.data});
  } else {
    feed(*state, &ErrorsState::take,
         python::open_pairs(truth.for_opener(), guess.for_opener(), given_weights));
  }
  return held(self);
}

}  // namespace

void register_errors(py::module_& module) {
  define<require_paired_outlines>(module, "require_paired");
  define<new_errors>(module, "new_errors");
  define<update_errors>(module, "update_errors");
  define<read_errors<Error::count>>(module, "count_of_errors");
  define<read_errors<Error::weight>>(module, "weight_of_errors");
  define<read_errors<Error::mse>>(module, "read_mse");
  define<read_errors<Error::rmse>>(module, "read_rmse");
  define<read_errors<Error::bias>>(module, "read_bias");
  define<read_errors<Error::r2>>(module, "read_r2");
}

}  // namespace pkafast
