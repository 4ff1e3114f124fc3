// Windows of a fixed number of rows. Nothing is ever subtracted: with the line cut into blocks,
// each window is the end of one block and the start of the next (van Herk; Gil and Werman). A
// window longer than a block also has a core between them.
#pragma once

#include "windows/cores.hpp"

namespace pkafast {
namespace {

struct Blocks {
  Index window, size, core;
  Index per_job;

  explicit Blocks(const Reach& reach) : window(reach.behind + reach.ahead + 1) {
    // A size that nearly divides the window leaves the core's ends short.
    size = window / ((window + kLongestChain - 1) / kLongestChain);
    core = window - size;
    per_job = core ? 1 : larger(1, kJobRows / size);
  }
  Index job_rows() const { return size * per_job; }

 private:
  // Fits L1, and keeps the lanes out of each other's cache sets.
  static constexpr Index kJobRows = 328;
};

template <class Part>
class CountedWindows {
 public:
  CountedWindows(const WindowRequest& request, const Tree& tree)
      : request_(request),
        tree_(tree),
        blocks_(request.reach),
        needs_all_(!blocks_.core && request.min_count >= static_cast<double>(blocks_.window)),
        mover_(request, false, needs_all_ ? 0 : kNan),
        cores_(request, tree) {
    halves_ = halves_room_.room_for(blocks_.size + 2);
    shares_ = shares_room_.room_for(2 * blocks_.size);
    sizes_ = sizes_room_.room_for(blocks_.size);
    const double window = static_cast<double>(blocks_.window);
    if (Sums::kHasPivot) {
      for (Index k = 0; k < blocks_.size; ++k) {
        shares_[2 * k] = 1 / static_cast<double>(k + 1);
        shares_[2 * k + 1] =
            !blocks_.core ? shares_[2 * k] : 1 / static_cast<double>(blocks_.core + k + 1);
        sizes_[k] = Sizes<double>::of(window - (k + 1), k + 1, 1 / window);
      }
    }
  }

  Findings run(const Task& task) {
    const auto over = [](Index a, Index b) { return (a + b - 1) / b; };
    // Equally long jobs, and enough of them to fill the lanes. The bits do not depend on them.
    const Index all = over(task.rows, blocks_.size), fewest = over(all, blocks_.per_job);
    const Index blocks = over(all, vectors_for(fewest * task.lines) * kLanes / task.lines);
    tiles_.make_room((blocks + 1) * blocks_.size);
    const unsigned found = dealer_.deal(
        request_, task, over(all, blocks), blocks * blocks_.size,
        [&](const Job* jobs, Index used) { return run_jobs(jobs, used, task.row, blocks); });
    return found | cores_.oddities | own_.oddities;
  }

 private:
  using Sums = typename Part::Sums;
  using Value = typename Part::Value;
  using View = typename TilesFor<Part>::View;

  // The tile holds the rows that leave during the first block, and then all that enter.
  unsigned run_jobs(const Job* jobs, Index used, Index first_row, Index blocks) {
    const Index size = blocks_.size, steps = blocks * size;
    Stretch leaving[kLanes], entering[kLanes], results[kLanes];
    Index core_first[kLanes], core_last[kLanes];
    for (Index lane = 0; lane < kLanes; ++lane) {
      const WindowLine* line = jobs[lane].line;
      const Index row = first_row + jobs[lane].piece * steps;
      core_last[lane] = row + request_.reach.ahead;
      core_first[lane] = core_last[lane] - blocks_.core;
      leaving[lane] = {line, row - request_.reach.behind, 0, line->rows};
      entering[lane] = {line, core_last[lane], 0, line->rows};
      results[lane] = {line, row, row, lane < used ? smaller(row + steps, line->rows) : row};
    }
    Part core{};
    bool is_plain = tree_.is_plain;
    for (Index lane = 0; is_plain && lane < kLanes; ++lane) {
      is_plain = leaving[lane].origin >= tree_.origin &&
                 entering[lane].origin + size <= tree_.origin + tree_.leaves * size;
    }
    unsigned odd = mover_.load<Sums, Value>(leaving, size - 1 + (blocks_.core ? 0 : steps),
                                            tiles_.each, is_plain);
    if (blocks_.core) {
      odd |= mover_.load<Sums, Value>(entering, size, tiles_.from(size - 1).each, is_plain);
      core = cores_.cores(jobs, core_first, core_last);
      if (any(core.count < static_cast<double>(blocks_.core)) || cores_.oddities & ~kGaps)
        odd |= kGaps;
    }
    if (request_.min_count > static_cast<double>(blocks_.window)) odd |= kGaps;
    const auto ahead = mover_.look_ahead<Part::kSeries>(entering, results, steps);
    const bool scores = Part::kCanScore && request_.statistic == Moving::score;
    const View own =
        scores && request_.reach.ahead ? own_.load(mover_, results, steps) : tiles_.from(size - 1);
    const auto run = scores ? block_runner<Part::kCanScore>(odd) : block_runner<false>(odd);
    (this->*run)(core, blocks, ahead, own);
    if (needs_all_) {
      for (Index lane = 0; lane < used; ++lane) blank_ends(results[lane], lane);
    }
    mover_.store(results, steps, tiles_.each[0]);
    return odd;
  }

  // Long numbers are too rare to repay the time that compiling every form would take.
  template <bool Scores>
  static PKAFAST_INLINE auto block_runner(bool has_gaps) {
    if (has_gaps) return &CountedWindows::run_blocks<true, Scores>;
    return &CountedWindows::run_blocks<Part::kIsLong, Scores>;
  }

  void blank_ends(const Stretch& results, Index lane) {
    const Index late = larger(results.first, results.line->rows - request_.reach.ahead);
    Vec* const tile = tiles_.each[0];
    for (Index row = results.first; row < smaller(results.last, request_.reach.behind); ++row)
      tile[row - results.first][lane] = kNan;
    for (Index row = late; row < results.last; ++row) tile[row - results.first][lane] = kNan;
  }

  // The end of one block grows backwards as the start of the next grows forwards. Their first
  // halves are kept, to be met by the other's second. Results replace the rows that have left.
  // Without gaps the same arithmetic is done, but all that the counts decide is known beforehand.
  template <bool Gaps, bool Scores>
  PKAFAST_OUTLINE void run_blocks(const Part& core, Index blocks, Lookahead<Part::kSeries> ahead,
                                  View own) {
    const Readout readout = request_;
    const Index size = blocks_.size, half = (size + 1) / 2;
    const double* const shares = shares_;
    const Sizes<double>* const sizes = sizes_;
    const Count<Vec> window(splat(static_cast<double>(blocks_.window)), readout);
    const bool has_core = blocks_.core > 0;
    // Only the sums need keeping unless there are gaps.
    using Saved = std::conditional_t<Gaps, Part, Sums>;
    Saved* const kept = reinterpret_cast<Saved*>(halves_);
    const auto keep = [&](Index at, const Part& part) __attribute__((always_inline)) {
      if constexpr (Gaps) {
        assign_fields(kept[at], part);
      } else {
        assign_fields(kept[at], part.sums);
      }
    };
    const auto recall = [&](Index at, Part now) __attribute__((always_inline)) {
      if constexpr (Gaps) {
        const Part then = kept[at];
        return then;
      } else {
        now.sums = kept[at];
        return now;
      }
    };
    const auto result = [&](const Part& end, const Part& start, Index block,
                            Index k) __attribute__((always_inline)) {
      Value value{};
      if constexpr (Scores) own.read(block * size + k, &value);
      if constexpr (Gaps) return end.result_with(start, readout, Scores ? &value : nullptr);
      const auto joint =
          from_fields<Sizes<Vec>>([&](int f) { return splat(read_as<double>(&sizes[k].a + f)); });
      return end.template read_with<false>(start, joint, window, readout,
                                           Scores ? &value : nullptr);
    };

    for (Index block = 0; block < blocks; ++block) {
      const View tiles = tiles_.from(block * size);
      Part end = core, start{};
      if (!Gaps && !has_core) tiles.read(larger(0, size - 2), end.pivot);
      if (!Gaps) tiles.read(size - 1, start.pivot);
      const auto grow = [&](Part& part, Index step, double share) __attribute__((always_inline)) {
        if constexpr (Gaps) {
          part = with_row(part, tiles, step);
        } else {
          Value values[Part::kSeries];
          tiles.read(step, values);
          part.add(values, splat(share));
        }
      };
      for (Index k = 0; k < half; ++k) {
        if (k > 0) grow(end, size - 1 - k, shares[2 * k - 1]);
        grow(start, size - 1 + k, shares[2 * k]);
        keep(2 * k, end);
        keep(2 * k + 1, start);
        ahead.step();
      }
      if (size % 2) tiles.each[0][half - 1] = result(end, start, block, half - 1);
      for (Index k = half; k < size; ++k) {
        const Index mirror = size - 1 - k;
        ahead.step();
        grow(end, mirror, shares[2 * k - 1]);
        grow(start, size - 1 + k, shares[2 * k]);
        // The last result of a block takes the place of its first row's own value.
        const Vec later = result(recall(2 * mirror, end), start, block, k);
        if (!Scores) tiles.each[0][k] = later;
        tiles.each[0][mirror] = result(end, recall(2 * mirror + 1, start), block, mirror);
        if (Scores) tiles.each[0][k] = later;
      }
    }
  }

  const WindowRequest& request_;
  const Tree& tree_;
  const Blocks blocks_;
  // If so, a window that passes an end of the line gives NaN. The rows beyond are then taken for
  // zeros, because gaps are slower.
  const bool needs_all_;
  LaneMover mover_;
  CoreReader<Part> cores_;
  JobDealer dealer_;
  TilesFor<Part> tiles_;
  OwnValues<Part> own_;
  Scratch<Part, fitting_in<Part>(6)> halves_room_;
  Scratch<double, 128> shares_room_;
  Scratch<Sizes<double>, 64> sizes_room_;
  Part* halves_;
  double* shares_;
  // Of the parts of each window in a block with no gaps.
  Sizes<double>* sizes_;
};

template <class Part>
Findings move_by_count(const WindowRequest& request) {
  const Blocks blocks(request.reach);
  Scratch<double, 8> nodes;
  const Index origin = (request.reach.ahead + blocks.size) % blocks.size;
  Tree tree{origin, blocks.core ? blocks.size : 0, 0, nullptr};
  const Findings found = blocks.core ? grow_tree<Part>(request, tree, nodes) : 0;
  if (found & kStop) return found;
  const Index group = kLanes * blocks.job_rows();
  return found | run_in_tasks<CountedWindows<Part>>(request, request.rows,
                                                    kRowsPerTask / group * group, tree);
}

}  // namespace
}  // namespace pkafast
