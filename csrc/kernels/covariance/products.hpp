// Lines of values -> the upper triangle of their comoments, in a square `gram`.
#pragma once

#include "simd/summation.hpp"
#include "tables/table.hpp"

namespace pkafast {
namespace {

// For few lines, whose means are in `moments`, or which are centred if that is null.
void multiply_pairs(const double* const* lines, Index p, Index count, const double* moments,
                    double* gram) {
  const auto mean_of = [&](Index line) {
    return moments ? load_cell<Moments<>>(moments, p, line).mean : Twofold<>{};
  };
  for (Index i = 0; i < p; ++i) {
    for (Index j = i + 1; j < p; ++j) {
      // Centring on the high halves leaves the product of the low ones to take off.
      const Twofold<> x = mean_of(i), y = mean_of(j);
      gram[i * p + j] = products_about(lines[i], lines[j], count, x.high, y.high) -
                        static_cast<double>(count) * x.low * y.low;
    }
  }
}

// A tile of sums fills three quarters of the registers, so that most operands are loaded once for
// several multiplications.
constexpr Index kTileHeight = 3, kTileWidth = kRegisters / 4;

PKAFAST_OUTLINE void multiply_tile(const double* x, const double* y, Index pitch, Index count,
                                   double* gram, Index p) {
  PlainSum sums[kTileHeight][kTileWidth];
  for (Index k = 0; k < count; k += kLanes) {
    Vec left[kTileHeight];
#pragma GCC unroll 3
    for (Index i = 0; i < kTileHeight; ++i) left[i] = load(x + i * pitch + k);
#pragma GCC unroll 8
    for (Index j = 0; j < kTileWidth; ++j) {
      const Vec right = load(y + j * pitch + k);
#pragma GCC unroll 3
      for (Index i = 0; i < kTileHeight; ++i)
        sums[i][j].sum = multiply_add(left[i], right, sums[i][j].sum);
    }
  }
#pragma GCC unroll 3
  for (Index i = 0; i < kTileHeight; ++i) {
#pragma GCC unroll 4
    for (Index j = 0; j < kTileWidth; j += kLanes)
      store_first(pooled_by_lane(sums[i] + j).sum, gram + i * p + j, 1, kLanes);
  }
}

// For at least kTileWidth centred lines, each with room to be padded to whole vectors. It writes
// the first `height` rows, and up to kTileHeight more. Tiles at an edge step back to fit.
void multiply_tiles(double* lines, Index pitch, Index p, Index height, Index count, double* gram) {
  if (count % kLanes) {
    for (Index i = 0; i < p; ++i) store_first(Vec{}, lines + i * pitch + count, 1, kLanes);
  }
  for (Index end = p; end > 1; end -= kTileWidth) {
    const Index j = larger(0, end - kTileWidth);
    for (Index next = 0; next < smaller(end - 1, height); next += kTileHeight) {
      const Index i = smaller(next, p - kTileHeight);
      multiply_tile(lines + i * pitch, lines + j * pitch, pitch, count, gram + i * p + j, p);
    }
  }
}

}  // namespace
}  // namespace pkafast
