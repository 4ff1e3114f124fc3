// Numbers held as an unevaluated sum of two doubles.
//
// The states are written for any T that acts like a double, so the kernels use the same formulas on
// SIMD vectors. Every function has internal linkage: otherwise the linker could hand a copy
// compiled for AVX-512 to an older CPU.
#pragma once

#include <cstdint>

#if defined(__FAST_MATH__)
#error "-ffast-math deletes the compensated arithmetic that pkafast relies on"
#endif

// A vector passed to a real call goes through memory, which costs more than these functions do.
// With a sanitizer's checks in every copy, inlining would take minutes to compile.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define PKAFAST_INLINE inline
#else
#define PKAFAST_INLINE inline __attribute__((always_inline))
#endif

namespace pkafast {

constexpr double kInfinity = __builtin_inf();
constexpr double kNan = __builtin_nan("");

template <class T = double>
struct Twofold {
  T high;
  T low;
};

// `value` in every lane of T.
template <class T>
static PKAFAST_INLINE T filled(double value) {
  return value - T{};
}

template <class T>
static PKAFAST_INLINE auto is_finite(T x) {
  return x - x == 0;
}

// a + b with its rounding error (Knuth).
template <class T>
static PKAFAST_INLINE Twofold<T> exact_sum(T a, T b) {
  const T sum = a + b;
  const T b_taken = sum - a;
  return {sum, (a - (sum - b_taken)) + (b - b_taken)};
}

// Moves what it can of `low` into `high`, which must be the larger (Dekker).
template <class T>
static PKAFAST_INLINE Twofold<T> normalized(T high, T low) {
  const T sum = high + low;
  return {sum, low - (sum - high)};
}

template <class T>
static PKAFAST_INLINE Twofold<T> plus(Twofold<T> a, T b) {
  const Twofold<T> sum = exact_sum(a.high, b);
  return normalized(sum.high, sum.low + a.low);
}

template <class T>
static PKAFAST_INLINE Twofold<T> plus(Twofold<T> a, Twofold<T> b) {
  const Twofold<T> sum = exact_sum(a.high, b.high);
  return normalized(sum.high, sum.low + (a.low + b.low));
}

// a - b, accurate relative to the result however much the two have in common.
template <class T>
static PKAFAST_INLINE T difference(Twofold<T> a, Twofold<T> b) {
  return (a.high - b.high) + (a.low - b.low);
}

static inline Twofold<> times(Twofold<> a, double factor) {
  const double product = a.high * factor;
  if (!is_finite(product)) return {product, 0};
  return normalized(product, __builtin_fma(a.high, factor, -product) + a.low * factor);
}

// `value` where it is finite, else `fallback`. An infinity inside a Twofold turns into NaN.
template <class T>
static PKAFAST_INLINE Twofold<T> finite_or(Twofold<T> value, T fallback) {
  return {is_finite(value.high) ? value.high : fallback, is_finite(value.high) ? value.low : T{}};
}

}  // namespace pkafast
