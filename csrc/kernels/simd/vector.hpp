// The widest vector of doubles that the instruction set being compiled has. Intrinsics appear only
// here, where vector extensions have no way to ask for an instruction.
#pragma once

#include <utility>

#include "cells/memory.hpp"

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define PKAFAST_OUTLINE __attribute__((noinline))

namespace pkafast {
namespace {

#if defined(__AVX512F__)
constexpr Index kLanes = 8;
#elif defined(__AVX2__)
constexpr Index kLanes = 4;
#else
constexpr Index kLanes = 2;
#endif

#if defined(__AVX512F__) || defined(__aarch64__)
constexpr int kRegisters = 32;
#else
constexpr int kRegisters = 16;
#endif

using Vec = double __attribute__((vector_size(8 * kLanes)));
using Floats = float __attribute__((vector_size(4 * kLanes)));
// What comparing two vectors gives: all ones in the lanes where it holds.
using Mask = decltype(Vec{} < Vec{});

constexpr Index smaller(Index a, Index b) { return a < b ? a : b; }
constexpr Index larger(Index a, Index b) { return a < b ? b : a; }
constexpr Index vectors_for(Index count) { return (count + kLanes - 1) / kLanes; }

// Calls visit(position, lanes) for each vector of `count` elements. Whole ones get their own code.
template <class Visit>
PKAFAST_INLINE void in_vectors(Index count, Visit visit) {
  Index i = 0;
  for (; i + kLanes <= count; i += kLanes) visit(i, kLanes);
  if (i < count) visit(i, count - i);
}

// Hides where x came from.
PKAFAST_INLINE Vec in_register(Vec x) {
#if defined(__AVX2__)
  __asm__("" : "+v"(x));
#endif
  return x;
}

PKAFAST_INLINE Vec splat(double value) { return filled<Vec>(value); }
PKAFAST_INLINE Mask bits_of(Vec x) { return reinterpret_cast<Mask>(x); }
PKAFAST_INLINE Vec from_bits(Mask bits) { return reinterpret_cast<Vec>(bits); }
PKAFAST_INLINE Vec magnitude(Vec x) { return from_bits(bits_of(x) & INT64_MAX); }
PKAFAST_INLINE double magnitude(double x) { return __builtin_fabs(x); }

// x with only the leading `Bits` bits of its fraction.
template <int Bits>
PKAFAST_INLINE Vec truncated(Vec x) {
  return from_bits(bits_of(x) & -(std::int64_t{1} << (52 - Bits)));
}

template <int Bits>
PKAFAST_INLINE double truncated(double x) {
  return truncated<Bits>(splat(x))[0];
}

// Adding this leaves only the nearest whole number, in the lowest bits.
constexpr double kRounder = 0x1.8p52;

// Whole numbers below 2^52 as integers. Before AVX-512 there is no instruction for it.
PKAFAST_INLINE Mask to_integers(Vec x) { return bits_of(x + 0x1p52) - bits_of(splat(0x1p52)); }

PKAFAST_INLINE Vec lane_numbers() {
  constexpr double kNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
  return read_as<Vec>(kNumbers);
}

// The lanes whose bit is set, from the lowest bit up.
PKAFAST_INLINE Mask lanes_of(unsigned bits) {
#if defined(__AVX512F__)
  return reinterpret_cast<Mask>(_mm512_movm_epi64(static_cast<__mmask8>(bits)));
#else
  static constexpr struct MaskTable {
    std::int64_t masks[1 << kLanes][kLanes] = {};
    constexpr MaskTable() {
      for (int i = 0; i < kLanes << kLanes; ++i)
        masks[i / kLanes][i % kLanes] = -(i / kLanes >> i % kLanes & 1);
    }
  } kTable;
  return read_as<Mask>(kTable.masks[bits % (1 << kLanes)]);
#endif
}

PKAFAST_INLINE Vec select(Mask mask, Vec yes, Vec no) {
#if defined(__AVX512F__)
  return mask ? yes : no;
#elif defined(__SSE2__) && !defined(__AVX2__)
  // SSE2 cannot compare 64-bit integers, and GCC 12 crashes when it spots a select on them.
  return _mm_or_pd(_mm_and_pd(from_bits(mask), yes), _mm_andnot_pd(from_bits(mask), no));
#else
  return from_bits((mask & bits_of(yes)) | (~mask & bits_of(no)));
#endif
}

// Code that is written for lanes may serve one double too.
PKAFAST_INLINE bool any(bool truth) { return truth; }

PKAFAST_INLINE bool any(Mask mask) {
#if defined(__AVX512F__)
  return _mm512_movepi64_mask(reinterpret_cast<__m512i>(mask)) != 0;
#elif defined(__AVX2__)
  return _mm256_movemask_pd(from_bits(mask)) != 0;
#elif defined(__SSE2__)
  return _mm_movemask_pd(from_bits(mask)) != 0;
#else
  return (mask[0] | mask[1]) != 0;
#endif
}

// any(a != b), without a detour from a mask register through a vector.
PKAFAST_INLINE bool any_differ(Vec a, Vec b) {
#if defined(__AVX512F__)
  return _mm512_cmp_pd_mask(a, b, _CMP_NEQ_UQ) != 0;
#else
  return any(a != b);
#endif
}

PKAFAST_INLINE Vec multiply_add(Vec a, Vec b, Vec c) {
#if defined(__AVX512F__)
  return _mm512_fmadd_pd(a, b, c);
#elif defined(__AVX2__)
  return _mm256_fmadd_pd(a, b, c);
#elif defined(__aarch64__)
  return vfmaq_f64(c, a, b);
#else
  return a * b + c;
#endif
}

#if defined(__FMA__) || defined(__aarch64__)
constexpr bool kFuses = true;
#else
constexpr bool kFuses = false;
#endif

PKAFAST_INLINE double multiply_add(double a, double b, double c) {
  return kFuses ? __builtin_fma(a, b, c) : a * b + c;
}

// a * b with its rounding error, which without a fused multiply-add takes Dekker's halves.
template <class T>
PKAFAST_INLINE Twofold<T> exact_product(T a, T b) {
  const T product = a * b;
  if constexpr (kFuses) return {product, multiply_add(a, b, -product)};
  const T a1 = truncated<25>(a), a2 = a - a1, b1 = truncated<25>(b), b2 = b - b1;
  return {product, (((a1 * b1 - product) + a1 * b2) + a2 * b1) + a2 * b2};
}

// a + sign * b on the multiplier's ports, for loops that keep the adders full.
template <int Sign>
PKAFAST_INLINE Vec by_multiplier(Vec a, Vec b) {
#if defined(__AVX2__)
  return multiply_add(b, in_register(splat(Sign)), a);  // a known 1 would make it an addition
#else
  return Sign > 0 ? a + b : a - b;
#endif
}

PKAFAST_INLINE Vec add_by_multiplier(Vec a, Vec b) { return by_multiplier<1>(b, a); }
PKAFAST_INLINE Vec subtract_by_multiplier(Vec a, Vec b) { return by_multiplier<-1>(a, b); }

// What rounding took from `sum`, which is a + b: the low half of exact_sum, in fewer cycles.
PKAFAST_INLINE Vec rounding_error(Vec a, Vec b, Vec sum) {
#if defined(__AVX512F__)
  // Once the larger magnitude is known, Dekker's shorter form applies.
  constexpr int kLargerMagnitude = 0b0111, kXorOfAll = 0x96;
  const Vec large = _mm512_maskz_range_pd(0xff, a, b, kLargerMagnitude);
  const auto small = reinterpret_cast<Vec>(_mm512_ternarylogic_epi64(
      _mm512_castpd_si512(a), _mm512_castpd_si512(b), _mm512_castpd_si512(large), kXorOfAll));
  return subtract_by_multiplier(small, subtract_by_multiplier(sum, large));
#else
  const Vec taken = sum - a;
  return subtract_by_multiplier(a, subtract_by_multiplier(sum, taken)) +
         subtract_by_multiplier(b, taken);
#endif
}

// 1 / x to at least 14 bits. Only AVX-512 has a quicker way than dividing.
constexpr bool kHasRoughReciprocal = kLanes == 8;
PKAFAST_INLINE Vec rough_reciprocal(Vec x) {
#if defined(__AVX512F__)
  return _mm512_maskz_rcp14_pd(0xff, x);
#else
  return 1 / x;
#endif
}

PKAFAST_INLINE double square_root(double x) { return __builtin_sqrt(x); }

PKAFAST_INLINE Vec square_root(Vec x) {
  for (Index i = 0; i < kLanes; ++i) x[i] = __builtin_sqrt(x[i]);
  return x;
}

PKAFAST_INLINE Vec widened(Floats x) {
  // GCC 12 converts each half separately when left to itself.
#if defined(__AVX512F__)
  return _mm512_maskz_cvtps_pd(0xff, x);
#elif defined(__AVX2__)
  return _mm256_cvtps_pd(x);
#else
  return __builtin_convertvector(x, Vec);
#endif
}

template <class Element = double>
PKAFAST_INLINE Vec load(const void* address) {
  if constexpr (sizeof(Element) == 8) {
    // GCC would load it again for each use, which costs double where it straddles cache lines.
    return in_register(read_as<Vec>(address));
  } else {
    return widened(read_as<Floats>(address));
  }
}

// Reads `count` elements and nothing past them. The other lanes are zero.
template <class Element = double>
PKAFAST_INLINE Vec load_first(const void* address, Index count) {
#if defined(__AVX512F__)
  if (__builtin_constant_p(count) && count == kLanes) return load<Element>(address);
  const auto lanes = static_cast<__mmask8>((1u << count) - 1);
  if constexpr (sizeof(Element) == 8) {
    return _mm512_maskz_loadu_pd(lanes, address);
  } else {
    return widened(_mm256_maskz_loadu_ps(lanes, address));
  }
#else
  if (count == kLanes) return load<Element>(address);
  Vec x{};
  for (Index i = 0; i < kLanes - 1; ++i) {
    if (i < count) x[i] = read_as<Element>(static_cast<const char*>(address) + i * sizeof(Element));
  }
  return x;
#endif
}

template <class Element>
PKAFAST_INLINE void store_first(Vec x, Element* address, Index stride, Index count) {
#if defined(__AVX512F__)
  if (sizeof(Element) == 8 && stride == 1 && count != kLanes)
    return _mm512_mask_storeu_pd(address, static_cast<__mmask8>((1u << count) - 1), x);
#endif
  if (stride != 1 || count != kLanes) {
    for (Index i = 0; i < count; ++i) {
      const Element element = static_cast<Element>(x[i]);
      __builtin_memcpy(address + i * stride, &element, sizeof element);
    }
  } else if constexpr (sizeof(Element) == 8) {
    __builtin_memcpy(address, &x, sizeof x);
  } else {
    const Floats narrow = __builtin_convertvector(x, Floats);
    __builtin_memcpy(address, &narrow, sizeof narrow);
  }
}

// Picks lanes from a, and from b where the position is kLanes or more.
template <int... Position>
PKAFAST_INLINE Vec shuffled(Vec a, Vec b) {
#if defined(__clang__)
  return __builtin_shufflevector(a, b, Position...);
#else
  return __builtin_shuffle(a, b, Mask{Position...});
#endif
}

constexpr auto kEachLane = std::make_integer_sequence<int, kLanes>{};

template <class Element, int... Lane>
PKAFAST_INLINE Vec load_spaced(const char* address, Index spacing,
                               std::integer_sequence<int, Lane...>) {
  constexpr Index kSize = sizeof(Element);
  if (spacing == 2 * kSize) {
    // The second load steps back, so that it ends with the last element wanted.
    return shuffled<(2 * Lane + 2 * Lane / kLanes)...>(
        load<Element>(address), load<Element>(address + (kLanes - 1) * kSize));
  }
  if constexpr (kSize == 8) {
    return Vec{read_as<double>(address + Lane * spacing)...};
  } else {
    return widened(Floats{read_as<float>(address + Lane * spacing)...});
  }
}

// Elements that lie `spacing` bytes apart.
template <class Element>
PKAFAST_INLINE Vec load_spaced(const char* address, Index spacing) {
  return load_spaced<Element>(address, spacing, kEachLane);
}

template <int Distance, int... Lane>
PKAFAST_INLINE Vec exchanged(Vec x, std::integer_sequence<int, Lane...>) {
  return shuffled<(Lane ^ Distance)...>(x, x);
}

// Swaps each lane with the one `Distance` away.
template <int Distance>
PKAFAST_INLINE Vec exchanged(Vec x) {
  return exchanged<Distance>(x, kEachLane);
}

// In groups of `Size` lanes: a's even groups, each followed by b's. `Odd` takes the odd groups.
template <int Size, bool Odd, int... Lane>
PKAFAST_INLINE Vec interleaved(Vec a, Vec b, std::integer_sequence<int, Lane...>) {
  return shuffled<((Lane & Size ? kLanes + Lane - Size : Lane) + Odd * Size)...>(a, b);
}

}  // namespace
}  // namespace pkafast
