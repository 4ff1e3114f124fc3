// Ageing and reading an array of states, a vector of cells at a time.
#pragma once

#include "cells/orders.hpp"
#include "walk/output.hpp"

namespace pkafast {
namespace {

// As `times` does.
PKAFAST_INLINE Twofold<Vec> scaled(Twofold<Vec> a, Vec factor) {
  const Vec product = a.high * factor;
  const Vec low = a.low * factor - less_product(product, a.high, factor);
  return finite_or(normalized(product, low), product);
}

template <int Order>
void decay_all(double* states, Index cells, double factor, const Moments<Order>&) {
  in_vectors(cells, [&](Index i, Index lanes) __attribute__((always_inline)) {
    auto state = load_fields<Moments<Order, Vec>>(states + i, cells, lanes);
    const auto [squares, pairs] = weight_products(state);
    state.weight = scaled(state.weight, splat(factor));
    state.sum_of_weights_squared =
        packed<Vec>({squares * factor * factor, pairs * factor * factor}, state.weight.high);
    for (Twofold<Vec>& sum : state.central_sums) sum = scaled(sum, splat(factor));
    Moments<Order, Vec> forgotten{};
    forgotten.count = state.count;
    const Mask is_faint = state.weight.high < (factor < 1 ? kFaintestWeight : 0);
    store_fields(select_fields(is_faint, forgotten, state), states + i, cells, 1, lanes);
  });
}

// What `decayed` gives for each cell.
void decay_cells(double* states, Index cells, int order, double factor) {
  with_moments(order, [&](auto empty) { decay_all(states, cells, factor, empty); });
}

void report_cells(const double* states, Index field_stride, const Output& output) {
  double* out = static_cast<double*>(output.data);
  const Statistic statistic = output.statistic;
  const double ddof = output.ddof;
  in_vectors(output.cells, [&](Index i, Index lanes) __attribute__((always_inline)) {
    const auto state = load_fields<Moments<2, Vec>>(states + i, field_stride, lanes);
    const Vec result = statistic == Statistic::mean ? mean(state) : variance(state, ddof);
    store_first(statistic == Statistic::deviation ? square_root(result) : result, out + i, 1,
                lanes);
  });
}

}  // namespace
}  // namespace pkafast
