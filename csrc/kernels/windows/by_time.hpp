// Windows whose lengths vary: the blocks of by_count.hpp, cut wherever the times say.
#pragma once

#include "windows/by_count.hpp"

namespace pkafast {
namespace {

// The windows of `rows` rows from `row`. Each starts among the rows before `core`, or at it, and
// holds all from there to `joint`.
struct TimedCut {
  Index row, rows, core, joint;
};

template <class Part>
class TimedWindows {
 public:
  TimedWindows(const WindowRequest& request, const Tree& tree)
      : request_(request), mover_(request), cores_(request, tree), tiles_(kLongestChain) {
    const Index rows = smaller(request.rows, kRowsPerTask);
    starts_ = edges_.room_for(2 * rows);
    ends_ = starts_ + rows;
    cuts_ = cuts_room_.room_for(rows);
    suffixes_ = parts_.room_for(2 * (kLongestChain + 1));
    prefixes_ = suffixes_ + kLongestChain + 1;
  }

  Findings run(const Task& task) {
    if (task.row != first_row_) cut_up(task);
    const unsigned found =
        dealer_.deal(request_, task, cut_count_, 0,
                     [&](const Job* jobs, Index used) { return run_jobs(jobs, used); });
    return found | cores_.oddities | own_.oddities;
  }

 private:
  using Sums = typename Part::Sums;
  using Value = typename Part::Value;

  void cut_up(const Task& task) {
    first_row_ = task.row;
    cut_count_ = 0;
    find_windows(request_, task.row, task.rows, starts_, ends_);
    for (Index row = 0, next; row < task.rows; row = next) {
      const Index joint = larger(starts_[row], ends_[row] - 1);
      const Index last_start = smaller(joint, starts_[row] + kLongestChain);
      const Index limit = smaller(task.rows, row + kLongestChain);
      next = row + 1;
      while (next < limit && starts_[next] <= last_start && ends_[next] <= joint + kLongestChain)
        ++next;
      cuts_[cut_count_++] = {row, next - row, last_start == joint ? joint : starts_[next - 1],
                             joint};
    }
  }

  static PKAFAST_INLINE Part gathered(const Part* table, const Index* places) {
    return from_fields<Part>(
        [&](int f) { return picked(reinterpret_cast<const Vec*>(table) + f, places, kEachLane); });
  }

  template <int... Lane>
  static PKAFAST_INLINE Vec picked(const Vec* first, const Index* places,
                                   std::integer_sequence<int, Lane...>) {
    return Vec{first[places[Lane] * kFields<Part>][Lane]...};
  }

  unsigned run_jobs(const Job* jobs, Index used) {
    Stretch leaving[kLanes], entering[kLanes], results[kLanes];
    Index core_first[kLanes], joint[kLanes], first[kLanes], last[kLanes];
    Index back = 0, forth = 0, steps = 0;
    bool has_core = false;
    for (Index lane = 0; lane < kLanes; ++lane) {
      const TimedCut& cut = cuts_[jobs[lane].piece];
      core_first[lane] = cut.core;
      joint[lane] = cut.joint;
      has_core |= cut.core < cut.joint;
      first[lane] = cut.row;
      last[lane] = cut.row + cut.rows - 1;
      back = larger(back, cut.core - starts_[first[lane]]);
      forth = larger(forth, ends_[last[lane]] - cut.joint);
      steps = larger(steps, cut.rows);
    }
    for (Index lane = 0; lane < kLanes; ++lane) {
      const WindowLine* line = jobs[lane].line;
      const Index row = first_row_ + first[lane];
      leaving[lane] = {line, core_first[lane] - back, 0, request_.rows};
      entering[lane] = {line, joint[lane], 0, request_.rows};
      results[lane] = {line, row, row, lane < used ? first_row_ + last[lane] + 1 : row};
    }

    const auto tiles = tiles_.from(0);
    unsigned odd = mover_.load<Sums, Value>(leaving, back, tiles_.each);
    Part end = has_core ? cores_.cores(jobs, core_first, joint) : Part{}, start{};
    assign_fields(suffixes_[0], end);
    for (Index k = 1; k <= back; ++k) {
      end = with_row(end, tiles, back - k);
      assign_fields(suffixes_[k], end);
    }

    odd |= mover_.load<Sums, Value>(entering, forth, tiles_.each);
    const bool ends_vary = !ends_with_own_row(request_.reach);
    const Readout readout = request_;
    const bool scores = Part::kCanScore && readout.statistic == Moving::score;
    const auto own_tiles = scores && ends_vary ? own_.load(mover_, results, steps) : tiles;
    if (ends_vary) {
      assign_fields(prefixes_[0], start);
      for (Index k = 0; k < forth; ++k) {
        start = with_row(start, tiles, k);
        assign_fields(prefixes_[k + 1], start);
      }
    }
    for (Index k = 0; k < steps; ++k) {
      Index places[kLanes];
      if (ends_vary) {
#pragma GCC unroll 8
        for (Index lane = 0; lane < kLanes; ++lane)
          places[lane] = ends_[smaller(first[lane] + k, last[lane])] - joint[lane];
        start = gathered(prefixes_, places);
      } else {
        start = with_row(start, tiles, k);
      }
#pragma GCC unroll 8
      for (Index lane = 0; lane < kLanes; ++lane)
        places[lane] = core_first[lane] - starts_[smaller(first[lane] + k, last[lane])];
      Part suffix = gathered(suffixes_, places);
      // The pivots of a lane's parts are all one, or unused.
      for (int s = 0; s < Part::kSeries; ++s) suffix.pivot[s] = end.pivot[s];
      Value own{};
      if (scores) own_tiles.read(k, &own);
      tiles.each[0][k] = suffix.result_with(start, readout, scores ? &own : nullptr);
    }
    mover_.store(results, steps, tiles_.each[0]);
    return odd;
  }

  const WindowRequest& request_;
  LaneMover mover_;
  CoreReader<Part> cores_;
  JobDealer dealer_;
  TilesFor<Part> tiles_;
  OwnValues<Part> own_;
  Scratch<Index, 8> edges_;
  Scratch<TimedCut, 8> cuts_room_;
  Scratch<Part, 1> parts_;
  Index *starts_, *ends_, first_row_ = -1, cut_count_ = 0;
  TimedCut* cuts_;
  Part *suffixes_, *prefixes_;
};

template <class Part>
Findings move_by_time(const WindowRequest& request) {
  Scratch<double, 8> nodes;
  const bool has_cores = may_exceed(request.reach, request.rows, kLongestChain);
  Tree tree{0, has_cores ? kLongestChain : 0, 0, nullptr};
  const Findings found = has_cores ? grow_tree<Part>(request, tree, nodes) : 0;
  if (found & kStop) return found;
  return found | run_in_tasks<TimedWindows<Part>>(request, request.rows, kRowsPerTask, tree);
}

// Returns whether any value was too wild for doubles.
bool move_in_lanes(const WindowRequest& request) {
  const Findings found = with_part_family(request.statistic, [&](auto family) {
    return in_narrowest_values([&](auto value) {
      using Part = typename decltype(family)::template Of<Vec, decltype(value)>;
      return has_times(request.reach) ? move_by_time<Part>(request) : move_by_count<Part>(request);
    });
  });
  return found & kWild;
}

}  // namespace
}  // namespace pkafast
