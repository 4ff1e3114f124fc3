#include "states/histories/kept_rows.hpp"

#include <algorithm>

namespace pkafast {

void reallocate(OwnedDoubles& doubles, Index count) {
  void* const moved = std::realloc(doubles.get(), std::max<Index>(1, count) * sizeof(double));
  if (!moved) throw std::bad_alloc();
  static_cast<void>(doubles.release());
  doubles.reset(static_cast<double*>(moved));
}

void KeptRows::grow(Index rows, bool needs_lows, Index pitch) {
  const Index capacity = std::max(capacity_, room_for(rows));
  reallocate(highs_, capacity * pitch);
  if (lows_) {
    reallocate(lows_, capacity * pitch);
  } else if (needs_lows) {
    reallocate(lows_, capacity * pitch);
    std::fill_n(lows_.get(), capacity * pitch, 0.0);
  }
  capacity_ = capacity;
}

void KeptRows::shrink(Index pitch) noexcept {
  move_to_front(pitch);
  capacity_ = room_for(count_);
  try {
    reallocate(highs_, capacity_ * pitch);
    if (lows_) reallocate(lows_, capacity_ * pitch);
  } catch (const std::bad_alloc&) {
    // The larger blocks still serve.
  }
}

void KeptRows::move_to_front(Index pitch) noexcept {
  for (double* const data : {highs_.get(), lows_.get()}) {
    if (data) std::memmove(data, data + first_ * pitch, count_ * pitch * sizeof(double));
  }
  first_ = 0;
}

void KeptRows::write_lows(const double* lows, Index place, Index size) noexcept {
  if (lows) {
    std::copy_n(lows, size, lows_.get() + place);
  } else {
    std::fill_n(lows_.get() + place, size, 0.0);
  }
}

}  // namespace pkafast
