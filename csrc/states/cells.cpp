#include "states/cells.hpp"

#include <cmath>

#include "isa/dispatch.hpp"

namespace pkafast {

void CellView::copy_fields(double* to) const {
  for (Index field = 0; field < layout.fields(); ++field) {
    for (Index i = 0; i < outer; ++i) to = std::copy_n(run(i) + field * field_stride, inner, to);
  }
}

Cells::Cells(Layout layout, const Shape& shape, Buffer saved)
    : layout(layout), shape(shape), count(product_of(shape)), fields(std::move(saved)) {
  check_saved(data(), layout, count);
}

void Cells::clear() {
  double* const minima = std::fill_n(data(), layout.moment_fields() * count, 0);
  if (!layout.extrema) return;
  std::fill_n(minima, count, kInfinity);
  std::fill_n(minima + count, count, -kInfinity);
}

bool Cells::has_weight() const {
  return std::any_of(data() + count, data() + 2 * count, [](double weight) { return weight != 0; });
}

void Cells::merge(const Cells& other) {
  if (layout.order > 1) check_capacity(data(), other.data(), count);
  merge_fields(data(), other.data(), layout, count);
  most_ = INT64_MAX;
}

void Cells::allow_for(Index observations) {
  if (most_ > INT64_MAX - observations) {
    most_ = fullest(data(), count).count;
    if (most_ > INT64_MAX - observations) refuse_count();
  }
  most_ += observations;
}

Moments<> fullest(const double* fields, Index cells) {
  Moments<> most{};
  for (Index i = 0; i < cells; ++i) {
    const auto cell = load_cell<Moments<>>(fields, cells, i);
    most.count = std::max(most.count, cell.count);
    most.weight.high = std::max(most.weight.high, cell.weight.high);
  }
  return most;
}

void check_capacity(const double* a, const double* b, Index cells) {
  for (Index i = 0; i < cells; ++i) {
    const auto part = load_cell<Moments<>>(b, cells, i);
    check_capacity(load_cell<Moments<>>(a, cells, i), part.count, part.weight.high);
  }
}

void check_saved(const double* fields, Index cells) {
  for (Index i = 0; i < cells; ++i) {
    const auto state = load_cell<Moments<>>(fields, cells, i);
    const auto [weight, rounding] = state.weight;
    const bool has_fair_weight = is_finite(weight) && std::fabs(rounding) <= weight * 0x1p-40;
    if (state.count < 0 || !has_fair_weight || (state.count == 0 && weight > 0) ||
        is_negative(state.central_sums[0]))
      refuse("a count, weight or sum of squares is impossible");
  }
}

void check_saved(const double* fields, Layout layout, Index cells) {
  check_saved(fields, cells);
  check_saved_halves(fields + kFirstSum * cells, (layout.moment_fields() - kFirstSum) / 2, cells);
  if (!layout.extrema) return;
  for (Index i = 0; i < cells; ++i) {
    const auto [least, most] =
        load_cell<Extrema<>>(fields + layout.moment_fields() * cells, cells, i);
    if (least > most && load_cell<Moments<>>(fields, cells, i).weight.high > 0 && is_finite(least))
      refuse("a minimum is above its maximum");
  }
}

void check_saved_halves(const double* halves, Index numbers, Index cells) {
  for (Index k = 0; k < numbers; ++k) {
    for (Index i = 0; i < cells; ++i) {
      const auto [high, low] = load_cell<Twofold<>>(halves + 2 * k * cells, cells, i);
      if (is_finite(high) && !is_finite(low))
        refuse("a finite number has a rounding error that is not finite");
    }
  }
}

void merge_fields(double* target, const double* source, Layout layout, Index cells) {
  if (cells == 1 && layout.order > 1) {
    with_moments(layout.order, [&](auto empty) {
      using State = decltype(empty);
      store_cell(merge(load_cell<State>(target), load_cell<State>(source)), target);
    });
  } else {
    kernels().merge_cells(layout.kind(), target, source, cells);
  }
  if (const Index at = layout.moment_fields() * cells; layout.extrema)
    kernels().merge_cells(StateKind::extrema, target + at, source + at, cells);
}

void merge_one(double* target, const double* source, Layout layout) {
  const auto part = load_cell<Moments<>>(source);
  check_capacity(load_cell<Moments<>>(target), part.count, part.weight.high);
  merge_fields(target, source, layout, 1);
}

void decay_fields(double* fields, Layout layout, Index cells, double factor) {
  if (cells != 1) return kernels().decay_cells(fields, cells, layout.order, factor);
  with_moments(layout.order, [&](auto empty) {
    auto& cell = only_cell<decltype(empty)>(fields);
    cell = decayed(cell, factor);
  });
}

void push_number(double* fields, Layout layout, NanPolicy policy, Twofold<> value, double weight) {
  const bool is_nan = value.high != value.high;
  if (weight < 0) refuse_weights();
  if (is_nan && weight > 0) accepted(kSawNan, policy);
  if (weight == 0 || (is_nan && policy == NanPolicy::omit)) return;
  with_moments(layout.order, [&](auto empty) {
    auto& cell = only_cell<decltype(empty)>(fields);
    check_capacity(cell, 1, weight);
    cell = with_observation(cell, value, weight);
  });
  double* extrema = fields + layout.moment_fields();
  if (layout.extrema)
    store_cell(merge(load_cell<Extrema<>>(extrema), {value.high, value.high}), extrema);
}

}  // namespace pkafast
