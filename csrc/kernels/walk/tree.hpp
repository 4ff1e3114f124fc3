// Merges the blocks of each tile pairwise. Threads take whole subtrees, so the shape of the tree,
// and with it every bit of the result, is the same for any number of them.
#pragma once

#include "threads/threads.hpp"
#include "walk/output.hpp"
#include "walk/panels.hpp"
#include "walk/runs.hpp"

namespace pkafast {
namespace {

// A few milliseconds of work.
constexpr Index kValuesPerPoll = Index{1} << 22;

struct IndexRange {
  Index first, last;
};

// Subtree number `part` of `parts`, a power of two.
constexpr IndexRange subtree(IndexRange range, Index part, Index parts) {
  for (Index bit = parts / 2; bit > 0; bit /= 2) {
    const Index middle = range.first + (range.last - range.first) / 2;
    if (part & bit) {
      range.first = middle;
    } else {
      range.last = middle;
    }
  }
  return range;
}

// Counts values, and asks now and then whether to stop.
struct Progress {
  const Interrupt& interrupt;
  Index since_poll = 0;

  PKAFAST_INLINE Findings after(Index values) {
    since_poll += values;
    if (since_poll < kValuesPerPoll) return 0;
    return poll();
  }
  Findings poll() {
    since_poll = 0;
    return interrupt.requested && interrupt.requested(interrupt.context) ? +kInterrupted : 0;
  }
};

// One thread's means of working through a plan. It takes 40 KiB of stack, so the functions that
// hold one are never inlined into those that lead to another.
template <class Walker>
class Worker {
 public:
  using State = typename Walker::State;
  Findings findings = 0;

  explicit Worker(const Plan& plan)
      : plan_(plan),
        progress_{plan.request->interrupt},
        width_(Walker::states_for(plan, plan.kept[0].step)) {
    const Index levels = 65 - __builtin_clzll(plan.blocks_per_tile);
    stack_ = scratch_.room_for(levels * width_);
  }

  // The states last until the next call.
  State* summarize(const Place& tile, IndexRange blocks) {
    summarize(tile, blocks, stack_);
    return stack_;
  }

  PKAFAST_OUTLINE void complete(IndexRange tiles) {
    for (Index t = tiles.first; t < tiles.last; ++t) {
      const Place tile = locate_tile(plan_, t);
      State* states = summarize(tile, {0, plan_.blocks_per_tile});
      if (findings & kInterrupted) return;
      write(tile, states);
    }
  }

  PKAFAST_OUTLINE void merge_into(const Place& tile, State* target, const State* source) const {
    const Index count = Walker::states_for(plan_, tile.cells);
    for (Index s = 0; s < count; ++s) target[s] = merge(target[s], source[s]);
  }

  PKAFAST_OUTLINE void write(const Place& tile, State* states) {
    const Output output = plan_.request->output;
    const Index stride = plan_.kept[0].axis.stride[kOutput];
    Destination<Vec> destination{output, 0, stride, 0};
    const Index first = tile.offset[kOutput];
    Walker::deliver(plan_, tile.cells, states, [&](const State& state, Index cell, Index lanes) {
      destination.first = first + cell * stride;
      destination.lanes = lanes;
      destination.write(state);
    });
    findings |= destination.findings;
  }

  Findings finish() { return findings | progress_.poll(); }

 private:
  PKAFAST_OUTLINE void summarize(const Place& tile, IndexRange blocks, State* states) {
    if (blocks.last - blocks.first == 1) {
      const Place block = locate_block(plan_, tile, blocks.first);
      Walker::summarize(plan_, block, buffers_, states, findings);
      findings |= progress_.after(block.cells * block.inner * block.outer);
      return;
    }
    summarize(tile, subtree(blocks, 0, 2), states);
    if (findings & kInterrupted) return;
    summarize(tile, subtree(blocks, 1, 2), states + width_);
    merge_into(tile, states, states + width_);
  }

  const Plan& plan_;
  Progress progress_;
  Index width_;
  State* stack_;
  Scratch<State, smaller(16, fitting_in<State>(8))> scratch_;
  Buffers buffers_;
};

// Several tasks per thread, so that a slow or late thread holds nobody up.
constexpr Index kTasksPerThread = 8;

template <class Walker>
Findings share_tiles(const Plan& plan, int threads) {
  const Index tasks = smaller(plan.tiles, kTasksPerThread * threads);
  return for_each_task(tasks, threads, [&](Index task) {
    Worker<Walker> worker(plan);
    worker.complete({plan.tiles * task / tasks, plan.tiles * (task + 1) / tasks});
    return worker.finish();
  });
}

// Finishes the tree of each tile, from the states of its `parts` subtrees.
template <class Walker>
PKAFAST_OUTLINE Findings join_subtrees(const Plan& plan, Index parts, Index width,
                                       typename Walker::State* results) {
  Worker<Walker> worker(plan);
  for (Index t = 0; t < plan.tiles; ++t) {
    const Place tile = locate_tile(plan, t);
    for (Index gap = 1; gap < parts; gap *= 2) {
      for (Index i = 0; i < parts; i += 2 * gap) {
        worker.merge_into(tile, results + i * width, results + (i + gap) * width);
      }
    }
    worker.write(tile, results);
    results += parts * width;
  }
  return worker.findings;
}

template <class Walker>
Findings share_subtrees(const Plan& plan, int threads, Index parts) {
  using State = typename Walker::State;
  const Index width = Walker::states_for(plan, plan.kept[0].step);
  Scratch<State, 1> scratch;
  State* results = scratch.room_for(plan.tiles * parts * width);
  const Findings findings = for_each_task(plan.tiles * parts, threads, [&](Index task) {
    Worker<Walker> worker(plan);
    const IndexRange blocks = subtree({0, plan.blocks_per_tile}, task % parts, parts);
    const State* states = worker.summarize(locate_tile(plan, task / parts), blocks);
    __builtin_memcpy(results + task * width, states, width * sizeof(State));
    return worker.finish();
  });
  if (findings & kInterrupted) return findings;
  return findings | join_subtrees<Walker>(plan, parts, width, results);
}

template <class Walker>
PKAFAST_OUTLINE Findings walk_alone(const Plan& plan) {
  Worker<Walker> worker(plan);
  worker.complete({0, plan.tiles});
  return worker.findings;
}

template <class Walker>
Findings walk_plan(const Plan& plan) {
  const int threads = threads_for(plan.values);
  if (threads == 1) return walk_alone<Walker>(plan);
  Index parts = 1;
  while (plan.tiles * parts < kTasksPerThread * threads && 2 * parts <= plan.blocks_per_tile) {
    parts *= 2;
  }
  return parts == 1 ? share_tiles<Walker>(plan, threads)
                    : share_subtrees<Walker>(plan, threads, parts);
}

template <class Reducer>
Findings reduce_plan(const Plan& plan) {
  if (plan.values > 0) {
    return plan.walk == Walk::runs ? walk_plan<RunWalk<Reducer>>(plan)
                                   : walk_plan<PanelWalk<Reducer>>(plan);
  }
  const Output& output = plan.request->output;
  Destination<Vec> destination{output, 0, 1, 0};
  for (; destination.first < output.cells; destination.first += kLanes) {
    destination.lanes = smaller(kLanes, output.cells - destination.first);
    destination.write(Reducer::empty());
  }
  return destination.findings;
}

}  // namespace
}  // namespace pkafast
