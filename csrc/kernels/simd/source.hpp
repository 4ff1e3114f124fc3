// Floats in memory, handed out a vector at a time with the lanes that count.
#pragma once

#include "simd/vector.hpp"

namespace pkafast {
namespace {

enum class Mode { plain, omit_nan, weighted };

template <bool Masked>
struct Sample {
  Vec value;
  Vec weight;  // with weights, zero in the lanes that do not count
  Mask kept;

  // x in the lanes that count, `otherwise` in the rest.
  PKAFAST_INLINE Vec only(Vec x, Vec otherwise = Vec{}) const {
    return Masked ? select(kept, x, otherwise) : x;
  }

  // One more in the lanes that count. Only AVX-512 can mask an addition for free.
  PKAFAST_INLINE Vec counted(Vec count) const {
    return kLanes == 8 ? only(count + 1, count) : count + only(splat(1));
  }
};

// Lines of adjacent elements. Steps are the bytes from one line to the next.
template <class Element, Mode M>
struct Source {
  static constexpr Mode kMode = M;
  static constexpr Index kPerCacheLine = 64 / sizeof(Element);
  const char* values;
  Index value_step;
  const char* weights = nullptr;
  Index weight_step = 0;
  bool omit_nan = false;

  PKAFAST_INLINE Source from(Index line, Index position) const {
    Source rest = *this;
    rest.values += line * value_step + position * Index{sizeof(Element)};
    if (M == Mode::weighted) rest.weights += line * weight_step + position * 8;
    return rest;
  }

  PKAFAST_INLINE Sample<M != Mode::plain> at(Index line, Index position) const {
    const Source here = from(line, position);
    return judge<M != Mode::plain>(load<Element>(here.values),
                                   M == Mode::weighted ? load(here.weights) : splat(1));
  }

  // The `count` elements that end a line.
  PKAFAST_INLINE Sample<true> tail(Index position, Index count) const {
    const Source here = from(0, position);
    Sample<true> sample =
        judge<true>(load_first<Element>(here.values, count),
                    M == Mode::weighted ? load_first(here.weights, count) : splat(1));
    sample.kept &= lane_numbers() < static_cast<double>(count);
    return sample;
  }

  // The first element of a line, in every lane.
  PKAFAST_INLINE Sample<M != Mode::plain> head() const {
    return judge<M != Mode::plain>(splat(read_as<Element>(values)),
                                   splat(M == Mode::weighted ? read_as<double>(weights) : 1));
  }

  template <bool Masked>
  PKAFAST_INLINE Sample<Masked> judge(Vec value, Vec weight) const {
    if constexpr (M == Mode::plain) return {value, weight, ~Mask{}};
    if constexpr (M == Mode::omit_nan) return {value, weight, value == value};
    // A negative or NaN weight stays as it is, to be noticed.
    if (omit_nan) weight = select(value == value, weight, weight > 0 ? Vec{} : weight);
    return {value, weight, weight > 0};
  }
};

// Lines of elements that lie `spacing` bytes apart, and all count.
template <class Element>
struct SpacedSource {
  static constexpr Mode kMode = Mode::plain;
  static constexpr Index kPerCacheLine = 32 / sizeof(Element);  // at most
  const char* values;
  Index value_step;
  Index spacing;

  PKAFAST_INLINE SpacedSource from(Index line, Index position) const {
    return {values + line * value_step + position * spacing, value_step, spacing};
  }

  PKAFAST_INLINE Sample<false> at(Index line, Index position) const {
    return {load_spaced<Element>(from(line, position).values, spacing), splat(1), ~Mask{}};
  }
  PKAFAST_INLINE Sample<true> tail(Index position, Index count) const {
    Vec value{};
    for (Index i = 0; i < count; ++i) {
      const Vec one = splat(read_as<Element>(from(0, position + i).values));
      value = select(lanes_of(1u << i), one, value);
    }
    return {value, splat(1), lanes_of((1u << count) - 1)};
  }
};

// One line of doubles, of which a validity bitmap says which count.
struct BitmapSource {
  // Like that mode, it has no weights but must count what it keeps.
  static constexpr Mode kMode = Mode::omit_nan;
  const char* values;
  const char* bitmap;
  Index first_bit;
  bool omit_nan;

  PKAFAST_INLINE BitmapSource from(Index, Index) const { return *this; }

  PKAFAST_INLINE Sample<true> at(Index, Index position) const {
    return judge(load(values + 8 * position), bits(position, kLanes));
  }
  PKAFAST_INLINE Sample<true> tail(Index position, Index count) const {
    return judge(load_first(values + 8 * position, count),
                 bits(position, count) & ((1u << count) - 1));
  }
  PKAFAST_INLINE Sample<true> head() const {
    return judge(splat(read_as<double>(values)), -(bits(0, 1) & 1));
  }

  // At least `count` bits, from no byte that holds none of them.
  PKAFAST_INLINE unsigned bits(Index position, Index count) const {
    const Index bit = first_bit + position;
    const auto* bytes = reinterpret_cast<const unsigned char*>(bitmap);
    return (bytes[bit >> 3] | static_cast<unsigned>(bytes[(bit + count - 1) >> 3]) << 8) >>
           (bit & 7);
  }

  PKAFAST_INLINE Sample<true> judge(Vec value, unsigned valid) const {
    return {value, splat(1), omit_nan ? lanes_of(valid) & (value == value) : lanes_of(valid)};
  }
};

}  // namespace
}  // namespace pkafast
