// Exponentially weighted statistics. Each lane sums a short stretch from nothing. Those sums carry
// the state from stretch to stretch in Wide numbers, so slow decay piles up no rounding errors.
// Each lane then walks its stretch again, from the state before it, and gives the results. A
// stretch that doubles cannot serve is walked in Wide numbers instead.
#pragma once

#include "windows/fader.hpp"
#include "windows/fading.hpp"
#include "windows/tasks.hpp"
#include "windows/wide_line.hpp"

namespace pkafast {
namespace {

// All that came before a stretch.
template <class Sums>
struct Carry {
  Sums sums;
  Index row;  // of the latest value
  // The sum of the infinities, which keep some weight for ever unless that falls to nothing at
  // once.
  double infinite;

  // Takes in the stretch a row at a time, and writes its results.
  PKAFAST_OUTLINE void walk(const WindowRequest& request, const Stretch& stretch) {
    const WideLine<Sums> line(request, *stretch.line);
    Fader fader(request);
    Wide values[Sums::kSeries];
    for (Index next = stretch.first; next < stretch.last; ++next) {
      if (line.read(next, values)) {
        if (request.decay.kept.high == 0) infinite = 0;
        for (const Wide& x : values) infinite += is_finite(x) ? 0 : x.rounded().high;
        if (infinite == 0) {
          const Wide left = fader.between(*stretch.line, row, next);
          sums = sums.with(values, factor_for(request.decay, left, sums.weight));
          row = next;
        }
        if (infinite != 0) sums.count += 1;
      }
      const double if_infinite = request.statistic == Moving::mean ? infinite : kNan;
      line.write(next, sums.count < request.min_count ? kNan
                       : infinite == 0                ? sums.result(request)
                                                      : Wide(if_infinite));
    }
  }
};

inline void put_lane(Vec& x, Index lane, const Wide& value) { x[lane] = value.rounded().high; }
inline void put_lane(Twofold<Vec>& x, Index lane, const Wide& value) {
  x.high[lane] = value.rounded().high;
  x.low[lane] = value.rounded().low;
}
inline Wide lane_of(const Vec& x, Index lane) { return x[lane]; }
inline Wide lane_of(const Twofold<Vec>& x, Index lane) {
  return Wide(exact_sum(x.high[lane], x.low[lane]));
}

template <template <class, class> class SumsOf, class Value>
class FadingWindows {
 public:
  explicit FadingWindows(const WindowRequest& request)
      : request_(request),
        steps_(smaller(request.rows, kSteps)),
        mover_(request, false, 0),
        gap_(request),
        stride_(request),
        tiles_(steps_),
        factors_(steps_) {
    if (has_times(request.reach)) return;
    const double factor = gap_.between({}, 0, 1).rounded().high;
    for (Index k = 0; k < steps_; ++k) factors_.each[0][k] = splat(factor);
    fall_ = splat(1);
    Vec power = splat(factor);
    for (Index left = steps_; left > 0; left /= 2) {
      fall_ *= left % 2 ? power : splat(1);
      power *= power;
    }
  }

  // A task has whole lines.
  Findings run(const Task& task) {
    progress_ = progress_room_.room_for(task.lines);
    first_line_ = task.line;
    timed_place_ = -1;
    return dealer_.template deal<false>(
        request_, task, (task.rows + kSteps - 1) / kSteps, kSteps,
        [&](const Job* jobs, Index used) { return run_jobs(jobs, used); });
  }

 private:
  // Each of a stretch's factors and additions may be off by 2^-53.
  static constexpr Index kSteps = 328;
  // The weights sum to about 1 / share, which multiplies sums of squares.
  static constexpr double kLeastShare = 1e-20;
  using Sums = SumsOf<Vec, Value>;
  using WideSums = SumsOf<Wide, Wide>;
  static constexpr int kSeries = Sums::kSeries;

  struct LaneWalk {
    Sums sums;
    Vec waiting;  // what is left of their weights at the next step
    Vec latest;   // the step of the latest value, or -1
    Mask faded;   // where underflow may have taken digits
    // With a share, a gap leaves the weights short of their usual sum, and they are scaled up
    // again.
    Vec left;  // what fading alone has left since the latest value
    Vec gain;  // the product of that scaling, before the latest value
  };

  // What is kept of each line from one stretch to the next.
  struct LineProgress {
    Carry<WideSums> carry;
    Index seen;  // with a share, the row of the latest value that has been loaded, or -1
  };

  // Factor k leads from step k to the next.
  void find_factors(const Stretch* lanes) {
    const auto place_of = [&](Index lane) { return lanes[lane].line->first + lanes[lane].first; };
    bool is_known = true;
    for (Index lane = 0; lane < kLanes; ++lane) is_known &= place_of(lane) == timed_place_;
    if (is_known) return;
    timed_place_ = place_of(0);
    Vec* const factors = factors_.each[0];
    const char* lines[kLanes];
    for (Index lane = 0; lane < kLanes; ++lane) {
      if (place_of(lane) != place_of(0)) timed_place_ = -1;
      const Index count = smaller(kSteps, lanes[lane].line->rows - lanes[lane].first - 1);
      double* line = times_room_.room_for(kLanes * kSteps) + lane * kSteps;
      gap_.write_steps(place_of(lane), count, line);
      for (Index k = count; k < vectors_for(steps_) * kLanes; ++k) line[k] = 0;
      lines[lane] = reinterpret_cast<const char*>(line);
    }
    transpose_in(lines, steps_, factors, 0);
    Vec fall = splat(1);
    for (Index k = 0; k < steps_; ++k) {
      factors[k] = halved(factors[k], request_.decay.halflife);
      fall *= factors[k];
    }
    fall_ = fall;
  }

  // What fading leaves from the latest value before each stretch to its start, or 0 if there is
  // none.
  Vec left_before(const Job* jobs, const Stretch* lanes, Index used) {
    Vec left = factors_.each[0][0];
    for (Index lane = 0; lane < used; ++lane) {
      const Stretch& stretch = lanes[lane];
      Index& seen = progress_[jobs[lane].number - first_line_].seen;
      if (stretch.first == 0) seen = -1;
      left[lane] = seen < 0 ? 0 : gap_.between(*stretch.line, seen, stretch.first).rounded().high;
      for (Index row = stretch.last - 1; row >= stretch.first && seen < stretch.first; --row) {
        Value values[kSeries];
        tiles_.from(0).read(row - stretch.first, values);
        if (are_present<kSeries>(values)[lane]) seen = row;
      }
    }
    return left;
  }

  // One that `Reports` puts the results in place of the values. Without `Gaps`, no row is missing,
  // nothing fades far and no count is too small.
  template <bool Gaps, bool Reports>
  PKAFAST_OUTLINE void walk_lanes(LaneWalk& walk, Lookahead<kSeries> ahead) {
    const auto tiles = tiles_.from(0);
    const Vec* const factors = factors_.each[0];
    const Readout readout = request_;
    const Index steps = steps_;
    Sums sums = walk.sums;
    Mask faded{};
    Vec waiting = walk.waiting, left = walk.left, gain = splat(1), boost = gain;
    const double share = request_.decay.share;
    Vec latest = splat(Gaps ? -1 : static_cast<double>(steps - 1));
    for (Index k = 0; k < steps; ++k) {
      Value values[kSeries];
      tiles.read(k, values);
      if (Reports) ahead.step();
      const Sums next = sums.with(values, waiting);
      if constexpr (Gaps) {
        const Mask present = are_present<kSeries>(values);
        faded |= present & sums.fades_too_far(next, values, waiting);
        sums = select_fields(present, next, sums);
        waiting = select(present, factors[k], waiting * factors[k]);
        if (share > 0) {
          if (!Reports) gain = select(present, gain * boost, gain);
          boost = select(present, left == factors[k] ? splat(1) : 1 / (left + share), boost);
          waiting = select(present, waiting * boost, waiting);
          left = select(present, factors[k], left * factors[k]);
        }
        if (!Reports) latest = select(present, splat(static_cast<double>(k)), latest);
      } else {
        sums = next;
        waiting = factors[k];
      }
      if constexpr (Reports) {
        Vec result = sums.result(readout);
        if constexpr (Gaps) result = sums.count >= readout.min_count ? result : splat(kNan);
        tiles.each[0][k] = result;
      }
    }
    if (!Reports) {
      assign_fields(walk.sums, sums);
      walk.latest = latest;
      walk.gain = gain;
    }
    // With an alpha of 1, the zeros are exact.
    walk.faded = request_.decay.kept.high == 0 ? Mask{} : faded;
  }

  // Steps past the end of a line are loaded as zeros, because gaps are slower. A walk that looks
  // for underflow must not see them.
  void blank_padding(const Stretch* lanes) {
    for (Index lane = 0; lane < kLanes; ++lane) {
      for (Index k = lanes[lane].last - lanes[lane].first; k < steps_; ++k)
        tiles_.each[0][k][lane] = kNan;
    }
  }

  bool is_wild(const Stretch& stretch) const {
    const WideLine<Sums> line(request_, *stretch.line);
    for (Index row = stretch.first; row < stretch.last; ++row) {
      if (line.is_wild(row, true)) return true;
    }
    return false;
  }

  void carry_past(Carry<WideSums>& carry, LaneWalk& own, Index lane, const Stretch& stretch) {
    if (own.latest[lane] < 0) return;
    const Index last = stretch.first + static_cast<Index>(own.latest[lane]);
    WideSums later;
    own.sums.pair_fields(later, [&](auto& ours, Wide& wide) { wide = lane_of(ours, lane); });
    Wide factor = stride_.between(*stretch.line, carry.row, last);
    if (request_.decay.share > 0)
      factor = factor_for(request_.decay, factor * own.gain[lane], carry.sums.weight);
    carry.sums = carry.sums.followed_by(later, factor);
    carry.row = last;
  }

  unsigned run_jobs(const Job* jobs, Index used) {
    Stretch lanes[kLanes];
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Index row = jobs[lane].piece * kSteps;
      lanes[lane] = {jobs[lane].line, row, row, smaller(row + kSteps, jobs[lane].line->rows)};
    }
    const unsigned odd = mover_.load<Sums, Value>(lanes, steps_, tiles_.each);
    if (odd & kLong) return kLong;
    if (has_times(request_.reach)) find_factors(lanes);
    const bool may_be_wild = odd & (kWild | kInfinite) || may_pass_doubles(request_);
    const bool has_carries = request_.rows > kSteps;
    const auto ahead = mover_.look_ahead<kSeries>(lanes, lanes, steps_);
    const double share = request_.decay.share;
    LaneWalk own{{}, splat(1), {}, {}, share > 0 ? left_before(jobs, lanes, used) : Vec{}, {}};
    LaneWalk whole = own;
    bool has_gaps =
        odd || any(fall_ < kSafeFall) || (share > 0 && any(own.left != factors_.each[0][0]));
    if (has_gaps) blank_padding(lanes);
    if (has_carries) {
      if (has_gaps) {
        walk_lanes<true, false>(own, ahead);
      } else {
        walk_lanes<false, false>(own, ahead);
      }
    }

    Stretch results[kLanes];
    Carry<WideSums> before[kLanes];
    for (Index lane = 0; lane < kLanes; ++lane) {
      results[lane] = lanes[lane];
      const Stretch& stretch = results[lane];
      results[lane].last = stretch.first;  // no results, unless doubles serve
      if (lane >= used) continue;
      Carry<WideSums>& carry = progress_[jobs[lane].number - first_line_].carry;
      const bool is_first = stretch.first == 0;
      if (is_first) carry = {};
      if ((may_be_wild && is_wild(lanes[lane])) || own.faded[lane] ||
          (share > 0 && share < kLeastShare) ||
          (!is_first && (carry.infinite != 0 || !carry.sums.suits_doubles(request_)))) {
        carry.walk(request_, lanes[lane]);
        continue;
      }
      results[lane] = lanes[lane];
      before[lane] = carry;
      if (!is_first) {
        whole.sums.pair_fields(carry.sums, [&](auto& x, Wide& wide) { put_lane(x, lane, wide); });
        const Wide left = gap_.between(*stretch.line, carry.row, stretch.first);
        put_lane(whole.waiting, lane, factor_for(request_.decay, left, carry.sums.weight));
      }
      if (stretch.last < stretch.line->rows) carry_past(carry, own, lane, stretch);
    }
    has_gaps |=
        any((whole.waiting * fall_ < kSafeFall) | (whole.sums.count + 1 < request_.min_count));
    if (has_gaps) {
      blank_padding(lanes);
      walk_lanes<true, true>(whole, ahead);
    } else {
      walk_lanes<false, true>(whole, ahead);
    }
    mover_.store(results, steps_, tiles_.each[0]);
    for (Index lane = 0; lane < used; ++lane) {
      if (whole.faded[lane] && results[lane].last > results[lane].first)
        before[lane].walk(request_, lanes[lane]);
    }
    return 0;
  }

  const WindowRequest& request_;
  const Index steps_;
  LaneMover mover_;
  Fader gap_, stride_;
  JobDealer dealer_;
  Tiles<kSeries * kFields<Value>> tiles_;
  Tiles<1> factors_;
  Scratch<double, 8> times_room_;
  Scratch<LineProgress, 1> progress_room_;
  LineProgress* progress_;
  Index first_line_, timed_place_;
  Vec fall_;  // the product of the factors
};

template <template <class, class> class SumsOf>
void fade_with(const WindowRequest& request) {
  in_narrowest_values([&](auto value) {
    using TaskRunner = FadingWindows<SumsOf, decltype(value)>;
    return run_in_tasks<TaskRunner>(request, request.rows, request.rows);
  });
}

void fade_in_lanes(const WindowRequest& request) {
  if (request.statistic == Moving::mean) return fade_with<FadingMean>(request);
  if (request.inputs[kSecond].data) return fade_with<FadingPair>(request);
  fade_with<FadingSpread>(request);
}

}  // namespace
}  // namespace pkafast
