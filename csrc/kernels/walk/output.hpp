// Writes finished states, or just the statistic that was asked of them.
#pragma once

#include <type_traits>

#include "pkafast/moments.hpp"
#include "pkafast/total.hpp"
#include "simd/fields.hpp"

namespace pkafast {
namespace {

// Up to kLanes cells of the output if T is Vec, or one cell if it is double.
template <class T>
struct Destination {
  const Output& output;
  Index first, stride, lanes;
  Findings findings = 0;
  // Neighbouring cells mostly have one count, and a division takes longer than all else here.
  Vec count = splat(1), reciprocal = splat(1);

  PKAFAST_INLINE void note(Mask where, Finding finding) {
    if (any(where) && any(where & (lane_numbers() < static_cast<double>(lanes))))
      findings |= finding;
  }

  PKAFAST_INLINE void note(bool is_so, Finding finding) {
    if (__builtin_expect(is_so, 0)) findings |= finding;
  }

  PKAFAST_INLINE void store(double result, Index field = 0) const {
    const Index at = field * output.cells + first;
    if (output.float32) {
      static_cast<float*>(output.data)[at] = result;
    } else {
      static_cast<double*>(output.data)[at] = result;
    }
  }

  PKAFAST_INLINE void store(Vec result, Index field = 0) const {
    // A masked store would hold up the loads around it, such as those of a scalar's header.
    if (lanes == 1) return store(result[0], field);
    const Index at = field * output.cells + first;
    if (output.float32) {
      store_first(result, static_cast<float*>(output.data) + at, stride, lanes);
    } else {
      store_first(result, static_cast<double*>(output.data) + at, stride, lanes);
    }
  }

  // `mean` tells an overflow from the effect of an infinite value.
  PKAFAST_INLINE void put(T result, T mean, Index field = 0) {
    store(result, field);
    const double largest = output.float32 ? __FLT_MAX__ : __DBL_MAX__;
    const auto is_huge = magnitude(result) > largest;
    if (__builtin_expect(any(is_huge), 0)) note(is_huge & is_finite(mean), kOutOfRange);
  }

  template <class State>
  PKAFAST_INLINE void write_state(const State& state) const {
    double* const fields = static_cast<double*>(output.data) + first;
    if constexpr (std::is_same_v<T, double>) {
      store_cell(state, fields, output.cells, 0);
    } else {
      store_fields(state, fields, output.cells, stride, lanes);
    }
  }

  template <class State>
  PKAFAST_INLINE void write(const State& state) {
    write_state(state);
  }

  PKAFAST_INLINE void write(const Total<Vec>& state) {
    if (output.statistic == Statistic::state) return write_state(state);
    if (any(state.count != count)) {
      count = state.count;
      reciprocal = 1 / count;
      note(count == 0, kTooFew);
    }
    const Vec result = mean(state, reciprocal);
    // Asking the sum, which is at least the mean, does not wait for the result.
    if (any(magnitude(state.sum) > __FLT_MAX__ / 2)) {
      put(result, state.sum);
    } else {
      store(result);
    }
  }

  // Deviations from a centre gain the weight times its squared distance from the mean.
  PKAFAST_INLINE Moments<2, T> recentred(Moments<2, T> state) {
    T centre{};
    if constexpr (std::is_same_v<T, double>) {
      centre = output.centres[first];
    } else {
      for (Index i = 0; i < lanes; ++i) centre[i] = output.centres[first + i * stride];
    }
    const T offset = difference(state.mean, {centre, T{}});
    const T gain = offset * state.weight.high * offset;
    note((gain < 1e-280) & (offset != 0), kOutOfRange);
    state.central_sums[0].high += gain;
    return state;
  }

  PKAFAST_INLINE void note_too_few(const Moments<2, T>& state) {
    const T freedom = degrees_of_freedom(state, output.ddof);
    note(state.weight.high <= 0 || freedom <= negligible_divisor(output.ddof), kTooFew);
  }

  PKAFAST_INLINE void write(const Moments<2, T>& state) {
    if (output.statistic == Statistic::state) return write_state(state);
    note(!(state.weight.high < kInfinity), kBadWeight);
    const T centre = mean(state);
    if (output.statistic == Statistic::mean) {
      note_too_few(state);
      return put(centre, centre);
    }
    const T spread = variance(output.centres ? recentred(state) : state, output.ddof);
    if (__builtin_expect(any(spread != spread), 0)) note_too_few(state);
    if (output.statistic == Statistic::deviation) return put(square_root(spread), centre);
    if (output.statistic == Statistic::variance) return put(spread, centre);
    put(centre, centre);
    put(spread, centre, 1);
  }
};

}  // namespace
}  // namespace pkafast
