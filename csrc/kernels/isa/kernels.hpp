// Gathers the kernels for the instruction set being compiled. They all live in anonymous
// namespaces, so each instruction set keeps its own copy.
#pragma once

#include "cells/arrays.hpp"
#include "cells/standardize.hpp"
#include "covariance/fold.hpp"
#include "covariance/push_row.hpp"
#include "exact/limbs.hpp"
#include "isa/dispatch.hpp"
#include "pairs/fold.hpp"
#include "pushes/push_rows.hpp"
#include "reducers/extrema.hpp"
#include "reducers/moments.hpp"
#include "reducers/total.hpp"
#include "residuals/residuals.hpp"
#include "simd/probes.hpp"
#include "simd/summation.hpp"
#include "walk/integers.hpp"
#include "walk/one_run.hpp"
#include "walk/tree.hpp"
#include "windows/by_time.hpp"
#include "windows/expanding.hpp"
#include "windows/exponential.hpp"

namespace pkafast {
namespace {

template <class Action>
PKAFAST_INLINE auto with_reducer(StateKind kind, Action action) {
  switch (kind) {
    case StateKind::moments4:
      return action(MomentsReducer<4>{});
    case StateKind::moments8:
      return action(MomentsReducer<8>{});
    case StateKind::extrema:
      return action(ExtremaReducer{});
    case StateKind::total:
      return action(TotalReducer<true>{});
    default:
      return action(MomentsReducer<2>{});
  }
}

// A total of values with at most 32 bits needs no compensation.
template <class Action>
PKAFAST_INLINE Findings with_reducer_for(StateKind kind, Type type, Action action) {
  if (kind == StateKind::moments2) return action(MomentsReducer<2>{});
  if (kind == StateKind::total && with_type(type, [](auto x) { return sizeof x <= 4; }))
    return action(TotalReducer<false>{});
  return with_reducer(kind, action);
}

Findings reduce_any_run(const Run& run, StateKind kind, const Output& output) {
  return with_reducer_for(kind, run.values.type, [&](auto reducer) __attribute__((always_inline)) {
    return reduce_run<decltype(reducer)>(run, output);
  });
}

Findings reduce_any(const Plan& plan) {
  if (plan.values > 0 && plan.walk == Walk::integers) {
    return plan.request->kind == StateKind::total
               ? walk_plan<IntegerWalk<TotalReducer<false>>>(plan)
               : walk_plan<IntegerWalk<MomentsReducer<2>>>(plan);
  }
  return with_reducer_for(plan.request->kind, plan.request->inputs[kValues].type,
                          [&](auto reducer) { return reduce_plan<decltype(reducer)>(plan); });
}

void merge_cells(StateKind kind, double* target, const double* source, Index cells) {
  with_reducer(kind, [&](auto reducer) {
    merge_states<typename decltype(reducer)::State>(target, source, cells);
  });
}

constexpr Kernels make_table(const char* isa) {
  return {isa,
          kLanes,
          reduce_any,
          reduce_any_run,
          merge_cells,
          sum_values,
          squares_about,
          products_about,
          run_probe,
          plain_column,
          read_values,
          read_weights,
          weigh_rows,
          kNarrowTable,
          fold_rows,
          centre_table,
          merge_cross,
          unpack_comoments,
          push_row,
          push_rows,
          settle_pending,
          decay_cells,
          report_cells,
          fold_residuals,
          move_in_lanes,
          fade_in_lanes,
          expand_in_lanes,
          fold_gappy_rows,
          merge_states<Pair<Vec>>,
          add_exactly,
          standardize};
}

}  // namespace
}  // namespace pkafast
