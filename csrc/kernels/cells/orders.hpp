// Kernels exist for orders 2, 4 and 8, and the orders between round up. Saved state relies on this.
#pragma once

#include "pkafast/moments.hpp"
#include "plan/request.hpp"

namespace pkafast {

static constexpr int stored_order(int order) { return order <= 2 ? 2 : order <= 4 ? 4 : 8; }

// Calls action with an empty Moments of the order that is stored for `order`.
template <class Action>
PKAFAST_INLINE auto with_moments(int order, Action action) {
  return order <= 2   ? action(Moments<2>{})
         : order <= 4 ? action(Moments<4>{})
                      : action(Moments<8>{});
}

template <int Order>
constexpr StateKind kind_of(const Moments<Order>&) {
  return Order == 2 ? StateKind::moments2 : Order == 4 ? StateKind::moments4 : StateKind::moments8;
}

}  // namespace pkafast
