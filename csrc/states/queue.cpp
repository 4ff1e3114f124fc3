#include "states/queue.hpp"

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

PKAFAST_INLINE bool Queue::has_done(Index work, Pace& pace) const {
  if (!pace.pause) return true;
  pace.work += work;
  if (pace.work < kValuesPerPause) return true;
  pace.work = 0;
  pace.pause();
  return appends_ == pace.appends;
}

// Adds a row to some cells. The result may go to the same place.
template <class Cell, class Row>
PKAFAST_INLINE bool Queue::add_row(const Cell* from, Row row, Cell* to, Pace& pace) const {
  const Index width = whole.count;
  for (Index cell = 0; cell < width; ++cell) {
    to[cell] = with_number(from[cell], *row);
    ++row;
  }
  return has_done(width, pace);
}

template <class Cell>
PKAFAST_INLINE bool Queue::add_rows(Rows rows, std::vector<double>& fields, Pace& pace) const {
  Cell* const cells = cells_in<Cell>(fields);
  for (Index row = 0; row < rows.count; ++row) {
    if (!add_row(cells, rows.values + row * whole.count, cells, pace)) return false;
  }
  return true;
}

// Puts the rows from `first` on behind the window's own.
PKAFAST_INLINE bool Queue::store(Rows rows, Index first, Pace& pace) {
  const Index width = whole.count;
  for (Index row = first; row < rows.count; ++row) {
    for (Index i = row * width; i < (row + 1) * width; ++i) values.push_back(rows.values[i]);
    if (rows.times) times.push_back(rows.times[row]);
    if (!has_done(width, pace)) return false;
  }
  return true;
}

// The marks of the `count` rows before `joint`.
template <class Cell>
bool Queue::make_marks(Index joint, Index count, std::vector<double>& marks, Pace& pace) const {
  const Index size = newer_.size();
  marks.assign(count / kLevelsPerMark * size, 0);
  auto row = values.begin() + joint * whole.count;
  for (Index level = 0; level < count / kLevelsPerMark * kLevelsPerMark; ++level) {
    Cell* const mark = cells_in<Cell>(marks) + level / kLevelsPerMark * whole.count;
    const bool starts = level > 0 && level % kLevelsPerMark == 0;
    row -= whole.count;
    if (!add_row(starts ? mark - whole.count : mark, row, mark, pace)) return false;
  }
  return true;
}

// The levels from the last mark up to that of all the `count` rows before `joint`.
template <class Cell>
__attribute__((noinline)) bool Queue::make_levels(Index joint, Index count,
                                                  const std::vector<double>& marks, Pace& pace) {
  const Index size = newer_.size(), mark = count / kLevelsPerMark;
  first_level_ = INT64_MAX;
  const Index room = std::min(count + 1, kLevelsPerMark) * size;
  if (room > room_for_levels_) {
    levels_.reset(new double[room]);
    room_for_levels_ = room;
  }
  if (mark > 0) {
    std::copy_n(&marks[(mark - 1) * size], size, levels_.get());
  } else {
    std::fill_n(levels_.get(), size, 0);
  }
  Cell* cells = reinterpret_cast<Cell*>(levels_.get());
  auto row = values.begin() + (joint - mark * kLevelsPerMark) * whole.count;
  for (Index level = mark * kLevelsPerMark; level < count; ++level) {
    row -= whole.count;
    if (!add_row(cells, row, cells + whole.count, pace)) return false;
    cells += whole.count;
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
  if (!is_unfinished_) return;
  values.resize(rows_ * whole.count);
  times.resize(std::min<Index>(times.size(), rows_));
}

template <class Cell>
PKAFAST_INLINE bool Queue::append_as(Rows rows, Pause pause) {
  ++appends_;
  Pace pace{pause, appends_};
  drop_unfinished();
  const Index gone = expired(rows);
  const Index staying = rows_ + rows.count - gone;
  // New rows that would leave at once are never stored.
  const Index skipped = std::max<Index>(0, gone - rows_);
  const Index stored = rows_ + rows.count - skipped;
  is_unfinished_ = true;
  if (!store(rows, skipped, pace)) return false;

  // Each way first does all that can fail or pause, on the side.
  if (gone > older_) {
    // The last older row has left, so all the rest become older.
    std::vector<double> marks;
    if (!make_marks<Cell>(stored, staying, marks, pace)) return false;
    if (!make_levels<Cell>(stored, staying, marks, pace)) return false;
    marks_.swap(marks);
    std::fill(newer_.begin(), newer_.end(), 0);
    older_ = staying;
  } else {
    const Index older = older_ - gone;
    const bool is_long = rows.count * whole.count >= kValuesPerPause;
    std::vector<double> newer;
    if (is_long) {
      newer = newer_;
      if (!add_rows<Cell>(rows, newer, pace)) return false;
    }
    if (older < first_level_ && !make_levels<Cell>(older_, older, marks_, pace)) return false;
    if (is_long) {
      newer_.swap(newer);
    } else {
      pace.pause = nullptr;
      add_rows<Cell>(rows, newer_, pace);
    }
    older_ = older;
  }

  drop_first(values, (stored - staying) * whole.count);
  if (rows.times) drop_first(times, stored - staying);
  rows_ = staying;
  is_unfinished_ = false;
  publish<Cell>();
  return true;
}

bool Queue::append(Rows rows, Pause pause) {
  try {
    return with_moments(whole.layout.order,
                        [&](auto empty) { return append_as<decltype(empty)>(rows, pause); });
  } catch (...) {
    drop_unfinished();
    throw;
  }
}

void Queue::restack(Index older) {
  if (older < 0 || older > rows_) refuse("the joint lies outside the window");
  with_moments(whole.layout.order, [&](auto empty) {
    using Cell = decltype(empty);
    Pace pace{nullptr, appends_};
    std::fill(newer_.begin(), newer_.end(), 0);
    Cell* const newer = cells_in<Cell>(newer_);
    for (Index row = older; row < rows_; ++row)
      add_row(newer, values.begin() + row * whole.count, newer, pace);
    make_marks<Cell>(older, older, marks_, pace);
    make_levels<Cell>(older, older, marks_, pace);
    older_ = older;
    publish<Cell>();
  });
}

}  // namespace pkafast
