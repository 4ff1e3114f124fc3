#include "summaries/comoments.hpp"

#include <cmath>

#include "isa/dispatch.hpp"

namespace pkafast {
namespace {

// NaN for a column that is constant or not finite.
double root_of(double squares) {
  return squares > 0 && squares < kInfinity ? std::sqrt(squares) : kNan;
}

template <class ScaleOf, class DiagonalOf>
void unpack(const Covariance& state, double divisor, double limit, ScaleOf scale_of,
            DiagonalOf diagonal_of, double* out) {
  const Index p = state.columns;
  const auto squares = [&](Index i) { return moments_of(state, i).central_sums[0].high; };
  const Buffer scales(p);
  for (Index i = 0; i < p; ++i) scales.data()[i] = scale_of(squares(i));
  kernels().unpack_comoments(state.cross, scales.data(), p, divisor, limit, out);
  for (Index i = 0; i < p; ++i) out[i * p + i] = diagonal_of(squares(i));
}

}  // namespace

void write_covariance(const Covariance& state, double divisor, double* out) {
  unpack(
      state, divisor, kInfinity, [](double squares) { return std::isnan(squares) ? kNan : 1; },
      [&](double squares) { return squares / divisor; }, out);
}

void write_correlation(const Covariance& state, double* out) {
  unpack(state, 1, 1, root_of, [](double squares) { return root_of(squares) * 0 + 1; }, out);
}

void require_table(const Data& values, const char* name) {
  if (values.rank() != 2 || values.length(1) == 0) {
    bad_value("{} must have shape (rows, columns), not {}{}", name, as_tuple(values.shape()),
              values.rank() == 1   ? ": for one row, use push"
              : values.rank() == 3 ? ": for several batches, call update for each"
                                   : "");
  }
}

void check_width(Index columns, bool is_pairwise) {
  if (const Index most = is_pairwise ? 4'000 : 20'000; columns > most)
    bad_value("{}covariance takes at most {:,} columns, not {:,}", is_pairwise ? "pairwise " : "",
              most, columns);
}

std::pair<Index, double> Comoments::extent() const {
  std::pair<Index, double> most{0, 0};
  for (Index i = 0; i < width(); ++i) {
    const Moments<> column = pair(i, i).x;
    most = {std::max(most.first, column.count), std::max(most.second, column.weight.high)};
  }
  return most;
}

Moments<> Comoments::checked_bound() const {
  Moments<> bound = fullest(columns.data(), width());
  const Moments<> more = fullest(gappy.data(), gappy.size() ? cells() : 0);
  check_capacity(bound, more.count, more.weight.high);
  bound.count += more.count, bound.weight.high += more.weight.high;
  return bound;
}

void Comoments::merge(const Comoments& other) {
  if (gappy.size() || other.gappy.size()) {
    const Moments<> more = other.checked_bound();
    check_capacity(checked_bound(), more.count, more.weight.high);
  }
  check_capacity(columns.data(), other.columns.data(), width());
  if (!gappy.size()) {
    gappy = Buffer(other.gappy);
  } else if (other.gappy.size()) {
    kernels().merge_pairs(gappy.data(), other.gappy.data(), cells());
  }
  pkafast::merge(complete(), other.complete());
}

void Comoments::decay(double factor) {
  kernels().decay_cells(columns.data(), width(), 2, factor);
  for (Index i = 0, pairs = pair_count(width()); i < pairs; ++i)
    store_cell(decayed_comoment(load_cell<Twofold<>>(cross.data(), pairs, i), factor, columns[0]),
               cross.data(), pairs, i);
  for (Index i = 0; gappy.size() && i < cells(); ++i)
    store_cell(decayed(load_cell<Pair<>>(gappy.data(), cells(), i), factor), gappy.data(), cells(),
               i);
}

template <class Write>
py::object Comoments::matrix(Write write) const {
  const npy_intp p = width(), shape[] = {p, p};
  py::object result = square ? square : new_array(2, shape, NPY_DOUBLE);
  if (p)
    write(Covariance{p, columns.data(), square ? nullptr : cross.data()}, Doubles(result).data);
  return result;
}

py::object Comoments::covariance(double divisor) const {
  return matrix(
      [&](const Covariance& state, double* out) { write_covariance(state, divisor, out); });
}

py::object Comoments::correlation() const { return matrix(write_correlation); }

Pair<> Comoments::pair(Index i, Index j) const {
  const Index p = width();
  const auto with_gaps = gappy.size()
                             ? load_cell<Pair<>>(gappy.data(), cells(), diagonal_cell(i, p) + j - i)
                             : Pair<>{};
  const Moments<> x = columns[i];
  if (x.count == 0) return with_gaps;
  const auto products =
      i == j ? x.central_sums[0]
             : load_cell<Twofold<>>(cross.data(), pair_count(p), first_pair(i, p) + j - i - 1);
  const Pair<> without = pair_of(x, columns[j], products);
  return with_gaps.x.count ? pkafast::merge(with_gaps, without) : without;
}

py::object Comoments::pairwise_covariance(const Divisor& divisor, Index min_count) const {
  return of_each_pair(NPY_DOUBLE, [&](const Pair<>& it, bool) {
    return it.x.count >= min_count ? covariance_of(it, divisor) : kNan;
  });
}

py::object Comoments::pairwise_correlation(Index min_count) const {
  return of_each_pair(NPY_DOUBLE, [&](const Pair<>& it, bool is_itself) {
    const double ratio =
        it.products.high / root_of(it.x.central_sums[0].high) / root_of(it.squares_of_y.high);
    return it.x.count < min_count || std::isnan(ratio) ? kNan
           : is_itself                                 ? 1
                                                       : std::clamp(ratio, -1.0, 1.0);
  });
}

}  // namespace pkafast
