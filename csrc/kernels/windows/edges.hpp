// The one rule for the edge of a window in time. Two doubles hold any time or span exactly.
#pragma once

#include "pkafast/twofold.hpp"

namespace pkafast {

static inline bool is_before(Twofold<> a, Twofold<> b) {
  return a.high < b.high || (a.high == b.high && a.low < b.low);
}

static inline bool is_whole(double x) {
  return __builtin_fabs(x) >= 0x1p52 || x == static_cast<double>(static_cast<std::int64_t>(x));
}

// Whether `time` is no later than `origin + offset`. Between whole numbers that is decided exactly.
// Otherwise the edge is rounded, so that 0.9 lies on the edge 0.1 before 1, as its owner means it
// to.
static PKAFAST_INLINE bool is_up_to(Twofold<> time, Twofold<> origin, Twofold<> offset) {
  const double edge = origin.high + offset.high;
  const double doubt =
      __builtin_fabs(time.low) + __builtin_fabs(origin.low) + __builtin_fabs(offset.low);
  if (!(__builtin_fabs(time.high - edge) <= 4 * doubt)) return time.high < edge;
  const bool is_exact =
      __builtin_fabs(time.high) >= 0x1p52 || (is_whole(time.high) && is_whole(origin.high));
  if (!is_exact && time.high == edge) return true;
  return !is_before(offset, plus(time, Twofold<>{-origin.high, -origin.low}));
}

// A span too short to change a large time still holds that time.
static PKAFAST_INLINE bool has_left(Twofold<> time, Twofold<> latest, Twofold<> span) {
  const bool is_old = is_up_to(time, latest, {-span.high, -span.low});
  return is_before(time, latest) & is_old;
}

}  // namespace pkafast
