// Exponentially weighted statistics. Each lane sums a short stretch from nothing. Those sums carry
// the state from stretch to stretch in Wide numbers, so slow decay piles up no rounding errors.
// Each lane then walks its stretch again, from the state before it, and gives the results. A
// stretch that doubles cannot serve is walked in Wide numbers instead.
#pragma once

#include "windows/carries.hpp"
#include "windows/gap_shares.hpp"
#include "windows/tasks.hpp"

namespace pkafast {
namespace {

inline void put_lane(Vec& x, Index lane, const Wide& value) { x[lane] = value.rounded().high; }
inline void put_lane(Twofold<Vec>& x, Index lane, const Wide& value) {
  x.high[lane] = value.rounded().high;
  x.low[lane] = value.rounded().low;
}
inline Wide lane_of(const Vec& x, Index lane) { return x[lane]; }
inline Wide lane_of(const Twofold<Vec>& x, Index lane) {
  return Wide(exact_sum(x.high[lane], x.low[lane]));
}

template <class Family, class Value>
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
    const double factor = gap_.between(0, 1).rounded().high;
    for (Index k = 0; k < steps_; ++k) factors_.each[0][k] = splat(factor);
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
  using Sums = typename Family::template Of<Vec, Value>;
  using WideSums = typename Family::template Of<Wide>;
  using Carry = FadingCarry<WideSums>;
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
    Carry carry;
    // With a share, when the latest value that has been loaded came, if there is one.
    bool has_seen;
    Moment seen;
  };

  LineProgress& progress_of(const Job& job) { return progress_[job.number - first_line_]; }

  Moment moment_of(const Stretch& stretch, Index row) const {
    return moment_at(request_.reach, *stretch.line, row);
  }

  void start_line(const Job& job) {
    const auto* const before = static_cast<const Carry*>(request_.carried.before);
    const Carry carry = before ? before[place_of_carry(request_, job.number)] : Carry{};
    progress_of(job) = {carry, !carry.is_empty(), carry.moment};
  }

  void end_line(const Job& job) {
    Carry& carry =
        static_cast<Carry*>(request_.carried.after)[place_of_carry(request_, job.number)];
    carry = progress_of(job).carry;
    carry.close(measure_of(request_.reach), job.line->rows);
  }

  // Puts the time from each step to the next where its factor will be.
  void load_steps(const Stretch* lanes) {
    const char* lines[kLanes];
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Stretch& stretch = lanes[lane];
      const Index count = smaller(kSteps, stretch.line->rows - stretch.first - 1);
      double* line = times_room_.room_for(kLanes * kSteps) + lane * kSteps;
      write_steps(request_.reach.times, stretch.line->first + stretch.first, count, line);
      for (Index k = count; k < vectors_for(steps_) * kLanes; ++k) line[k] = 0;
      lines[lane] = reinterpret_cast<const char*>(line);
    }
    transpose_in(lines, steps_, factors_.each[0], 0);
  }

  // Factor k leads from step k to the next.
  void find_factors(const Stretch* lanes) {
    const auto place_of = [&](Index lane) { return lanes[lane].line->first + lanes[lane].first; };
    bool is_known = true;
    for (Index lane = 0; lane < kLanes; ++lane) is_known &= place_of(lane) == timed_place_;
    if (is_known) return;
    timed_place_ = place_of(0);
    for (Index lane = 0; lane < kLanes; ++lane) {
      if (place_of(lane) != place_of(0)) timed_place_ = -1;
    }
    load_steps(lanes);
    Vec* const factors = factors_.each[0];
    Vec fall = splat(1);
    for (Index k = 0; k < steps_; ++k) {
      factors[k] = halved(factors[k], request_.decay.halflife);
      fall *= factors[k];
    }
    fall_ = fall;
  }

  // What fading leaves from the latest value before each stretch to its start, which is nothing if
  // there is none.
  Faded faded_before(const Job* jobs, const Stretch* lanes, Index used) {
    const bool shares_by_gap = request_.decay.shares_by_gap;
    Faded faded{shares_by_gap ? Vec{} : factors_.each[0][0], splat(1)};
    for (Index lane = 0; lane < used; ++lane) {
      const Stretch& stretch = lanes[lane];
      LineProgress& line = progress_of(jobs[lane]);
      const Moment start = moment_of(stretch, stretch.first);
      faded.left[lane] = line.has_seen ? gap_.between(line.seen, start).rounded().high : 0;
      if (line.has_seen && shares_by_gap)
        faded.lost[lane] = rounded_share(gap_.lost_between(line.seen, start));
      for (Index row = stretch.last - 1; row >= stretch.first; --row) {
        Value values[kSeries];
        tiles_.from(0).read(row - stretch.first, values);
        if (!are_present<kSeries>(values)[lane]) continue;
        line.has_seen = true;
        line.seen = moment_of(stretch, row);
        break;
      }
    }
    return faded;
  }

  GapShares find_gap_shares(const Job* jobs, const Stretch* lanes, Index used) {
    blank_padding(lanes);
    load_steps(lanes);
    return share_by_gaps<kSeries, Value>(tiles_.from(0), factors_.each[0], steps_,
                                         request_.decay.halflife, faded_before(jobs, lanes, used));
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

  bool has_padding(const Stretch* lanes) const {
    bool is_short = false;
    for (Index lane = 0; lane < kLanes; ++lane)
      is_short |= lanes[lane].last - lanes[lane].first < steps_;
    return is_short;
  }

  // The share that `factor_for` takes. Those that vary with the gaps are in the factors already.
  double share_of_carry() const { return request_.decay.shares_by_gap ? 1 : request_.decay.share; }

  void carry_past(Carry& carry, LaneWalk& own, Index lane, const Stretch& stretch) {
    if (own.latest[lane] < 0) return;
    const Moment last = moment_of(stretch, stretch.first + static_cast<Index>(own.latest[lane]));
    WideSums later;
    own.sums.pair_fields(later, [&](auto& ours, Wide& wide) { wide = lane_of(ours, lane); });
    Wide factor = carry.is_empty() ? 1 : stride_.between(carry.moment, last);
    if (share_of_carry() > 0)
      factor = factor_for(share_of_carry(), factor * own.gain[lane], carry.sums.weight);
    carry.sums = carry.sums.followed_by(later, factor);
    carry.moment = last;
  }

  // Starts a lane's walk from all that came before its stretch.
  void put_carry(Carry& carry, LaneWalk& whole, Index lane, const Stretch& stretch) {
    whole.sums.pair_fields(carry.sums, [&](auto& x, Wide& wide) { put_lane(x, lane, wide); });
    const Wide left = request_.decay.shares_by_gap
                          ? whole.waiting[lane]
                          : gap_.between(carry.moment, moment_of(stretch, stretch.first));
    put_lane(whole.waiting, lane, factor_for(share_of_carry(), left, carry.sums.weight));
  }

  bool suits_doubles(const Carry& carry) const {
    return carry.is_empty() || (carry.infinite == 0 && carry.sums.suits_doubles(request_));
  }

  bool suits_doubles(const GapShares& shares, Index lane, const Carry& carry) const {
    // The lanes do not count a value that has no weight.
    if (shares.has_ties[lane] && request_.min_count > 1 && carry.sums.count < request_.min_count)
      return false;
    return shares.least[lane] >= kLeastShare &&
           (request_.statistic == Moving::mean || shares.are_alike(lane));
  }

  unsigned run_jobs(const Job* jobs, Index used) {
    Stretch lanes[kLanes];
    for (Index lane = 0; lane < kLanes; ++lane) {
      lanes[lane] = piece_of(jobs[lane], kSteps);
      if (lane < used && jobs[lane].piece == 0) start_line(jobs[lane]);
    }
    const unsigned odd = mover_.load<Sums, Value>(lanes, steps_, tiles_.each);
    if (odd & kLong) return kLong;
    const bool shares_by_gap = request_.decay.shares_by_gap, goes_on = request_.carried.after;
    const double share = request_.decay.share;
    LaneWalk own{{}, splat(1), {}, {}, {}, {}};
    GapShares shares{};
    bool has_gaps = odd || shares_by_gap;
    if (shares_by_gap) {
      shares = find_gap_shares(jobs, lanes, used);
      own.waiting = shares.first_factor;
    } else {
      if (has_times(request_.reach)) find_factors(lanes);
      if (share > 0) own.left = faded_before(jobs, lanes, used).left;
      has_gaps |= any(fall_ < kSafeFall) || (share > 0 && any(own.left != factors_.each[0][0]));
    }
    const bool may_be_wild = odd & (kWild | kInfinite) || may_pass_doubles(request_);
    const auto ahead = mover_.look_ahead<kSeries>(lanes, lanes, steps_);
    LaneWalk whole = own;
    if (request_.rows > kSteps || goes_on) {
      if (has_gaps || (goes_on && has_padding(lanes))) {
        blank_padding(lanes);
        walk_lanes<true, false>(own, ahead);
      } else {
        walk_lanes<false, false>(own, ahead);
      }
    }
    if (shares_by_gap) own.gain = 1 / shares.last;

    Stretch results[kLanes];
    Carry before[kLanes];
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Stretch& stretch = lanes[lane];
      results[lane] = stretch;
      results[lane].last = stretch.first;  // no results, unless doubles serve
      if (lane >= used) continue;
      const WideLine<Sums> line(request_, *stretch.line);
      Carry& carry = progress_of(jobs[lane]).carry;
      const bool is_last = stretch.last == stretch.line->rows;
      if ((may_be_wild && line.has_wild(stretch.first, stretch.last, true)) || own.faded[lane] ||
          (share > 0 && share < kLeastShare) || !suits_doubles(carry) ||
          (shares_by_gap && !suits_doubles(shares, lane, carry))) {
        carry.walk(request_, *stretch.line, stretch.first, stretch.last);
      } else {
        results[lane] = stretch;
        before[lane] = carry;
        if (!carry.is_empty()) put_carry(carry, whole, lane, stretch);
        if (!is_last || goes_on) carry_past(carry, own, lane, stretch);
      }
      if (is_last && goes_on) end_line(jobs[lane]);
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
      const Stretch& stretch = results[lane];
      if (whole.faded[lane] && stretch.last > stretch.first)
        before[lane].walk(request_, *stretch.line, stretch.first, stretch.last);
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
  Vec fall_ = splat(1);  // the product of the factors
};

void fade_in_lanes(const WindowRequest& request) {
  with_fading_family(request.statistic, [&](auto family) {
    in_narrowest_values([&](auto value) {
      using TaskRunner = FadingWindows<decltype(family), decltype(value)>;
      return run_in_tasks<TaskRunner>(request, request.rows, request.rows);
    });
  });
}

}  // namespace
}  // namespace pkafast
