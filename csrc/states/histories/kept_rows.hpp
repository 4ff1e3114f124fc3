// The rows that later windows of one label may hold, oldest first.
#pragma once

#include <cstdlib>
#include <cstring>

#include "states/histories/histories.hpp"

namespace pkafast {

struct FreeMemory {
  void operator()(double* memory) const { std::free(memory); }
};
using OwnedDoubles = std::unique_ptr<double[], FreeMemory>;

// Keeps what they held. Nothing changes if it throws.
void reallocate(OwnedDoubles& doubles, Index count);

// A row is the bits of its time, if it has one, and then the values of each cell in turn.
struct RowLayout {
  explicit RowLayout(const HistoryRule& rule)
      : first_value(rule.is_timed()), pitch(first_value + rule.width * rule.series()) {}
  Index first_value, pitch;
};

// `lows` are what rounding to doubles took from the values, laid out alike. They may be null.
struct RowSpan {
  const double *highs, *lows;
  Index count;

  RowSpan part(Index first, Index rows, Index pitch) const {
    return {highs + first * pitch, lows ? lows + first * pitch : nullptr, rows};
  }
};

// Its owner tells it the pitch, since every byte here is spent once for each label.
class KeptRows {
 public:
  Index count() const { return count_; }
  PKAFAST_INLINE RowSpan all(Index pitch) const {
    return RowSpan{highs_.get(), lows_.get(), 0}.part(first_, count_, pitch);
  }

  // Makes room to hold so many rows.
  PKAFAST_INLINE void reserve(Index rows, bool needs_lows, Index pitch) {
    if (rows + rows / 8 > capacity_ || (needs_lows && !lows_)) grow(rows, needs_lows, pitch);
  }

  // Drops the oldest rows, and appends others for which there is room.
  PKAFAST_INLINE void advance(Index dropped, RowSpan fresh, Index pitch) noexcept {
    first_ += dropped;
    count_ -= dropped;
    if (first_ + count_ + fresh.count > capacity_) move_to_front(pitch);
    const Index end = (first_ + count_) * pitch, size = fresh.count * pitch;
    if (size == 1) {
      highs_[end] = *fresh.highs;
    } else if (size > 0) {
      std::memcpy(highs_.get() + end, fresh.highs, size * sizeof(double));
    }
    if (lows_) write_lows(fresh.lows, end, size);
    count_ += fresh.count;
    if (capacity_ > 3 * count_ + 8) shrink(pitch);
  }

 private:
  static Index room_for(Index rows) { return rows + rows / 4; }

  void grow(Index rows, bool needs_lows, Index pitch);
  void shrink(Index pitch) noexcept;
  void move_to_front(Index pitch) noexcept;
  void write_lows(const double* lows, Index place, Index size) noexcept;

  OwnedDoubles highs_, lows_;
  Index first_ = 0, count_ = 0, capacity_ = 0;
};

}  // namespace pkafast
