#include "states/comoments.hpp"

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
  const auto with_itself = [](double squares) { return std::isnan(root_of(squares)) ? kNan : 1; };
  unpack(state, 1, 1, root_of, with_itself, out);
}

void decay(const Covariance& state, double factor) {
  kernels().decay_cells(state.moments, state.columns, 2, factor);
  const Index pairs = pair_count(state.columns);
  for (Index i = 0; i < pairs; ++i) {
    const auto products = load_cell<Twofold<>>(state.cross, pairs, i);
    store_cell(decayed_comoment(products, factor, moments_of(state, 0)), state.cross, pairs, i);
  }
}

void check_width(Index columns, bool is_pairwise) {
  const Index most = is_pairwise ? 4'000 : 20'000;
  if (columns <= most) return;
  refuse(std::string(is_pairwise ? "pairwise " : "") + "covariance takes at most " +
         with_commas(most) + " columns, not " + with_commas(columns));
}

Moments<> Comoments::extent() const {
  Moments<> most{};
  for (Index i = 0; i < width(); ++i) {
    const Moments<> column = pair(i, i).x;
    most.count = std::max(most.count, column.count);
    most.weight.high = std::max(most.weight.high, column.weight.high);
  }
  return most;
}

Moments<> Comoments::checked_bound() const {
  Moments<> bound = fullest(columns.data(), width());
  const Moments<> more = fullest(gappy.data(), gappy.size() ? cells() : 0);
  check_capacity(bound, more.count, more.weight.high);
  bound.count += more.count;
  bound.weight.high += more.weight.high;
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

bool Comoments::is_out_of_range(Findings findings) const {
  for (Index i = 0; i < width(); ++i) {
    if (std::isinf(columns[i].central_sums[0].high)) return true;
  }
  return findings & kOutOfRange;
}

void Comoments::decay(double factor) {
  pkafast::decay(complete(), factor);
  if (!gappy.size()) return;
  for (Index i = 0; i < cells(); ++i) {
    const auto with_gaps = load_cell<Pair<>>(gappy.data(), cells(), i);
    store_cell(decayed(with_gaps, factor), gappy.data(), cells(), i);
  }
}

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

void Comoments::write_covariance(const Divisor& divisor, Index min_count, double* out) const {
  if (gappy.size()) return write_pairwise_covariance(divisor, min_count, out);
  if (width() == 0) return;
  const bool has_enough = columns[0].count >= min_count;
  pkafast::write_covariance(complete(), has_enough ? divisor.of(columns[0]) : kNan, out);
}

void Comoments::write_correlation(Index min_count, double* out) const {
  if (gappy.size()) return write_pairwise_correlation(min_count, out);
  if (width() == 0) return;
  if (columns[0].count < min_count) {
    std::fill_n(out, width() * width(), kNan);
  } else {
    pkafast::write_correlation(complete(), out);
  }
}

void Comoments::write_pairwise_covariance(const Divisor& divisor, Index min_count,
                                          double* out) const {
  write_each_pair(out, [&](const Pair<>& it, bool) {
    return it.x.count >= min_count ? covariance_of(it, divisor) : kNan;
  });
}

void Comoments::write_pairwise_correlation(Index min_count, double* out) const {
  write_each_pair(out, [&](const Pair<>& it, bool is_itself) {
    const double ratio =
        it.products.high / root_of(it.x.central_sums[0].high) / root_of(it.squares_of_y.high);
    if (it.x.count < min_count || std::isnan(ratio)) return kNan;
    return is_itself ? 1 : std::clamp(ratio, -1.0, 1.0);
  });
}

void Comoments::check_saved_pairs() const {
  check_saved_halves(cross.data(), 1, pair_count(width()));
  if (!gappy.size()) return;
  check_saved(gappy.data(), cells());
  check_saved_halves(gappy.data() + kFirstSum * cells(), (kDoublesIn<Pair<>> - kFirstSum) / 2,
                     cells());
  checked_bound();
  for (Index i = 0; i < cells(); ++i) {
    if (is_negative(load_cell<Pair<>>(gappy.data(), cells(), i).squares_of_y))
      refuse("a sum of squares is impossible");
  }
}

}  // namespace pkafast
