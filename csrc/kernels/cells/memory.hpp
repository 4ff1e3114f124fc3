// Reading and writing memory of any alignment. An array of states holds field f of cell i at
// f * cells + i, so that vectors load whole fields.
#pragma once

#include "pkafast/twofold.hpp"
#include "plan/request.hpp"

namespace pkafast {

template <class T>
static PKAFAST_INLINE T read_as(const void* address) {
  T value;
  __builtin_memcpy(&value, address, sizeof value);
  return value;
}

// The address may lie past the data, so it is not formed as a pointer into it.
static PKAFAST_INLINE void prefetch(const void* start, Index bytes) {
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(start) + bytes),
                     0, 2);
}

template <class State>
constexpr Index kDoublesIn = sizeof(State) / sizeof(double);

template <class State>
static PKAFAST_INLINE State load_cell(const double* fields, Index cells = 1, Index cell = 0) {
  State state;
#pragma GCC unroll 32
  for (Index f = 0; f < kDoublesIn<State>; ++f) {
    __builtin_memcpy(reinterpret_cast<char*>(&state) + 8 * f, fields + f * cells + cell, 8);
  }
  return state;
}

template <class State>
static PKAFAST_INLINE void store_cell(const State& state, double* fields, Index cells = 1,
                                      Index cell = 0) {
#pragma GCC unroll 32
  for (Index f = 0; f < kDoublesIn<State>; ++f) {
    __builtin_memcpy(fields + f * cells + cell, reinterpret_cast<const char*>(&state) + 8 * f, 8);
  }
}

}  // namespace pkafast
