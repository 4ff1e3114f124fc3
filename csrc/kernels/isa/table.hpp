// Gathers the kernels for the instruction set being compiled. They all live in anonymous
// namespaces, so each instruction set keeps its own copy.
#pragma once

#include "dispatch.hpp"
#include "probes.hpp"
#include "reducers/extrema.hpp"
#include "reducers/moments.hpp"
#include "reducers/total.hpp"
#include "simd/summation.hpp"
#include "walk/tree.hpp"

namespace pkafast {
namespace {

template <class Action>
auto with_reducer(StateKind kind, Action action) {
  switch (kind) {
    case StateKind::moments4:
      return action(MomentsReducer<4>{});
    case StateKind::moments8:
      return action(MomentsReducer<8>{});
    case StateKind::extrema:
      return action(ExtremaReducer{});
    case StateKind::total:
      return action(TotalReducer{});
    default:
      return action(MomentsReducer<2>{});
  }
}

Findings reduce_any(const Plan& plan) {
  return with_reducer(plan.request->kind,
                      [&](auto reducer) { return reduce_plan<decltype(reducer)>(plan); });
}

void merge_cells(StateKind kind, double* target, const double* source, Index cells) {
  with_reducer(kind, [&](auto reducer) {
    using State = typename decltype(reducer)::State;
    for (Index i = 0; i < cells; i += kLanes) {
      const Index lanes = smaller(kLanes, cells - i);
      const State merged = merge(load_fields<State>(target + i, cells, lanes),
                                 load_fields<State>(source + i, cells, lanes));
      store_fields(merged, target + i, cells, 1, lanes);
    }
  });
}

constexpr Kernels make_table(const char* isa) {
  return {isa, kLanes, reduce_any, merge_cells, sum_values, pairwise_sum<SquaresAbout>, run_probe};
}

}  // namespace
}  // namespace pkafast
