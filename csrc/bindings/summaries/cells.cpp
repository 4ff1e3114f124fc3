#include "summaries/cells.hpp"

#include <cmath>

#include "isa/dispatch.hpp"

namespace pkafast {

Buffer Buffer::zeros(npy_intp size) {
  if (size > kLocal) return of(checked(PyArray_ZEROS(1, &size, NPY_DOUBLE, 0)));
  Buffer buffer(size);
  return std::fill_n(buffer.local_, kLocal, 0), buffer;
}

Buffer Buffer::of(py::handle array) {
  Buffer buffer;
  buffer.size_ = Doubles(array).size, buffer.array_ = held(array);
  return buffer;
}

py::object Buffer::copied(const Shape& shape) const {
  py::object array = new_array(shape.size(), shape.data(), NPY_DOUBLE);
  return std::copy_n(data(), size_, Doubles(array).data), array;
}

py::object CellView::fields() const {
  const Shape whole = shape.stacked(layout.fields());
  py::object array = new_array(whole.size(), whole.data(), NPY_DOUBLE);
  double* to = Doubles(array).data;
  for (Index field = 0; field < layout.fields(); ++field) {
    for (Index i = 0; i < outer; ++i) to = std::copy_n(run(i) + field * field_stride, inner, to);
  }
  return array;
}

Cells::Cells(Layout layout, py::handle saved) : layout(layout) {
  PyArrayObject* array = as_array(saved);
  if (PyArray_TYPE(array) != NPY_DOUBLE || !PyArray_NDIM(array) ||
      PyArray_DIM(array, 0) != layout.fields())
    bad_value("the moments have the wrong dtype or shape");
  shape = shape_of(array).of_row();
  count = product_of(shape), fields = Buffer::of(saved);
  check_saved(data(), count);
  check_saved_halves(data() + kFirstSum * count, (layout.moment_fields() - kFirstSum) / 2, count);
  for (Index i = 0; layout.extrema && i < count; ++i) {
    const auto [least, most] =
        load_cell<Extrema<>>(data() + layout.moment_fields() * count, count, i);
    if (least > most && (*this)[i].weight.high > 0 && is_finite(least))
      bad_value("a minimum is above its maximum");
  }
}

void Cells::clear() {
  double* rest = std::fill_n(data(), layout.moment_fields() * count, 0);
  if (layout.extrema) std::fill_n(std::fill_n(rest, count, kInfinity), count, -kInfinity);
}

bool Cells::has_weight() const {
  return std::any_of(data() + count, data() + 2 * count, [](double weight) { return weight != 0; });
}

void Cells::merge_one(const double* other) {
  double* const fields = data();
  const auto part = load_cell<Moments<>>(other);
  check_capacity(load_cell<Moments<>>(fields), part.count, part.weight.high);
  merge_fields(fields, other, layout, 1);
  most_ = INT64_MAX;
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
      bad_value("a count, weight or sum of squares is impossible");
  }
}

void check_saved_halves(const double* halves, Index numbers, Index cells) {
  for (Index k = 0; k < numbers; ++k) {
    for (Index i = 0; i < cells; ++i) {
      const auto [high, low] = load_cell<Twofold<>>(halves + 2 * k * cells, cells, i);
      if (is_finite(high) && !is_finite(low))
        bad_value("a finite number has a rounding error that is not finite");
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

void decay_fields(double* fields, Layout layout, Index cells, double factor) {
  if (cells != 1) return kernels().decay_cells(fields, cells, layout.order, factor);
  with_moments(layout.order, [&](auto empty) {
    auto& cell = only_cell<decltype(empty)>(fields);
    cell = decayed(cell, factor);
  });
}

void push_number(double* fields, Layout layout, NanPolicy policy, Twofold<> value, double weight) {
  const bool is_nan = value.high != value.high;
  accepted((weight < 0 ? +kBadWeight : 0) | (is_nan && weight > 0 ? +kSawNan : 0), policy);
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
