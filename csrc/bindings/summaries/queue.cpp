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

}  // namespace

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

// Adds `count` rows to the cells, from `first` on in steps of 1 or -1.
template <class Cell, class At>
PKAFAST_INLINE bool Queue::grow(std::vector<double>& fields, At at, Index first, Index count,
                                Index step, bool watches, std::vector<double>* marks) const {
  const Index width = whole.count, seen = appends_;
  Cell* const cells = cells_in<Cell>(fields);
  for (Index done = 1, row = first; done <= count; ++done, row += step) {
    for (Index cell = 0; cell < width; ++cell)
      cells[cell] = with_number(cells[cell], at(row * width + cell));
    if (done % kLevelsPerMark) continue;
    if (marks) marks->insert(marks->end(), fields.begin(), fields.end());
    if (watches && PyErr_CheckSignals() != 0) throw py::error_already_set();
    if (appends_ != seen) return false;
  }
  return true;
}

// The levels from the last mark up to that of all the older rows. They have room already.
template <class Cell>
__attribute__((noinline)) void Queue::make_levels() {
  const Index width = whole.count, size = newer_.size(), mark = older_ / kLevelsPerMark;
  first_level_ = mark * kLevelsPerMark;
  mark ? std::copy_n(&marks_[(mark - 1) * size], size, levels_.data())
       : std::fill_n(levels_.data(), size, 0);
  Cell* level = cells_in<Cell>(levels_);
  for (Index row = older_ - first_level_ - 1; row >= 0; --row, level += width) {
    for (Index cell = 0; cell < width; ++cell)
      level[width + cell] = with_number(level[cell], values[row * width + cell]);
  }
}

template <class Cell>
PKAFAST_INLINE void Queue::publish() {
  const Index width = whole.count;
  const Cell* const newer = cells_in<Cell>(newer_);
  const Cell* const older =
      older_ ? cells_in<Cell>(levels_) + (older_ - first_level_) * width : nullptr;
  for (Index cell = 0; cell < width; ++cell)
    store_cell(older ? merge(older[cell], newer[cell]) : newer[cell], whole.data(), width, cell);
}

// Takes the rows from `skipped` on, or none.
PKAFAST_INLINE void Queue::store(Rows rows, Index skipped) {
  try {
    for (Index i = skipped * whole.count; i < rows.count * whole.count; ++i)
      values.push_back(rows.values[i]);
    for (Index row = skipped; rows.times && row < rows.count; ++row)
      times.push_back(rows.times[row]);
  } catch (const std::bad_alloc&) {
    values.resize(rows_ * whole.count), times.resize(rows.times ? rows_ : 0);
    throw;
  }
}

template <class Cell>
PKAFAST_INLINE bool Queue::append_as(Rows rows, bool watches) {
  const Index width = whole.count, size = newer_.size(), gone = expired(rows),
              left = rows_ + rows.count - gone;
  const auto given = [&](Index i) { return rows.values[i]; };
  const bool turns = gone > older_, is_long = !turns && rows.count >= kLevelsPerMark;
  std::vector<double> cells, marks;
  if (turns) {
    const auto any = [&, held = rows_ * width](Index i) {
      return i < held ? values[i] : given(i - held);
    };
    const Index marked = left / kLevelsPerMark * kLevelsPerMark;
    if (marked) cells.resize(size), marks.reserve(marked / kLevelsPerMark * size);
    if (!grow<Cell>(cells, any, gone + left - 1, marked, -1, watches, &marks)) return false;
    levels_.resize(std::max<Index>(levels_.size(), std::min(left + 1, kLevelsPerMark) * size));
  } else if (is_long && !grow<Cell>(cells = newer_, given, 0, rows.count, 1, watches)) {
    return false;
  }
  store(rows, std::max<Index>(0, gone - rows_));

  for (Index i = std::min(gone, rows_) * width; i > 0; --i) values.pop_front();
  for (Index i = rows.times ? std::min(gone, rows_) : 0; i > 0; --i) times.pop_front();
  rows_ = left, older_ = turns ? left : older_ - gone, ++appends_;
  if (turns) {
    marks_.swap(marks), std::fill(newer_.begin(), newer_.end(), 0);
  } else {
    is_long ? newer_.swap(cells) : void(grow<Cell>(newer_, given, 0, rows.count, 1, false));
  }
  if (turns || older_ < first_level_) make_levels<Cell>();
  return publish<Cell>(), true;
}

bool Queue::append(Rows rows, bool watches) {
  return with_moments(whole.layout.order,
                      [&](auto empty) { return append_as<decltype(empty)>(rows, watches); });
}

void Queue::restack(Index older) {
  if (older < 0 || older > rows_) bad_value("the joint lies outside the window");
  with_moments(whole.layout.order, [&](auto empty) {
    using Cell = decltype(empty);
    const auto at = [&](Index i) { return values[i]; };
    std::vector<double> cells(newer_.size());
    marks_.clear(), newer_ = cells, older_ = older;
    grow<Cell>(cells, at, older - 1, older, -1, false, &marks_),
        grow<Cell>(newer_, at, older, rows_ - older, 1, false);
    levels_.resize(std::min(older + 1, kLevelsPerMark) * cells.size());
    make_levels<Cell>(), publish<Cell>();
  });
}

}  // namespace pkafast
