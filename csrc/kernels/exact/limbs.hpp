// Adding and subtracting a constant cuts each value into limbs of 24 bits, on a grid that the
// block's largest value fixes (Rump; Demmel and Nguyen). Limbs and their products then add up in
// doubles without rounding. A value with bits below the last limb goes into the long integers
// alone.
#pragma once

#include "exact/exact.hpp"
#include "tables/columns.hpp"
#include "walk/scratch.hpp"

namespace pkafast {
namespace {

// A limb is at most 2^23 steps of its grid in size, so a lane can add 2^7 products in 53 bits.
constexpr int kLimbBits = 24, kMostLimbs = 5;
constexpr Index kExactBlock = 128 * kLanes;
// Within these exponents no product of limbs overflows or underflows.
constexpr int kLowestTop = -380, kHighestTop = 480;

PKAFAST_INLINE double power_of_two(int exponent) {
  const std::uint64_t bits = static_cast<std::uint64_t>(exponent + 1023) << 52;
  return read_as<double>(&bits);
}

// The value is size * 2^(position - kExactUnit).
PKAFAST_INLINE void add_one(ExactSums& sums, std::uint64_t size, unsigned position, bool negative) {
  __extension__ const auto square = static_cast<unsigned __int128>(size) * size;
  add_shifted(sums.sum, size, position, negative);
  add_shifted(sums.squares, static_cast<std::uint64_t>(square), 2 * position, false);
  add_shifted(sums.squares, static_cast<std::uint64_t>(square >> 64), 2 * position + 64, false);
}

// The caller has counted it as finite.
PKAFAST_INLINE void add_one(ExactSums& sums, double value) {
  const auto bits = read_as<std::uint64_t>(&value);
  const unsigned exponent = bits >> 52 & 2047, is_normal = exponent > 0;
  const std::uint64_t fraction = bits << 12 >> 12;
  if (exponent < 2047) {
    add_one(sums, fraction | std::uint64_t{is_normal} << 52, exponent - is_normal, bits >> 63);
    return;
  }
  Tally& tally = sums.tally;
  --tally.finite;
  if (fraction) {
    ++tally.nans;
  } else if (value > 0) {
    ++tally.positive_infinities;
  } else {
    ++tally.negative_infinities;
  }
}

// Each lane holds a whole number of 2^grid, and `unit` is that of the total.
template <class Integer>
PKAFAST_OUTLINE void carry_lanes(Integer& total, Vec lanes, int grid, int unit) {
  const Vec steps = lanes * power_of_two(-grid);
  std::int64_t sum = 0;
  for (Index lane = 0; lane < kLanes; ++lane) sum += static_cast<std::int64_t>(steps[lane]);
  add_shifted(total, sum < 0 ? -sum : sum, grid + unit, sum < 0);
}

// For whole vectors of values below 2^top in size. Returns how many vectors did not fit.
template <int Limbs, bool Gaps>
PKAFAST_OUTLINE Index add_in_limbs(const double* values, Index count, int top, ExactSums& sums) {
  const auto grid = [top](int limb) { return top + 1 - kLimbBits * (limb + 1); };
  Vec rounders[Limbs], totals[Limbs] = {}, products[Limbs * (Limbs + 1) / 2] = {};
  for (int k = 0; k < Limbs; ++k) rounders[k] = splat(1.5 * power_of_two(grid(k) + 52));
  Uninitialised<Vec, kExactBlock / kLanes> misfits;
  Index misfit_count = 0;
  Mask nans{};
  for (Index i = 0; i < count; i += kLanes) {
    prefetch(values + i, 8 * kExactBlock);
    Vec x = load(values + i), limbs[Limbs];
    if (Gaps) {
      nans -= x != x;
      x = select(x == x, x, Vec{});
    }
    // The first two roundings both start from x, so neither waits for the other.
    const Vec upper = (x + rounders[1]) - rounders[1];
    limbs[0] = (x + rounders[0]) - rounders[0];
    limbs[1] = subtract_by_multiplier(upper, limbs[0]);
    Vec rest = x, rounded = upper;
#pragma GCC unroll 5
    for (int k = 2; k < Limbs; ++k) {
      rest = subtract_by_multiplier(rest, rounded);
      rounded = (rest + rounders[k]) - rounders[k];
      limbs[k] = rounded;
    }
    if (__builtin_expect(any_differ(rest, rounded), false)) {
      const Mask is_cut = in_register(rest) != rounded;
      misfits.each[misfit_count++] = select(is_cut, x, Vec{});
      for (Vec& limb : limbs) limb = select(is_cut, Vec{}, limb);
    }
#pragma GCC unroll 5
    for (int k = 0, at = 0; k < Limbs; ++k) {
      totals[k] += limbs[k];
#pragma GCC unroll 5
      for (int m = 0; m <= k; ++m) {
        products[at] = multiply_add(limbs[k], limbs[m], products[at]);
        ++at;
      }
    }
  }
#pragma GCC unroll 5
  for (int k = 0, at = 0; k < Limbs; ++k) {
    carry_lanes(sums.sum, totals[k], grid(k), kExactUnit);
#pragma GCC unroll 5
    for (int m = 0; m <= k; ++m) {
      // The product of two different limbs counts twice.
      const int doublings = m < k ? 1 : 0;
      carry_lanes(sums.squares, products[at], grid(k) + grid(m), 2 * kExactUnit + doublings);
      ++at;
    }
  }
  for (Index lane = 0; lane < kLanes; ++lane) {
    sums.tally.nans += nans[lane];
    sums.tally.finite -= nans[lane];
  }
  for (Index i = 0; i < misfit_count; ++i) {
    for (Index lane = 0; lane < kLanes; ++lane) add_one(sums, misfits.each[i][lane]);
  }
  return misfit_count;
}

// The exponent of a power of two above every size, which is over 1024 for NaN unless it is skipped.
template <bool SkipsNan>
PKAFAST_OUTLINE int top_of(const double* values, Index count) {
  using Words = std::int32_t __attribute__((vector_size(sizeof(Vec))));
  Words largest{};
#pragma GCC unroll 4
  for (Index i = 0; i < count; i += kLanes) {
    const Vec x = load(values + i);
    const auto size = reinterpret_cast<Words>(magnitude(SkipsNan ? select(x == x, x, Vec{}) : x));
    largest = largest > size ? largest : size;
  }
  std::int64_t exponent = 0;
  for (Index lane = 0; lane < kLanes; ++lane)
    exponent = larger(exponent, reinterpret_cast<Mask>(largest)[lane] >> 52);
  return static_cast<int>(exponent) - 1022;
}

// `limbs` grows when a block needs more. Past kMostLimbs, values go one at a time.
void add_block(const double* values, Index count, int& limbs, ExactSums& sums) {
  Index whole = count < 4 * kLanes || limbs > kMostLimbs ? 0 : count / kLanes * kLanes;
  int top = top_of<false>(values, whole);
  const bool gaps = top > 1024;
  if (gaps) top = top_of<true>(values, whole);
  if (top == -1022) top = 0;  // zeros, or subnormals that then do not fit
  if (top < kLowestTop || top > kHighestTop) whole = 0;
  if (whole > 0) {
    constexpr decltype(&add_in_limbs<2, false>) kAdders[][2] = {
        {add_in_limbs<2, false>, add_in_limbs<2, true>},
        {add_in_limbs<3, false>, add_in_limbs<3, true>},
        {add_in_limbs<4, false>, add_in_limbs<4, true>},
        {add_in_limbs<5, false>, add_in_limbs<5, true>}};
    const Index misfits = kAdders[limbs - 2][gaps](values, whole, top, sums) * kLanes;
    const Index tolerated = whole / (limbs < kMostLimbs ? 16 : 2);
    if (misfits > tolerated) ++limbs;
  }
  for (Index i = whole; i < count; ++i) add_one(sums, values[i]);
}

// For 64-bit integers that a double cannot hold.
template <class T>
void add_integers(const Operand& input, const Rectangle& area, const double* shown,
                  ExactSums& sums) {
  for (Index i = 0; i < area.columns; ++i) {
    const char* address = input.data + area.offset + i * area.column_stride;
    const T x =
        input.byte_swapped ? read_element<T, true>(address) : read_element<T, false>(address);
    const bool negative = std::is_signed_v<T> && static_cast<std::int64_t>(x) < 0;
    const auto bits = static_cast<std::uint64_t>(x);
    if (!shown || shown[i] > 0) add_one(sums, negative ? -bits : bits, kExactUnit, negative);
  }
}

// Adds rows `first` to `last` of `width` columns to sums that lie `spacing` apart.
void add_exactly(const ColumnGroup& group, Index first, Index last, Index column, Index width,
                 ExactSums* all, Index spacing) {
  const Operand& input = group.inputs[kValues];
  alignas(64) double copy[kExactBlock], shown[kExactBlock];
  Scratch<int, 16> room;
  int* const limbs = room.room_for(width);
  for (Index row = first; row < last; row += kExactBlock) {
    const Index count = smaller(kExactBlock, last - row);
    for (Index c = 0; c < width; ++c) {
      ExactSums& sums = all[c * spacing];
      // Now and then fewer limbs get another chance.
      if ((row - first) % (256 * kExactBlock) == 0) limbs[c] = input.type == Type::float64 ? 3 : 2;
      sums.tally.finite += count;
      if (const double* plain = plain_column(group, column + c)) {
        add_block(plain + row, count, limbs[c], sums);
        continue;
      }
      const Rectangle area = column_area(group, kValues, column + c, row, count);
      const bool inexact = convert(input, area, copy);
      const bool is_masked = read_weights(group, column + c, row, count, shown);
      Index hidden = 0;
      if (is_masked) {
        for (Index i = 0; i < count; ++i) {
          hidden += !(shown[i] > 0);
          copy[i] = shown[i] > 0 ? copy[i] : 0;
        }
      }
      sums.tally.finite -= hidden;
      if (!inexact) {
        add_block(copy, count, limbs[c], sums);
      } else {
        const auto add =
            input.type == Type::int64 ? add_integers<std::int64_t> : add_integers<std::uint64_t>;
        add(input, area, is_masked ? shown : nullptr, sums);
      }
    }
  }
  if (group.omit_nan) {
    for (Index c = 0; c < width; ++c) all[c * spacing].tally.nans = 0;
  }
}

}  // namespace
}  // namespace pkafast
