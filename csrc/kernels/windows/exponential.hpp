// Exponentially weighted statistics. Each lane sums a short stretch from nothing. What came before
// is carried from stretch to stretch in long doubles, so slow decay piles up no rounding errors.
#pragma once

#include "windows/fading.hpp"
#include "windows/tasks.hpp"

namespace pkafast {
namespace {

// 2 ** -x for x >= 0, within about two units in the last place. It is 0 from x = 1000.
PKAFAST_INLINE Vec halved(Vec x) {
  const Vec bounded = select(x < 1000, x, Vec{}), shifted = bounded + 0x1.8p52;
  const Vec rest = ((shifted - 0x1.8p52) - bounded) * 0.6931471805599453;
  Vec series = splat(1);
#pragma GCC unroll 16
  for (int k = 13; k > 0; --k) series = multiply_add(series, rest * (1.0 / k), splat(1));
  const Mask whole = bits_of(shifted) - bits_of(splat(0x1.8p52));
  return select(x < 1000, from_bits(bits_of(series) - (whole << 52)), Vec{});
}

template <int Series>
class FadingWindows {
 public:
  explicit FadingWindows(const WindowRequest& request)
      : request_(request),
        mover_(request),
        gap_(request),
        stride_(request),
        tiles_(kSteps),
        factors_(kSteps) {
    steps_ = steps_room_.room_for(kSteps);
    if (has_times(request.reach)) return;
    const double factor = static_cast<double>(gap_.between(0, 1));
    for (Index k = 0; k < kSteps; ++k) factors_.each[0][k] = splat(factor);
  }

  // A task has whole lines.
  Findings run(const Task& task) {
    carries_ = carries_room_.room_for(task.lines);
    for (Index i = 0; i < task.lines; ++i) carries_[i] = {};
    first_line_ = task.line, timed_piece_ = -1;
    unsigned found = 0;
    dealer_.deal<false>(request_, task, (task.rows + kSteps - 1) / kSteps,
                        [&](const Job* jobs, Index used) {
                          found |= run_jobs(jobs, used, smaller(task.rows, kSteps));
                        });
    return found;
  }

 private:
  static constexpr Index kSteps = 104;
  using Sums = Fading<Vec, Series>;
  using Wide = Fading<long double, Series>;

  struct Step {
    Sums sums;
    Vec faded;  // from the start of the stretch to its latest value
  };
  struct Carry {
    Wide sums;
    Index row;  // of the latest value
  };

  void find_factors(const Job* jobs, Index steps) {
    bool is_known = true;
    for (Index lane = 0; lane < kLanes; ++lane) is_known &= jobs[lane].piece == timed_piece_;
    if (is_known) return;
    timed_piece_ = jobs[0].piece;
    for (Index lane = 0; lane < kLanes; ++lane) {
      if (jobs[lane].piece != jobs[0].piece) timed_piece_ = -1;
      const Index row = jobs[lane].piece * kSteps, count = smaller(steps, request_.rows - row);
      for (Index k = 0; k < steps; ++k)
        factors_.each[0][k][lane] = k > 0 && k < count ? gap_.elapsed(row + k - 1, row + k) : 0;
    }
    const double rate = gap_.halvings_per_time();
    for (Index k = 0; k < steps; ++k) factors_.each[0][k] = halved(factors_.each[0][k] * rate);
  }

  // Returns the step of each lane's latest value, or -1.
  template <bool Gaps>
  PKAFAST_OUTLINE Vec sum_stretches(Index steps) {
    const auto tiles = tiles_.from(0);
    const Vec* const factors = factors_.each[0];
    Step* const kept = steps_;
    Step step{{}, splat(1)};
    Vec waiting = splat(1), latest = splat(Gaps ? -1 : static_cast<double>(steps - 1));
    for (Index k = 0; k < steps; ++k) {
      Vec values[Series];
      tiles.read(k, values);
      if (k > 0) waiting = Gaps ? waiting * factors[k] : factors[k];
      const Step next{step.sums.with(values, waiting), step.faded * waiting};
      if constexpr (Gaps) {
        const Mask present = are_present<Series>(values);
        step = select_fields(present, next, step), waiting = select(present, splat(1), waiting);
        latest = select(present, splat(static_cast<double>(k)), latest);
      } else {
        step = next;
      }
      assign_fields(kept[k], step);
    }
    return latest;
  }

  // Returns whether some result has faded too far.
  template <bool Gaps>
  PKAFAST_OUTLINE bool report(const Sums& carried, Vec factor, Index steps) {
    const Sums before = carried;
    const Readout readout = request_;
    const Step* const kept = steps_;
    Vec* const results = tiles_.each[0];
    Mask faded{};
    for (Index k = 0; k < steps; ++k) {
      Sums whole = before.followed_by(kept[k].sums, factor * kept[k].faded);
      if (Gaps) whole = select_fields(kept[k].sums.count > 0, whole, before);
      results[k] = whole.result(readout), faded |= whole.has_faded(readout);
    }
    const bool is_ratio = readout.statistic == Moving::correlation || !readout.bias;
    return is_ratio && request_.decay.alpha != 1 && any(faded);
  }

  unsigned run_jobs(const Job* jobs, Index used, Index steps) {
    Stretch lanes[kLanes];
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Index row = jobs[lane].piece * kSteps;
      lanes[lane] = {jobs[lane].offsets, row, row, smaller(row + steps, request_.rows)};
    }
    const unsigned odd = mover_.load<Sums>(lanes, steps, tiles_.each);
    if (has_times(request_.reach)) find_factors(jobs, steps);
    const Vec latest = odd ? sum_stretches<true>(steps) : sum_stretches<false>(steps);

    constexpr int kCount = kFields<Sums>;
    alignas(64) double before[kCount + 1][kLanes] = {};
    for (Index lane = 0; lane < used; ++lane) {
      Carry& carry = carries_[jobs[lane].line - first_line_];
      const Index row = lanes[lane].origin, last = row + static_cast<Index>(latest[lane]);
      const bool has_any = carry.sums.count > 0;
      Wide own;
      for (int f = 0; f < kCount; ++f) {
        before[f][lane] = static_cast<double>(reinterpret_cast<const long double*>(&carry.sums)[f]);
        reinterpret_cast<long double*>(&own)[f] = field(steps_[steps - 1].sums, f)[lane];
      }
      if (has_any) before[kCount][lane] = static_cast<double>(gap_.between(carry.row, row));
      if (last < row) continue;
      carry = {has_any ? carry.sums.followed_by(own, stride_.between(carry.row, last)) : own, last};
    }
    const Sums carried = load_fields<Sums>(before[0], kLanes, kLanes);
    const Vec factor = load(before[kCount]);
    const bool has_faded =
        odd ? report<true>(carried, factor, steps) : report<false>(carried, factor, steps);
    for (Index lane = used; lane < kLanes; ++lane) lanes[lane].last = lanes[lane].origin;
    mover_.store(lanes, steps, tiles_.each[0]);
    return odd | (has_faded ? +kWild : 0);
  }

  const WindowRequest& request_;
  LaneMover mover_;
  // Each remembers its last answer, which with regular times is also the next.
  Fader gap_, stride_;
  JobDealer dealer_;
  Tiles<Series> tiles_;
  Tiles<1> factors_;
  Scratch<Step, 1> steps_room_;
  Scratch<Carry, 1> carries_room_;
  Step* steps_;
  Carry* carries_;
  Index first_line_, timed_piece_;
};

// Returns whether any value was too wild for doubles or infinite, or any weight too faint.
bool fade_in_lanes(const WindowRequest& request) {
  const Findings found = request.inputs[kSecond].data
                             ? run_in_tasks<FadingWindows<2>>(request, request.rows, request.rows)
                             : run_in_tasks<FadingWindows<1>>(request, request.rows, request.rows);
  return found & (kWild | kInfinite);
}

}  // namespace
}  // namespace pkafast
