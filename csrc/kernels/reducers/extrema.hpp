// Block -> Extrema.
#pragma once

#include "pkafast/extrema.hpp"
#include "simd/strips.hpp"

namespace pkafast {
namespace {

struct RunningExtrema {
  Extrema<Vec> extrema{splat(kInfinity), splat(-kInfinity)};

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec) {
    absorb({{sample.only(sample.value, splat(kInfinity)),
             sample.only(sample.value, splat(-kInfinity))}});
  }
  PKAFAST_INLINE void absorb(const RunningExtrema& other) {
    extrema = merge(extrema, other.extrema);
  }
};

struct ExtremaReducer {
  using State = Extrema<Vec>;
  template <Mode>
  using Sums = RunningExtrema;
  static constexpr bool kCentres = false, kReadsSpaced = false;

  static State empty() { return RunningExtrema{}.extrema; }

  template <class Strip>
  static Vec pivot(const Strip&) {
    return Vec{};
  }

  template <class Strip>
  static void settle(const Strip&, Vec, const RunningExtrema& sums, State& state, Findings&) {
    state = sums.extrema;
  }
};

}  // namespace
}  // namespace pkafast
