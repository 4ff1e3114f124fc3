// Factors for values whose share is all that the others have lost since the last, as with
// adjust=False over times.
//
// The latest value always has the weight 1. So when a value comes with the share s, after one that
// had the share r, the others' weights are scaled by (1 - s) r / s.
#pragma once

#include "windows/fader.hpp"
#include "windows/tiles.hpp"

namespace pkafast {
namespace {

// What is left of a weight, and the rest of 1, which may have digits that the first lacks.
struct Faded {
  Vec left, lost;
};

// It stands for any smaller share, so that only tied times give 0.
constexpr double kFaintestShare = 1e-300;

inline double rounded_share(const Wide& share) {
  return share > 0 && share < kFaintestShare ? kFaintestShare : share.rounded().high;
}

PKAFAST_INLINE Faded faded_in(Vec time, double halflife) {
  const Vec left = halved(time, halflife), x = time / halflife;
  const Vec y = select(x < 0.5, x, Vec{}) * kLogOfTwo.high;
  const Vec lost = select(x < 0.5, y * exponential_tail<1>(-y), 1 - left);
  return {left, select((lost < kFaintestShare) & (time > 0), splat(kFaintestShare), lost)};
}

// Of the values in each lane's stretch.
struct GapShares {
  // The factor that leads to the first step. It takes the share before the stretch for 1.
  Vec first_factor;
  Vec last, least, total;
  Mask has_ties;

  // The sums of products measure from the latest value. If that is an outlier with a tiny share,
  // and much larger shares follow, it costs about 2^-53 * total / sqrt(least).
  bool are_alike(Index lane) const {
    const double later = total[lane] < 1 ? total[lane] : 1;
    return least[lane] >= 1e-5 * later * later;
  }
};

// Turns the time from each step to the next into the factor that leads there. A value at the time
// of the last has no weight, and becomes missing.
template <int Series, class Value, class View>
PKAFAST_OUTLINE GapShares share_by_gaps(View tiles, Vec* factors, Index steps, double halflife,
                                        Faded faded) {
  GapShares shares{{}, splat(1), splat(1), {}, {}};
  for (Index k = 0; k < steps; ++k) {
    Value values[Series];
    tiles.read(k, values);
    const Mask present = are_present<Series>(values);
    const Mask is_tied = present & (faded.lost == 0), weighs = present & ~is_tied;
    tiles.each[0][k] = select(is_tied, splat(kNan), tiles.each[0][k]);
    shares.has_ties |= is_tied;

    const Vec share = select(weighs, faded.lost, splat(1));
    Vec& factor = k == 0 ? shares.first_factor : factors[k - 1];
    factor = select(weighs, faded.left * (shares.last / share), splat(1));
    shares.last = select(weighs, share, shares.last);
    shares.least = select(share < shares.least, share, shares.least);
    shares.total += select(weighs, share, Vec{});

    const Faded step = faded_in(factors[k], halflife);
    faded.lost = select(present, step.lost, multiply_add(faded.left, step.lost, faded.lost));
    faded.left = select(present, step.left, faded.left * step.left);
  }
  factors[steps - 1] = splat(1);
  return shares;
}

}  // namespace
}  // namespace pkafast
