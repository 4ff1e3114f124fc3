// Summarises a block of 8- or 16-bit integers from exact sums of x and x^2, without widening each
// value to a double.
#pragma once

#include <type_traits>

#include "pkafast/moments.hpp"
#include "pkafast/total.hpp"
#include "walk/runs.hpp"

namespace pkafast {
namespace {

// Signed values are biased, so that all arithmetic is unsigned.
template <class T>
class IntegerSums {
  using Unsigned = std::make_unsigned_t<T>;
  using Duo = std::conditional_t<sizeof(T) == 1, std::uint16_t, std::uint32_t>;
  using Quad = std::conditional_t<sizeof(T) == 1, std::uint32_t, std::uint64_t>;
  typedef Duo Duos __attribute__((vector_size(sizeof(Vec))));
  typedef Quad Quads __attribute__((vector_size(sizeof(Vec))));
  static constexpr int kBits = 8 * sizeof(T);
  static constexpr Index kPerVector = sizeof(Vec) / sizeof(T);
  // A Duo holds the sum of this many values, and a Quad that of their squares.
  static constexpr Index kMostLines = 256;

 public:
  static constexpr Duo kBias = std::is_signed_v<T> ? 1u << (kBits - 1) : 0;

  // One sum for each position in a line.
  double *sums, *squares;

  void add(const char* data, Index lines, Index step, Index width) const {
    if (width < kPerVector) {
      for (Index line = 0; line < lines; ++line) add_one_by_one(data + line * step, width);
      return;
    }
    for (Index line = 0; line < lines; line += kMostLines) {
      for (Index next = 0; next < width; next += kPerVector) {
        // The last strip steps back to fit, and leaves out what it has in common with the others.
        const Index first = smaller(next, width - kPerVector);
        add_strip(data + line * step + first * sizeof(T), smaller(kMostLines, lines - line), step,
                  first, next - first);
      }
    }
  }

  void add_one_by_one(const char* data, Index count) const {
    for (Index i = 0; i < count; ++i) {
      const double value = read_as<Unsigned>(data + i * sizeof(T)) ^ kBias;
      sums[i] += value;
      squares[i] += value * value;
    }
  }

 private:
  void add_strip(const char* data, Index lines, Index step, Index first, Index skipped) const {
    // Of the even positions and of the odd. A Quad of two squares is added whole, and its upper
    // half again by itself, from which the lower half's sum follows.
    Duos totals[2] = {};
    Quads wholes[2] = {}, uppers[2] = {};
#pragma GCC unroll 2
    for (Index line = 0; line < lines; ++line) {
      prefetch(data, step <= 1024 ? 8 * kMostLines * 2 : 2 * sizeof(Vec));
      const Duos both = read_as<Duos>(data) ^ static_cast<Duo>(kBias | kBias << kBits);
      const Duos halves[] = {both & static_cast<Duo>((1u << kBits) - 1), both >> kBits};
      for (int odd = 0; odd < 2; ++odd) {
        const Quads two_squares = reinterpret_cast<Quads>(halves[odd] * halves[odd]);
        totals[odd] += halves[odd];
        wholes[odd] += two_squares;
        uppers[odd] += two_squares >> 2 * kBits;
      }
      data += step;
    }
    // The transposition runs on integers, so that the additions below are whole vectors.
    Duo own_sums[kPerVector];
    Quad own_squares[kPerVector];
    for (int odd = 0; odd < 2; ++odd) {
      const Quads lowers = wholes[odd] - (uppers[odd] << 2 * kBits);
      for (Index i = 0; i < kPerVector / 2; ++i) own_sums[2 * i + odd] = totals[odd][i];
      for (Index i = 0; i < kPerVector / 4; ++i) {
        own_squares[4 * i + odd] = lowers[i];
        own_squares[4 * i + 2 + odd] = uppers[odd][i];
      }
    }
    for (Index i = skipped; i < kPerVector; ++i) {
      sums[first + i] += static_cast<std::int32_t>(own_sums[i]);
      squares[first + i] += static_cast<std::make_signed_t<Quad>>(own_squares[i]);
    }
  }
};

template <class Reducer>
struct IntegerWalk : RunWalk<Reducer> {
  using State = typename Reducer::State;

  static void summarize(const Plan& plan, Place block, Buffers& buffers, State* states, Findings&) {
    const Type type = plan.request->inputs[kValues].type;
    const auto of_type = type == Type::uint8   ? summarize_as<std::uint8_t>
                         : type == Type::int8  ? summarize_as<std::int8_t>
                         : type == Type::int16 ? summarize_as<std::int16_t>
                                               : summarize_as<std::uint16_t>;
    of_type(plan, block, buffers, states);
  }

 private:
  // A line is `fold` rows of the block, which then follow each other in memory.
  template <class T>
  static void summarize_as(const Plan& plan, const Place& block, Buffers& buffers, State* states) {
    const char* data = plan.request->inputs[kValues].data + block.offset[kValues];
    const Index cells = block.cells, width = cells * plan.fold, lines = block.inner / plan.fold;
    const Index step = plan.reduced[0].axis.stride[kValues] * plan.fold;
    const IntegerSums<T> sums{buffers.values.room_for(width), buffers.weights.room_for(width)};
    for (Index i = 0; i < width; ++i) {
      sums.squares[i] = 0;
      sums.sums[i] = 0;
    }
    sums.add(data, lines, step, width);
    sums.add_one_by_one(data + lines * step, block.inner % plan.fold * cells);
    for (Index copies = plan.fold; copies > 1; copies -= copies / 2) {
      const Index kept = (copies - copies / 2) * cells;
      for (Index i = 0; i < copies / 2 * cells; ++i) {
        sums.sums[i] += sums.sums[kept + i];
        sums.squares[i] += sums.squares[kept + i];
      }
    }
    in_vectors(cells, [&](Index i, Index lanes) {
      *states++ =
          from_exact_sums(splat(static_cast<double>(block.inner)), load_first(sums.sums + i, lanes),
                          load_first(sums.squares + i, lanes), sums.kBias);
    });
  }

  // Every product here is a whole number below 2^53.
  static PKAFAST_INLINE State from_exact_sums(Vec count, Vec sum, Vec squares, double bias) {
    if constexpr (std::is_same_v<State, Total<Vec>>) {
      return {count, sum - bias * count, Vec{}};
    } else {
      const Vec pivot = (sum / count + 0x1p52) - 0x1p52, rest = sum - count * pivot;
      const Vec power_sums[] = {count, rest, squares - pivot * (sum + rest)};
      return from_power_sums<2>(to_integers(count), count, pivot - bias, power_sums);
    }
  }
};

}  // namespace
}  // namespace pkafast
