// The one rule for the edge of a window in time. Two doubles hold any time or span exactly.
#pragma once

#include "pkafast/twofold.hpp"
#include "windows/windows.hpp"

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

static PKAFAST_INLINE Twofold<> negated(Twofold<> x) { return {-x.high, -x.low}; }

// The same, but false on the edge.
static PKAFAST_INLINE bool is_short_of(Twofold<> time, Twofold<> origin, Twofold<> offset) {
  return !is_up_to(negated(time), negated(origin), negated(offset));
}

// A span too short to change a large time still holds that time.
static PKAFAST_INLINE bool has_left(Twofold<> time, Twofold<> latest, Twofold<> span) {
  const bool is_old = is_up_to(time, latest, negated(span));
  return is_before(time, latest) & is_old;
}

// These say whether row j lies before the start of a row's window, and before the end of a centred
// one. `at` gives a row's time. Each holds for a first run of the rows j, which grows with `row`.
template <class At>
struct WholeTimes {
  At at;
  std::uint64_t behind, ahead;

  WholeTimes(At at, const Reach& reach) : at(at), behind(reach.behind), ahead(reach.ahead) {}

  std::uint64_t gap(Index from, Index to) const {
    return static_cast<std::uint64_t>(at(to)) - static_cast<std::uint64_t>(at(from));
  }
  bool has_left(Index j, Index row) const { return (j < row) & (gap(j, row) >= behind); }
  bool has_come(Index j, Index row) const { return (j <= row) | (gap(row, j) <= ahead); }
};

template <class At>
struct RealTimes {
  At at;
  Twofold<> behind, ahead;
  Closed closed;

  RealTimes(At at, const Reach& reach)
      : at(at), behind(reach.real_behind), ahead(reach.real_ahead), closed(reach.closed) {}

  bool has_left(Index j, Index row) const {
    if (holds_left_edge(closed)) return is_short_of({at(j), 0}, {at(row), 0}, negated(behind));
    return pkafast::has_left({at(j), 0}, {at(row), 0}, behind);
  }
  bool has_come(Index j, Index row) const {
    if (holds_right_edge(closed)) return is_up_to({at(j), 0}, {at(row), 0}, ahead);
    return at(j) <= at(row) || is_short_of({at(j), 0}, {at(row), 0}, ahead);
  }
};

}  // namespace pkafast
