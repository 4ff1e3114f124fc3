#include "summaries/queue.hpp"

namespace pkafast {
namespace {

template <int Order>
PKAFAST_INLINE Moments<Order> with_number(const Moments<Order>& state, Number value) {
  if (value.high != value.high) return state;
  if constexpr (Order == 2) {
    const Moments<> after = with_plain_value(state, value.high);
    if (value.low == 0 && is_plain_push(state, after)) return after;
  }
  return with_observation(state, value, 1);
}

template <class Cell>
Cell* cells_in(std::vector<double>& fields) {
  return reinterpret_cast<Cell*>(fields.data());
}

PKAFAST_INLINE void drop_first(std::deque<Number>& numbers, Index count) {
  if (count == 1) numbers.pop_front();
  if (count > 1) numbers.erase(numbers.begin(), numbers.begin() + count);
}

}  // namespace

Queue::Queue(const Queue& other)
    : whole(other.whole),
      values(other.values),
      times(other.times),
      span_(other.span_),
      rows_(other.rows_),
      older_(other.older_),
      is_unfinished_(other.is_unfinished_),
      marks_(other.marks_),
      newer_(other.newer_) {}

// How many of the rows here, and then of the new ones, lie outside the window that ends with those.
PKAFAST_INLINE Index Queue::expired(Rows rows) const {
  const Index all = rows_ + rows.count;
  if (!rows.times) return all > span_.high ? all - static_cast<Index>(span_.high) : 0;
  Index gone = 0;
  const Number latest = rows.times[rows.count - 1];
  for (auto time = times.begin(); gone < rows_ && has_left(*time, latest, span_); ++time) ++gone;
  while (gone >= rows_ && has_left(rows.times[gone - rows_], latest, span_)) ++gone;
  return gone;
}

// Returns false if a signal handler has appended, or tried to.
PKAFAST_INLINE bool Queue::has_done(Index work, Watch& watch) const {
  if (!watch.is_on || (watch.work += work) < kValuesPerLook) return true;
  watch.work = 0;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  return appends_ == watch.appends;
}

// Adds a row to some cells. The result may go to the same place.
template <class Cell, class Row>
PKAFAST_INLINE bool Queue::add_row(const Cell* from, Row row, Cell* to, Watch& watch) const {
  const Index width = whole.count;
  for (Index cell = 0; cell < width; ++cell, ++row) to[cell] = with_number(from[cell], *row);
  return has_done(width, watch);
}

// The marks of the `count` rows before `joint`.
template <class Cell>
bool Queue::make_marks(Index joint, Index count, std::vector<double>& marks, Watch& watch) const {
  const Index size = newer_.size();
  marks.assign(count / kLevelsPerMark * size, 0);
  auto row = values.begin() + joint * whole.count;
  for (Index level = 0; level < count / kLevelsPerMark * kLevelsPerMark; ++level) {
    Cell* const mark = cells_in<Cell>(marks) + level / kLevelsPerMark * whole.count;
    const bool starts = level > 0 && level % kLevelsPerMark == 0;
    if (!add_row(starts ? mark - whole.count : mark, row -= whole.count, mark, watch)) return false;
  }
  return true;
}

// The levels from the last mark up to that of all the `count` rows before `joint`.
template <class Cell>
__attribute__((noinline)) bool Queue::make_levels(Index joint, Index count,
                                                  const std::vector<double>& marks, Watch& watch) {
  const Index size = newer_.size(), mark = count / kLevelsPerMark;
  first_level_ = INT64_MAX;
  if (const Index room = std::min(count + 1, kLevelsPerMark) * size; room > room_for_levels_)
    levels_.reset(new double[room]), room_for_levels_ = room;
  mark ? std::copy_n(&marks[(mark - 1) * size], size, levels_.get())
       : std::fill_n(levels_.get(), size, 0);
  Cell* cells = reinterpret_cast<Cell*>(levels_.get());
  auto row = values.begin() + (joint - mark * kLevelsPerMark) * whole.count;
  for (Index level = mark * kLevelsPerMark; level < count; ++level, cells += whole.count) {
    if (!add_row(cells, row -= whole.count, cells + whole.count, watch)) return false;
  }
  first_level_ = mark * kLevelsPerMark;
  return true;
}

template <class Cell>
PKAFAST_INLINE void Queue::publish() {
  const Index width = whole.count;
  const Cell* const newer = cells_in<Cell>(newer_);
  const Cell* const older =
      older_ ? reinterpret_cast<Cell*>(levels_.get()) + (older_ - first_level_) * width : nullptr;
  for (Index cell = 0; cell < width; ++cell)
    store_cell(older ? merge(older[cell], newer[cell]) : newer[cell], whole.data(), width, cell);
}

PKAFAST_INLINE void Queue::drop_unfinished() {
  if (is_unfinished_)
    values.resize(rows_ * whole.count), times.resize(std::min<Index>(times.size(), rows_));
}

template <class Cell>
PKAFAST_INLINE bool Queue::append_as(Rows rows, bool watches) {
  Watch watch{watches, ++appends_};
  drop_unfinished();
  const Index width = whole.count, gone = expired(rows), left = rows_ + rows.count - gone;
  const Index skipped = std::max<Index>(0, gone - rows_), last = rows_ + rows.count - skipped;
  is_unfinished_ = true;
  for (Index row = skipped; row < rows.count; ++row) {
    for (Index i = row * width; i < (row + 1) * width; ++i) values.push_back(rows.values[i]);
    if (rows.times) times.push_back(rows.times[row]);
    if (!has_done(width, watch)) return false;
  }

  // A few values are added in place, after all else that can fail or be interrupted.
  const bool turns = gone > older_, is_short = rows.count * width < kValuesPerLook;
  const Index older = turns ? left : older_ - gone;
  std::vector<double> marks, newer;
  const auto add_rows = [&](std::vector<double>& fields) __attribute__((always_inline)) {
    Cell* const cells = cells_in<Cell>(fields);
    Index row = 0;
    while (row < rows.count && add_row(cells, rows.values + row * width, cells, watch)) ++row;
    return row == rows.count;
  };
  if (turns && !make_marks<Cell>(last, older, marks, watch)) return false;
  if (!turns && !is_short && !add_rows(newer = newer_)) return false;
  if (turns || older < first_level_) {
    if (!make_levels<Cell>(turns ? last : older_, older, turns ? marks : marks_, watch))
      return false;
  }

  watch.is_on = false;
  if (turns) marks_.swap(marks), std::fill(newer_.begin(), newer_.end(), 0);
  if (!turns) is_short ? void(add_rows(newer_)) : newer_.swap(newer);
  drop_first(values, (last - left) * width), drop_first(times, rows.times ? last - left : 0);
  rows_ = left, older_ = older, is_unfinished_ = false;
  return publish<Cell>(), true;
}

bool Queue::append(Rows rows, bool watches) {
  try {
    return with_moments(whole.layout.order,
                        [&](auto empty) { return append_as<decltype(empty)>(rows, watches); });
  } catch (...) {
    drop_unfinished();
    throw;
  }
}

void Queue::restack(Index older) {
  if (older < 0 || older > rows_) bad_value("the joint lies outside the window");
  with_moments(whole.layout.order, [&](auto empty) {
    using Cell = decltype(empty);
    Watch watch{false, appends_};
    std::fill(newer_.begin(), newer_.end(), 0);
    for (Index row = older; row < rows_; ++row)
      add_row(cells_in<Cell>(newer_), values.begin() + row * whole.count, cells_in<Cell>(newer_),
              watch);
    make_marks<Cell>(older, older, marks_, watch), make_levels<Cell>(older, older, marks_, watch);
    older_ = older;
    publish<Cell>();
  });
}

}  // namespace pkafast
