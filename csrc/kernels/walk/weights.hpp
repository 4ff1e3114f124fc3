// Turns weights and masks into one buffer of weights, in which zero means "skip this value".
#pragma once

#include "walk/convert.hpp"

namespace pkafast {
namespace {

void fill(const Rectangle& rectangle, double value, double* buffer) {
  const bool adjacent = rectangle.pitch == rectangle.columns;
  const Index rows = adjacent ? 1 : rectangle.rows;
  const Index columns = adjacent ? rectangle.rows * rectangle.columns : rectangle.columns;
  for (Index row = 0; row < rows; ++row) {
    for (Index i = 0; i < columns; ++i) buffer[row * rectangle.pitch + i] = value;
  }
}

// `Fresh` says that the buffer holds nothing yet, and stands for weights of one.
template <bool Fresh>
void apply_bitmap(const char* bitmap, const Rectangle area, double* buffer) {
  const auto apply_bit = [&](Index bit, double& weight) {
    const bool is_valid = bitmap[bit >> 3] >> (bit & 7) & 1;
    weight = is_valid ? (Fresh ? 1 : weight) : 0;
  };
  for (Index row = 0; row < area.rows; ++row) {
    const Index first = area.offset + row * area.row_stride;
    double* weights = buffer + row * area.pitch;
    Index i = 0;
    if (area.column_stride == 1) {
      for (; i < area.columns && (first + i) % 8; ++i) apply_bit(first + i, weights[i]);
      for (; i + 8 <= area.columns; i += 8) {
        const unsigned byte = static_cast<unsigned char>(bitmap[(first + i) >> 3]);
        for (Index lane = 0; lane < 8; lane += kLanes) {
          const Vec weight = Fresh ? splat(1) : load(weights + i + lane);
          store_first(select(lanes_of(byte >> lane), weight, Vec{}), weights + i + lane, 1, kLanes);
        }
      }
    }
    for (; i < area.columns; ++i) apply_bit(first + i * area.column_stride, weights[i]);
  }
}

// Hides each part of a complex number whose other part is NaN.
template <bool Fresh, class T>
void apply_other_parts(const char* parts, const Rectangle area, double* buffer) {
  constexpr Index kSize = sizeof(T);
  for (Index row = 0; row < area.rows; ++row) {
    const Index first = area.offset + row * area.row_stride;
    double* weights = buffer + row * area.pitch;
    Index i = 0;
    if (area.column_stride == kSize && !(first & kSize)) {
      for (; i + kLanes <= area.columns; i += kLanes) {
        const Vec other = exchanged<1>(load<T>(parts + first + i * kSize));
        store_first(select(other == other, Fresh ? splat(1) : load(weights + i), Vec{}),
                    weights + i, 1, kLanes);
      }
    }
    for (; i < area.columns; ++i) {
      const T other = read_as<T>(parts + ((first + i * area.column_stride) ^ kSize));
      weights[i] = other == other ? (Fresh ? 1 : weights[i]) : 0;
    }
  }
}

template <bool Fresh>
void apply_mask(const Operand& mask, bool keeps, const Rectangle& whole, double* buffer) {
  const Rectangle area = flattened(whole);
  if (mask.type == Type::bit) return apply_bitmap<Fresh>(mask.data, area, buffer);
  if (mask.type == Type::float64) return apply_other_parts<Fresh, double>(mask.data, area, buffer);
  if (mask.type == Type::float32) return apply_other_parts<Fresh, float>(mask.data, area, buffer);
  transform<Boolean, false>(mask.data, area, buffer, [=](Boolean x, double w, Index) {
    // Written on the bits, because a branch here would mispredict.
    const double weight = Fresh ? 1 : w;
    const std::int64_t bits =
        read_as<std::int64_t>(&weight) & -std::int64_t{(x.byte != 0) == keeps};
    return read_as<double>(&bits);
  });
}

// area_of(role) says where that input's part of the block lies. `filled` says whether the buffer
// holds weights yet, and the result whether it does now.
template <class AreaOf>
bool apply_masks(const Operand* inputs, AreaOf area_of, bool filled, double* buffer) {
  for (int role = kHidden; role < kInputs; ++role) {
    if (!inputs[role].data) continue;
    const auto apply = filled ? apply_mask<false> : apply_mask<true>;
    apply(inputs[role], role != kHidden, area_of(role), buffer);
    filled = true;
  }
  return filled;
}

template <class AreaOf>
void gather_weights(const Operand* inputs, AreaOf area_of, double* buffer) {
  const bool given = inputs[kWeights].data;
  if (given) convert(inputs[kWeights], area_of(kWeights), buffer);
  if (!apply_masks(inputs, area_of, given, buffer)) fill(area_of(kValues), 1, buffer);
}

// An origin for values that a double cannot hold: close to the heaviest of them, since that one
// cannot be far from the mean.
double choose_origin(const double* values, const double* weights, Index count, Index stride) {
  Index heaviest = 0;
  if (weights) {
    double most = 0;
    for (Index i = 0; i < count; ++i) {
      if (weights[i * stride] > most) {
        most = weights[i * stride];
        heaviest = i;
      }
    }
  }
  while (heaviest + 1 < count && !is_finite(values[heaviest * stride])) ++heaviest;
  const double value = values[heaviest * stride];
  // Centring on a value near the top of the range could overflow.
  return value < 1e300 && value > -1e300 ? truncated<40>(splat(value))[0] : 0;
}

}  // namespace
}  // namespace pkafast
