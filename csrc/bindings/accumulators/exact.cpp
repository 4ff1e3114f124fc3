// The state of an Exact. Its sums are replaced and never changed, because arithmetic on Python's
// integers may run a signal handler.
#include "summaries/exact.hpp"

#include "accumulators/state.hpp"
#include "calls/entry.hpp"
#include "input/observations.hpp"
#include "input/run.hpp"

namespace pkafast {
namespace {

using Sums = std::shared_ptr<const ExactCells>;

class ExactState final : public CoreState {
 public:
  ExactState(py::object axis, NanPolicy policy)
      : axis(std::move(axis)), policy_(policy), sums_(nothing()) {}

  std::unique_ptr<CoreState> copy() const override { return std::make_unique<ExactState>(*this); }
  std::unique_ptr<CoreState> blank() const override {
    return std::make_unique<ExactState>(axis, policy_);
  }

  void merge(const CoreState& state) override {
    const auto other = static_cast<const ExactState&>(state);
    require_same("axis", axis, other.axis);
    if (other.sums_) add(*other.sums_, other.heading);
  }

  // After the heading: the counts, shaped (4, *cells), and lists of the sums and of the squares.
  py::object contents() override {
    const ExactState now = *this;
    if (!now.sums_) return py::make_tuple(now.heading);
    const Shape shape = now.sums_->shape.stacked(4);
    const py::object counts = new_array(shape.size(), shape.data(), NPY_INT64);
    py::list totals, squares;
    for (const ExactCell& cell : now.sums_->each) {
      store_cell(cell.tally, static_cast<double*>(PyArray_DATA(as_array(counts))),
                 now.sums_->each.size(), totals.size());
      totals.append(cell.sum);
      squares.append(cell.squares);
    }
    return py::make_tuple(now.heading, counts, totals, squares);
  }

  void restore(const py::tuple& contents) override {
    if (contents.size() == 1) return;
    PyArrayObject* counts = as_array(contents[1]);
    ExactCells cells(shape_of(counts).of_row());
    for (std::size_t i = 0; i < cells.each.size(); ++i) {
      cells.each[i] = {
          load_cell<Tally>(static_cast<double*>(PyArray_DATA(counts)), cells.each.size(), i),
          contents[2][py::int_(i)], contents[3][py::int_(i)]};
      if (!cells.each[i].is_possible() || (axis.is_none() && !cells.shape.empty()))
        bad_value("no data has these sums");
    }
    sums_ = std::make_shared<ExactCells>(std::move(cells));
  }

  void update(py::handle batch) {
    Argument values(batch);
    if (read_plainly(values)) return take_batch({values.data});
    feed(*this, &ExactState::take_batch, python::open_exact_cells(batch, axis, heading));
  }

  void push(py::handle x) {
    Argument values(x);
    const Opened one = read_plainly(values)
                           ? Opened{values.data}
                           : Opened::from(python::open_exact_observation(x, heading));
    if (axis.is_none()) require_number(one.values);
    take(one.values, {}, one.heading);
  }

  void take_batch(const Opened& batch) {
    if (!is_blank(batch.values, {})) take(batch.values, batch.values.axes(axis), batch.heading);
  }

  void accept(const ExactCells& part) const {
    for (const ExactCell& cell : part.each) accepted(cell.tally.nans ? +kSawNan : 0, policy_);
  }

  void take(const Data& values, const Axes& axes, const py::object& theirs) {
    ColumnGroup column;
    if (axes.count == 1 && find_column(values, policy_, column)) {
      const ExactCells part = summarize_exactly(column);
      accept(part);
      return add(part, blank_heading());
    }
    Reduction input(values, axes, policy_);
    const ExactCells part = while_unlocked([&] { return summarize_exactly(input); });
    accept(part);
    if (input.size() > 0) return add(part, theirs);
    if (sums_) require_same_shape(part.shape, sums_->shape);
  }

  void add(const ExactCells& part, const py::object& theirs) {
    grow(part.shape, theirs, [&](ExactCell& cell, std::size_t i) { cell.add(part.each[i]); });
  }

  template <class Add>
  void grow(const Shape& shape, const py::object& theirs, Add add) {
    for (;;) {
      const Sums before = sums_;
      const auto after =
          before ? std::make_shared<ExactCells>(*before) : std::make_shared<ExactCells>(shape);
      require_same_shape(shape, after->shape);
      for (std::size_t i = 0; i < after->each.size(); ++i) add(after->each[i], i);
      const py::object both = agreed(theirs), earlier = heading;
      if (sums_ != before) continue;
      sums_ = after;
      heading = both;
      if (!axis.is_none() && before && before->is_empty()) valueless_ = {before, earlier};
      return;
    }
  }

  // With its last value, it forgets the shape and the names that values gave it.
  void subtract(const ExactState other, const char* advice) {
    require_same("axis", axis, other.axis);
    while (other.sums_) {
      const Sums before = sums_;
      const auto after =
          std::make_shared<ExactCells>(before ? *before : ExactCells(other.sums_->shape));
      agreed(other.heading);
      require_same_shape(other.sums_->shape, after->shape, advice);
      for (std::size_t i = 0; i < after->each.size(); ++i)
        after->each[i].subtract(other.sums_->each[i]);
      if (sums_ != before) continue;
      if (!after->is_empty()) {
        sums_ = after;
      } else if (valueless_.first && before && !before->is_empty()) {
        std::tie(sums_, heading) = valueless_;
      } else {
        sums_ = nothing();
        heading = blank_heading();
        valueless_ = {};
      }
      return;
    }
  }

  // A statistic of each cell.
  template <class Read>
  py::object read(int type, Read read) const {
    const Sums sums = sums_ ? sums_ : std::make_shared<ExactCells>(Shape{});
    py::object found = new_array(sums->shape.size(), sums->shape.data(), type);
    auto* to = static_cast<decltype(read(ExactCell{}))*>(PyArray_DATA(as_array(found)));
    for (const ExactCell& cell : sums->each) *to++ = read(cell);
    return checked(PyArray_Return(as_array(found.release())));
  }

  const py::object axis;

 private:
  Sums nothing() const { return axis.is_none() ? std::make_shared<ExactCells>(Shape{}) : nullptr; }

  const NanPolicy policy_;
  // Null means that no batch has fixed the shape yet.
  Sums sums_;
  // The sums and the heading that batches with every value missing left, before any value came.
  std::pair<Sums, py::object> valueless_;
};

using StateOfExact = StateOf<ExactState>;

py::object new_exact(py::handle axis, py::handle policy) {
  return new_state_object(std::make_unique<ExactState>(held(axis), nan_policy_of(policy)));
}

py::object update_exact(py::handle self, py::handle batch) {
  StateOfExact(self)->update(batch);
  return held(self);
}

py::object push_to_exact(py::handle self, py::handle x) {
  const StateOfExact state(self);
  if (state->axis.is_none() && (PyLong_Check(x.ptr()) || (PyFloat_Check(x.ptr()) &&
                                                          is_finite(PyFloat_AS_DOUBLE(x.ptr()))))) {
    state->grow({}, blank_heading(), [&](ExactCell& cell, std::size_t) { cell.add(x); });
  } else if (!x.is_none()) {
    state->push(x);
  }
  return held(self);
}

py::object remove_from_exact(py::handle self, py::handle batch) {
  const StateOfExact state(self);
  const std::unique_ptr<CoreState> blank = state->blank();
  auto& part = static_cast<ExactState&>(*blank);
  part.heading = state->heading;
  part.update(batch);
  state->subtract(part, "pass it as a batch of one, as in [row]");
  return held(self);
}

py::object subtract_exact(py::handle self, py::handle other) {
  const StatesOf<ExactState> both(self, other);
  both.ours->subtract(*both.theirs, nullptr);
  return held(self);
}

py::object exact_count(py::handle self) {
  const py::object counts =
      StateOfExact(self)->read(NPY_INT64, [](const ExactCell& cell) { return cell.count(); });
  return PyArray_Check(counts.ptr()) ? counts : py::int_(counts);
}

py::object exact_mean(py::handle self) {
  return StateOfExact(self)->read(NPY_DOUBLE, [](const ExactCell& cell) { return cell.mean(); });
}

template <bool IsRoot>
py::object exact_spread(py::handle self, py::handle given) {
  const Ratio ddof = Ratio::of(py::float_(finite_number("ddof", given)));
  return StateOfExact(self)->read(NPY_DOUBLE,
                                  [&](const ExactCell& cell) { return cell.spread(ddof, IsRoot); });
}

}  // namespace

void register_exact(py::module_& module) {
  module.attr("EXACT_UNIT") = kExactUnit;
  // In 64-bit words.
  module.attr("LONGEST_EXACT_SUM") = sizeof(ExactBytes::squares) / 8 + 1;
  define<new_exact>(module, "new_exact");
  define<update_exact>(module, "update_exact");
  define<push_to_exact>(module, "push_to_exact");
  define<remove_from_exact>(module, "remove_from_exact");
  define<subtract_exact>(module, "subtract_exact");
  define<exact_count>(module, "exact_count");
  define<exact_mean>(module, "exact_mean");
  define<exact_spread<false>>(module, "exact_var");
  define<exact_spread<true>>(module, "exact_std");
}

}  // namespace pkafast
