#include "sparse/sparse.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "cells/orders.hpp"
#include "isa/dispatch.hpp"
#include "pkafast/extrema.hpp"

namespace pkafast {
namespace {

constexpr Index kEntriesAtOnce = 512;

Index pick(Follows follows, Index line, Index place) {
  return follows == Follows::line ? line : follows == Follows::place ? place : 0;
}

void require_inside(bool holds) {
  if (!holds) throw std::invalid_argument("the sparse matrix is damaged: an index is out of range");
}

// Calls visit(line, place, value) for each entry. A value's low half is read only if `ReadsLow`.
template <bool ReadsLow, class Visit>
PKAFAST_INLINE bool each_entry(const SparseMatrix matrix, Visit visit) {
  const Kernels& simd = kernels();
  const double* plain = simd.plain_column(matrix.entries, 0);
  double converted[kEntriesAtOnce], low[kEntriesAtOnce];
  const Index last = matrix.starts[matrix.lines];
  require_inside(matrix.starts[0] >= 0 && last <= matrix.entries.rows.length);
  for (Index first = matrix.starts[0], line = 0; first < last; first += kEntriesAtOnce) {
    const Index count = std::min(kEntriesAtOnce, last - first);
    const bool inexact =
        !plain && simd.read_values(matrix.entries, 0, first, count, converted, low);
    if (inexact && !ReadsLow) return false;
    const double* values = plain ? plain + first : converted;
    for (Index i = 0; i < count;) {
      while (matrix.starts[line + 1] <= first + i) ++line;
      for (const Index end = std::min(count, matrix.starts[line + 1] - first); i < end; ++i) {
        const Index place = matrix.places[first + i];
        require_inside(static_cast<std::uint64_t>(place) <
                       static_cast<std::uint64_t>(matrix.line_length));
        const double value = read_as<double>(values + i);
        visit(line, place, Twofold<>{value, inexact && is_finite(value) ? low[i] : 0});
      }
    }
  }
  return true;
}

// Where most values are zero, zero is a good pivot. Compensated sums of x and x^2 about it need no
// count, and no work for the zeros. Returns which cells they could not settle.
template <Follows Cell>
std::vector<bool> sum_about_zero(const SparseRequest& request) {
  using Both = double __attribute__((vector_size(16)));
  const SparseMatrix& matrix = request.matrix;
  const Index cells = choices(matrix, Cell);
  std::vector<Twofold<Both>> sums(cells);
  std::vector<Index> omitted(matrix.entries.omit_nan ? cells : 0);
  std::vector<bool> unsettled(cells);
  const bool omit_nan = matrix.entries.omit_nan;
  Twofold<Both>* const all = sums.data();
  const bool fit = each_entry<false>(matrix, [&](Index line, Index place, Twofold<> value) {
    const Index cell = pick(Cell, line, place);
    const double x = value.high, square = x * x;
    if (__builtin_expect(!(square > 1e-250), 0)) {
      if (x != x && omit_nan) {
        ++omitted[cell];
        return;
      }
      if (x != 0) unsettled[cell] = true;
    }
    const Twofold<Both> sum = exact_sum(all[cell].high, Both{x, square});
    all[cell] = {sum.high, all[cell].low + sum.low};
  });
  if (!fit) return std::vector<bool>(cells, true);

  const Index offered = matrix.lines * matrix.line_length / cells;
  for (Index cell = 0; cell < cells; ++cell) {
    const Index count = offered - (omit_nan ? omitted[cell] : 0);
    const Both sum = sums[cell].high + sums[cell].low;
    const double power_sums[] = {static_cast<double>(count), sum[0], sum[1]};
    const auto state = from_power_sums<2>(count, power_sums[0], 0.0, power_sums);
    // The comparison fails for NaN too.
    if (!(state.central_sums[0].high >= sum[1] / 3)) unsettled[cell] = true;
    store_cell(state, request.moments, cells, cell);
  }
  return unsettled;
}

// The state of zeros in all the places that a cell has.
template <int Order>
Moments<Order> all_zeros(const SparseRequest& request, Index cells, Findings& findings) {
  const Index offered = request.matrix.lines * request.matrix.line_length / cells;
  const Index weights = choices(request.matrix, request.weight);
  Moments<Order> zeros{};
  if (offered <= 0) return zeros;
  for (Index i = 0; i < weights; ++i) {
    const double weight = request.weights ? request.weights[i] : 1;
    const Index repeats = offered / weights;
    if (!(weight >= 0 && weight < kInfinity)) findings |= kBadWeight;
    if (!(weight > 0)) continue;
    const double times_over = static_cast<double>(repeats);
    zeros = merge(zeros,
                  {repeats, times({weight, 0}, times_over), weight * weight * times_over, {}, {}});
  }
  if (!is_finite(zeros.weight.high)) findings |= kBadWeight;
  return zeros;
}

// The weights of the places that hold an entry, whether or not that is omitted.
struct Stored {
  Index count;
  Twofold<> weight;
  double weight_squares;
  bool is_tiny, has_omitted;
};

template <int Order>
Moments<Order> with_zeros(const Moments<Order>& entries, const Stored& stored,
                          const Moments<Order>& places, Findings& findings) {
  Moments<Order> zeros{};
  zeros.count = places.count - stored.count;
  if (zeros.count == 0) return entries;
  zeros.weight = plus(places.weight, {-stored.weight.high, -stored.weight.low});
  if (zeros.weight.high < places.weight.high * 0x1p-50) {
    findings |= kInterrupted;
    return entries;
  }
  const double whole = zeros.weight.high * zeros.weight.high;
  zeros.sum_of_weights_squared = std::clamp(weight_products(places).squares - stored.weight_squares,
                                            whole / static_cast<double>(zeros.count), whole);
  Moments<Order> state = merge(entries, zeros);
  if (!stored.has_omitted) state.sum_of_weights_squared = places.sum_of_weights_squared;
  return state;
}

// Merges entry by entry, and then the zeros all at once.
template <int Order>
Findings merge_entries(const SparseRequest& request, const std::vector<bool>& wanted,
                       const Moments<Order>&) {
  const Index cells = wanted.size();
  Findings findings = 0;
  const Moments<Order> places = all_zeros<Order>(request, cells, findings);
  if (findings) return findings;
  std::vector<Stored> stored(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    if (wanted[cell]) store_cell(Moments<Order>{}, request.moments, cells, cell);
    if (request.extrema) store_cell(Extrema<>{kInfinity, -kInfinity}, request.extrema, cells, cell);
  }
  const auto include_in_extrema = [&](Index cell, double value) {
    if (!request.extrema) return;
    store_cell(merge(load_cell<Extrema<>>(request.extrema, cells, cell), {value, value}),
               request.extrema, cells, cell);
  };

  each_entry<true>(request.matrix, [&](Index line, Index place, Twofold<> value) {
    const Index cell = pick(request.cell, line, place);
    if (!wanted[cell]) return;
    const double weight = request.weights ? request.weights[pick(request.weight, line, place)] : 1;
    if (weight == 0) return;
    Stored& own = stored[cell];
    ++own.count;
    own.weight = plus(own.weight, weight);
    own.weight_squares += weight * weight;
    value = {value.high * request.scale, value.low * request.scale};
    if (std::isnan(value.high) && request.matrix.entries.omit_nan) {
      own.has_omitted = true;
      return;
    }
    if (!is_finite(value.high)) findings |= std::isnan(value.high) ? kSawNan : kSawInfinity;
    own.is_tiny |= value.high != 0 && std::fabs(value.high) < (Order == 2 ? 1e-120 : 1e-50);
    const auto state = load_cell<Moments<Order>>(request.moments, cells, cell);
    store_cell(with_observation(state, value, weight), request.moments, cells, cell);
    include_in_extrema(cell, value.high);
  });

  for (Index cell = 0; cell < cells; ++cell) {
    if (!wanted[cell]) continue;
    require_inside(stored[cell].count <= places.count);
    const auto entries = load_cell<Moments<Order>>(request.moments, cells, cell);
    const Moments<Order> state = with_zeros(entries, stored[cell], places, findings);
    store_cell(state, request.moments, cells, cell);
    if (stored[cell].count < places.count) include_in_extrema(cell, 0);
    if (stored[cell].is_tiny && state.central_sums[0].high < 1e-100) findings |= kOutOfRange;
  }
  return findings;
}

}  // namespace

Findings reduce_sparse(const SparseRequest& request) {
  const Index cells = choices(request.matrix, request.cell);
  if (cells == 0) return 0;
  const bool plain =
      request.order <= 2 && !request.weights && !request.extrema && request.scale == 1;
  const auto quickly = request.cell == Follows::line    ? sum_about_zero<Follows::line>
                       : request.cell == Follows::place ? sum_about_zero<Follows::place>
                                                        : sum_about_zero<Follows::nothing>;
  const std::vector<bool> wanted = plain ? quickly(request) : std::vector<bool>(cells, true);
  if (std::find(wanted.begin(), wanted.end(), true) == wanted.end()) return 0;
  return with_moments(request.order,
                      [&](auto empty) { return merge_entries(request, wanted, empty); });
}

}  // namespace pkafast
