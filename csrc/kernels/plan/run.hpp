// The simplest case of a plan: one cell, whose values lie along one line and fit one block. It
// needs no cuts, no tree and no threads, which take longer to set up than such a block takes to
// sum.
#pragma once

#include "plan/plan.hpp"

namespace pkafast {

// At least one value. The stride is in bytes, and is not negative.
struct Run {
  Operand values;
  Index length, stride;
  bool omit_nan;

  // Order does not matter to a summary, so like any plan it reads memory forwards.
  __attribute__((always_inline)) void lay_along(Index count, Index step) {
    length = count;
    stride = step;
    if (__builtin_expect(step >= 0, 1)) return;
    values.start += (count - 1) * step;
    stride = -step;
  }
};

static inline bool lies_in_place(const Run& run) {
  const Type type = run.values.type;
  return !run.values.byte_swapped &&
         ((type == Type::float64 && run.stride == 8) || (type == Type::float32 && run.stride == 4));
}

// Whether the plan for it would be one block of floats.
static inline bool is_one_block(const Run& run) {
  if (lies_in_place(run)) return run.length <= kRunBlockInPlace;
  return short_integer_size(run.values.type) ? run.length < kShortestIntegerRun
                                             : run.length <= kRunBlock;
}

// Gives the bits that a Request for the same values would. If they are more than one block, it does
// nothing, and returns kNeedsPlan. The floating-point mode must be the default one.
Findings reduce(const Run& run, StateKind kind, const Output& output);

// For tests. With false, every run needs a plan.
void use_runs(bool are_used);
bool are_runs_used();

}  // namespace pkafast
