// What C++ needs to call the functions of interface.h.
#pragma once

#include <new>
#include <stdexcept>
#include <type_traits>

#include "pkafast/float_mode.hpp"
#include "pkafast/interface.h"
#include "pkafast/moments.hpp"

#if defined(_OPENMP)
#include <omp.h>
#endif

namespace pkafast::calling {

// Describes a vector or a table of floats. Its strides count values.
template <class Value>
class Described {
  static_assert(std::is_same_v<Value, double> || std::is_same_v<Value, float>,
                "pkafast reads double and float");

 public:
  Described(const Value* first, std::ptrdiff_t count, std::ptrdiff_t stride = 1)
      : lengths_{count}, strides_{stride * kSize}, array_{first, kType, 1, lengths_, strides_} {}
  // The values of a row are adjacent.
  Described(const Value* first, std::ptrdiff_t rows, std::ptrdiff_t columns, std::ptrdiff_t stride)
      : lengths_{rows, columns},
        strides_{stride * kSize, kSize},
        array_{first, kType, 2, lengths_, strides_} {}
  Described(const Described&) = delete;

  operator const pkafast_array*() const { return &array_; }
  // For weights, which may be left out.
  const pkafast_array* unless_null() const { return array_.data ? &array_ : nullptr; }

 private:
  static constexpr std::ptrdiff_t kSize = sizeof(Value);
  static constexpr int kType = kSize == 8 ? PKAFAST_FLOAT64 : PKAFAST_FLOAT32;

  const std::ptrdiff_t lengths_[2], strides_[2];
  const pkafast_array array_;
};

static inline pkafast_cell* cell_of(Moments<>* state) {
  return reinterpret_cast<pkafast_cell*>(state);
}

static inline void throw_unless_done(int status) {
  if (status == PKAFAST_NO_MEMORY) throw std::bad_alloc();
  if (status != PKAFAST_DONE) throw std::invalid_argument(pkafast_last_refusal());
}

// Inside the caller's own parallel region, more threads would only compete with those.
static inline bool may_start_threads() {
#if defined(_OPENMP)
  return !omp_in_parallel();
#else
  return true;
#endif
}

// Returns a status. The usual push is done in place, without a call.
static PKAFAST_INLINE int push(Moments<>& state, double value, double weight) {
  if (DefaultFloatMode::is_in_force() && weight > 0 && state.count < INT64_MAX) {
    const Moments<> after = with_plain_value(state, value, weight);
    if (__builtin_expect(is_plain_push(state, after, weight) && is_finite(after.weight.high), 1)) {
      state = after;
      return PKAFAST_DONE;
    }
  }
  // With a copy, the caller's state can stay in registers.
  Moments<> copy = state;
  const int status = pkafast_push(cell_of(&copy), value, 0, weight);
  state = copy;
  return status;
}

}  // namespace pkafast::calling
