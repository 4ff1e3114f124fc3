// The state of a Window.
#include <optional>

#include "accumulators/moments.hpp"
#include "calls/entry.hpp"
#include "input/observations.hpp"
#include "input/run.hpp"
#include "input/times.hpp"
#include "states/queue.hpp"

namespace pkafast {
namespace {

struct WindowSettings {
  // The window as it is shown, and an axis or None.
  py::object described, axis;
  int order;
  Number span;
  bool is_duration, is_whole;
};

py::object as_pairs(const std::deque<Number>& numbers, Shape shape) {
  shape.push_back(2);
  py::object array = new_array(shape.size(), shape.data(), NPY_DOUBLE);
  std::copy_n(numbers.begin(), product_of(shape) / 2,
              static_cast<Number*>(PyArray_DATA(as_array(array))));
  return array;
}

class WindowState final : public CoreState, public WindowSettings {
 public:
  explicit WindowState(const WindowSettings& settings)
      : WindowSettings(settings), nothing_(Cells::empty({order}, {})) {}

  std::unique_ptr<CoreState> copy() const override {
    auto twin = std::make_unique<WindowState>(*this);
    if (queue) twin->queue = std::make_shared<Queue>(*queue);
    return twin;
  }

  // A stream gathers in a blank, whose first rows may have left before it is merged.
  std::unique_ptr<CoreState> blank() const override {
    auto twin = std::make_unique<WindowState>(static_cast<const WindowSettings&>(*this));
    twin->latest_ = latest_;
    return twin;
  }

  std::unique_ptr<CoreState> snapshot() const override {
    py::object axes = axis.is_none() ? axis : py::make_tuple(axis);
    auto twin = std::make_unique<MomentsState>(std::move(axes), Layout{order}, NanPolicy::omit,
                                               Backend::native);
    twin->adopt(queue ? queue->whole : nothing_);
    twin->heading = heading;
    return twin;
  }

  CellView cells() override { return (queue ? queue->whole : nothing_).view(); }

  void merge(const CoreState& state) override {
    const auto& other = static_cast<const WindowState&>(state);
    require_same("window", described, other.described);
    require_same("axis", axis, other.axis);
    require_same("order", order, other.order);
    if (!other.queue) return;
    const Queue& rows = *other.queue;
    const std::vector<Number> values(rows.values.begin(), rows.values.end()),
        times(rows.times.begin(), rows.times.end());
    const Rows copied{rows.rows(), values.data(), times.data()};
    const Shape shape = rows.whole.shape;
    const py::object theirs = other.heading;
    with_zones(other.latest_zones_.zones, [&] { append(copied, shape, other.clock_, theirs); });
  }

  // After the heading: the clock, the rows before the joint, the values and the times.
  py::object contents() override {
    if (!queue) return py::make_tuple(py::object(heading), py::none(), 0, py::none(), py::none());
    const Shape shape = queue->whole.shape.stacked(queue->rows());
    return py::make_tuple(
        py::object(heading), kClockNames[int(clock_)], queue->older(),
        as_pairs(queue->values, shape),
        clock_ == Clock::rows ? py::none() : as_pairs(queue->times, {queue->rows()}));
  }

  void restore(const py::tuple& contents) override {
    if (contents[1].is_none() && contents[3].is_none()) return;
    const auto clock = Clock(one_of("the clock", contents[1], kClockNames, std::size(kClockNames)));
    const auto numbers_in = [](py::handle array) {
      return reinterpret_cast<const Number*>(Doubles(array).data);
    };
    const Shape shape = shape_of(as_array(contents[3]));
    Rows rows{shape[0], numbers_in(contents[3]), nullptr};
    bool fits = product_of(shape) > 0 && (shape.size() == 2 || !axis.is_none()) &&
                is_duration == (clock > Clock::numbers);
    fits = fits && (clock == Clock::rows ? is_whole : Doubles(contents[4]).size == 2 * rows.count);
    if (fits && clock != Clock::rows) rows.times = numbers_in(contents[4]);
    for (Index row = 0; rows.times && row < rows.count; ++row)
      fits &= is_finite(rows.times[row].high + rows.times[row].low) &&
              !(row && is_before(rows.times[row], rows.times[row - 1]));
    if (!fits) bad_value("the rows do not fit the window");
    check_saved_halves(Doubles(contents[3]).data, product_of(shape) / 2, 1);
    append(rows, Shape(shape.begin() + 1, shape.end() - 1), clock, blank_heading());
    queue->restack(whole_number("the joint", contents[2], 0));
  }

  void take(const Opened& batch) {
    const Data &values = batch.values, &time_data = batch.beside;
    if (values.rank() == 0)
      bad_value("update takes a batch of observations, not one number: use push");
    if (is_blank(values, {})) return;
    const Axes axes = values.axes(axis);
    const int along = axes.order[0];
    if (time_data && axes.count > 1)
      bad_value(
          "with times, the values must be a vector, not shape {}: for a table, give Window an axis",
          as_tuple(values.shape()));
    std::optional<Times> times;
    if (time_data) times.emplace(time_data, values.length(along));
    if (values.is_empty()) return;
    const Clock clock = clock_of(times ? &*times : nullptr);

    // Rows that would leave at once are not read.
    ColumnGroup column;
    if (!times && find_column(values, NanPolicy::propagate, column)) return take_latest(column);
    Reduction input(values, {});
    std::vector<Number> instants;
    if (times) {
      instants = latest_times(*times);
      input.narrow(along, times->rows - instants.size(), instants.size());
    } else {
      narrow_to_latest(input, axes);
    }
    Shape shape;
    Index width = 1;
    for (int i = values.rank() - 1; i >= 0; --i) {
      if (i == along) continue;
      input.request.axes[i].stride[kOutput] = width;
      width *= input.kept[i];
      if (!axes.has(i)) shape = shape.stacked(input.kept[i]);
    }
    input.request.axes[along].stride[kOutput] = width;
    const std::unique_ptr<Number[]> numbers(new Number[input.size()]);
    read_numbers(input, numbers.get());
    append({input.size() / product_of(shape), numbers.get(), instants.data()}, shape, clock,
           batch.heading);
  }

  PKAFAST_INLINE Clock clock_of(const Times* times) const {
    if (times) {
      times->scale.require_like("window", is_duration);
      return times->scale.clock;
    }
    if (is_duration) bad_type("the window is a duration, so times are needed");
    if (!is_whole) bad_type("the window is not a whole number of rows, so times are needed");
    return Clock::rows;
  }

  PKAFAST_INLINE void append(Rows rows, const Shape& shape, Clock clock, const py::object& theirs) {
    if (clock == Clock::rows) rows.times = nullptr;
    // After a signal handler has come between, none gets another chance.
    for (Pause pause = raise_if_signalled;; pause = nullptr) {
      py::object both =
          rows.count == 1 && theirs.is(blank_heading()) ? py::object() : agreed(theirs);
      if (queue) require_same_shape(shape, queue->whole.shape);
      if (queue && clock != clock_) {
        bad_value(
            "the window has been measured in {} so far, and cannot switch to {}: give times of one "
            "kind always, or never",
            kClockNames[int(clock_)], kClockNames[int(clock)]);
      }
      if (rows.times && is_before(rows.times[0], latest_))
        bad_value("times must not decrease, but these start before the latest in the window");
      const bool is_done = queue ? queue->append(rows, pause) : start(rows, shape, clock, pause);
      if (!is_done) continue;
      if (rows.times) latest_ = rows.times[rows.count - 1];
      if (both) heading = std::move(both);
      return;
    }
  }

  // Runs `change`, which brings times with these Zones, after a warning if earlier ones differ.
  template <class Change>
  PKAFAST_INLINE void with_zones(unsigned theirs, Change change) {
    if (latest_zones_.clash_with(theirs)) warn_of_mixed_zones();
    change();
    latest_zones_.follow(theirs);
  }

  // Null until a row has fixed the shape.
  std::shared_ptr<Queue> queue;

 private:
  // Returns false if a signal handler has brought the first rows meanwhile.
  bool start(Rows rows, const Shape& shape, Clock clock, Pause pause) {
    const auto first = std::make_shared<Queue>(order, shape, span);
    first->append(rows, pause);
    if (queue) return false;
    queue = first;
    clock_ = clock;
    return true;
  }

  // Those that stay in the window, after the first of all, which is checked against its latest.
  std::vector<Number> latest_times(const Times& times) const {
    const Number latest = times.instant(times.rows - 1);
    Index first = 0;
    for (Index above = times.rows - 1; first < above;) {
      const Index middle = (first + above) / 2;
      if (has_left(times.instant(middle), latest, span)) {
        first = middle + 1;
      } else {
        above = middle;
      }
    }
    std::vector<Number> instants{times.instant(0)};
    instants.reserve(times.rows - first + 1);
    for (Index row = std::max<Index>(1, first); row < times.rows; ++row)
      instants.push_back(times.instant(row));
    return instants;
  }

  void take_latest(ColumnGroup& column) {
    const auto wanted = static_cast<Index>(std::min<double>(column.rows.length, span.high));
    advance(column.inputs, column.rows, column.rows.length - wanted);
    column.rows.length = wanted;
    const std::unique_ptr<Number[]> numbers(new Number[wanted]);
    read_numbers(column, numbers.get());
    append({wanted, numbers.get(), nullptr}, {}, Clock::rows, blank_heading());
  }

  void narrow_to_latest(Reduction& input, const Axes& axes) const {
    Index inner = 1;
    for (int i = 0; i < axes.count; ++i) inner *= input.kept[axes.order[i]];
    for (int i = 0; i < axes.count; ++i) {
      const Index length = input.kept[axes.order[i]];
      inner /= length;
      const auto wanted =
          static_cast<Index>(std::min<double>(length, std::ceil(span.high / inner)));
      input.narrow(axes.order[i], length - wanted, wanted);
    }
  }

  Cells nothing_;
  Clock clock_ = Clock::rows;
  Number latest_{-kInfinity, 0};
  LatestZones latest_zones_;
};

py::object new_window(py::handle described, py::handle axis, py::handle order, py::handle size,
                      py::handle is_duration) {
  const Ratio span = Ratio::of(size);
  return new_state_object(std::make_unique<WindowState>(
      WindowSettings{held(described), held(axis), order.cast<int>(), span.halves(),
                     is_true(is_duration), span.is_whole()}));
}

py::object update_window(py::handle self, py::handle batch, py::handle given_times) {
  const StateOf<WindowState> state(self);
  const auto zones_of = [&](bool is_empty) -> unsigned {
    return state->is_duration && !is_empty ? zones_of_rows(batch, given_times) : 0;
  };
  Argument values(batch);
  Argument times = Argument::optional(given_times, plain_times);
  const bool needs_index = state->is_duration && given_times.is_none();
  if (!needs_index && read_plainly(values, times)) {
    state->with_zones(zones_of(values.data.is_empty()),
                      [&] { state->take({values.data, times.data}); });
    return held(self);
  }
  const py::object opened = python::open_window_rows(values.for_opener(), times.for_opener(),
                                                     state->axis, state->is_duration);
  const bool is_empty = PyTuple_Check(opened.ptr()) && Opened::from(opened).values.is_empty();
  state->with_zones(zones_of(is_empty), [&] { feed(*state, &WindowState::take, opened); });
  return held(self);
}

py::object push_to_window(py::handle self, py::handle x, py::handle time) {
  const StateOf<WindowState> state(self);
  const auto push = [&](const Number* values, const Shape& shape, const py::object& heading) {
    if (time.is_none())
      return state->append({1, values, nullptr}, shape, state->clock_of(nullptr), heading);
    const Times times(time);
    const Clock clock = state->clock_of(&times);
    const Number instant = times.instant(0);
    state->with_zones(clock == Clock::dates ? zones_in(time) : 0,
                      [&] { state->append({1, values, &instant}, shape, clock, heading); });
  };
  Number value;
  if (read_number(x.ptr(), value)) {
    push(&value, {}, blank_heading());
    return held(self);
  }
  if (x.is_none() && !state->axis.is_none() && !state->queue)
    bad_value("the first row fixes the shape, so it cannot be None: push a row of NaNs");
  const Opened one = one_observation(x, {}, Shape(state->cells().shape));
  if (state->axis.is_none()) require_number(one.values);
  Reduction row(one.values, {});
  if (row.size() == 0)
    bad_value("an observation needs a value, but has shape {}", as_tuple(row.kept));
  std::vector<Number> values(row.size());
  read_numbers(row, values.data());
  push(values.data(), row.kept, one.heading);
  return held(self);
}

}  // namespace

void register_window(py::module_& module) {
  define<new_window>(module, "new_window");
  define<update_window>(module, "update_window");
  define<push_to_window>(module, "push_to_window");
}

}  // namespace pkafast
