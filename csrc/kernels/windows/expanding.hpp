// Expanding windows that go on from an earlier call. Each lane sums a short stretch from nothing,
// and those sums carry the line's summary past the stretch. Each row's window is then the summary
// before its stretch, joined with the start of that.
#pragma once

#include "windows/carries.hpp"
#include "windows/tasks.hpp"

namespace pkafast {
namespace {

template <class Family>
class ExpandingWindows {
 public:
  explicit ExpandingWindows(const WindowRequest& request)
      : request_(request), steps_(smaller(request.rows, kSteps)), mover_(request), tiles_(steps_) {}

  // A task has whole lines.
  Findings run(const Task& task) {
    return dealer_.template deal<false>(
        request_, task, (task.rows + kSteps - 1) / kSteps, kSteps,
        [&](const Job* jobs, Index used) { return run_jobs(jobs, used); });
  }

 private:
  static constexpr Index kSteps = 328;
  using Part = typename Family::template Of<Vec>;
  using WidePart = typename Family::template Of<Wide>;
  using Sums = typename Part::Sums;
  using Carry = ExpandingCarry<WidePart>;

  static WidePart from_lane(const Part& parts, Index lane) {
    Wide fields[kFields<Part>];
    for (int f = 0; f < kFields<Part>; ++f) fields[f] = field(parts, f)[lane];
    return read_as<WidePart>(fields);
  }

  // A pivot and a mean in doubles hold the mean as well as Wide does, and so do the two halves of a
  // sum.
  static void put_in_lane(const WidePart& part, Index lane, Vec* fields) {
    const auto wide_field = [&](int f) { return read_as<Wide>(&part.count + f); };
    for (int f = 0; f < kFields<Part>; ++f) fields[f][lane] = wide_field(f).rounded().high;
    for (int s = 0; s < Part::kSeries; ++s) {
      const int high = Sums::kHasPivot ? 1 + s : 2, low = high + Part::kSeries;
      const Wide both = wide_field(high) + wide_field(low);
      if (!is_finite(both)) continue;
      fields[high][lane] = both.rounded().high;
      fields[low][lane] = both.rounded().low;
    }
  }

  PKAFAST_OUTLINE Part summary() const {
    const auto tiles = tiles_.from(0);
    Part part{};
    for (Index k = 0; k < steps_; ++k) part = with_row(part, tiles, k);
    return part;
  }

  // Puts the results in place of the values.
  PKAFAST_OUTLINE void report(const Part& before) {
    const auto tiles = tiles_.from(0);
    const Readout readout = request_;
    const bool scores = readout.statistic == Moving::score;
    const bool holds_own = holds_right_edge(request_.reach.closed);
    Part start{};
    for (Index k = 0; k < steps_; ++k) {
      const Vec own = tiles.each[0][k];
      const Part next = with_row(start, tiles, k);
      if (holds_own) start = next;
      tiles.each[0][k] = before.result_with(start, readout, scores ? &own : nullptr);
      start = next;
    }
  }

  unsigned run_jobs(const Job* jobs, Index used) {
    Stretch lanes[kLanes];
    for (Index lane = 0; lane < kLanes; ++lane) lanes[lane] = piece_of(jobs[lane], kSteps);
    const unsigned odd = mover_.load<Sums, Vec>(lanes, steps_, tiles_.each);
    const bool may_be_wild = odd & kWild || may_pass_doubles(request_);
    const Part own = summary();
    Vec before[kFields<Part>] = {};
    for (Index lane = 0; lane < kLanes; ++lane) {
      Stretch& stretch = lanes[lane];
      const Index first = stretch.first, last = stretch.last;
      stretch.last = first;  // no results, unless doubles serve
      if (lane >= used) continue;
      const Index place = place_of_carry(request_, jobs[lane].number);
      Carry& carry = static_cast<Carry*>(request_.carried.after)[place];
      if (first == 0) carry = static_cast<const Carry*>(request_.carried.before)[place];
      if (odd & kLong || carry.is_wild != 0 ||
          (may_be_wild && WideLine<Sums>(request_, *stretch.line).has_wild(first, last))) {
        carry.walk(request_, *stretch.line, first, last);
        continue;
      }
      stretch.last = last;
      put_in_lane(carry.whole, lane, before);
      carry.whole = carry.whole.joined(from_lane(own, lane));
    }
    report(read_as<Part>(before));
    mover_.store(lanes, steps_, tiles_.each[0]);
    return 0;
  }

  const WindowRequest& request_;
  const Index steps_;
  LaneMover mover_;
  JobDealer dealer_;
  TilesFor<Part> tiles_;
};

void expand_in_lanes(const WindowRequest& request) {
  with_part_family(request.statistic, [&](auto family) {
    run_in_tasks<ExpandingWindows<decltype(family)>>(request, request.rows, request.rows);
  });
}

}  // namespace
}  // namespace pkafast
