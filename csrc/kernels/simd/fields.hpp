// States and partial sums are plain structs of vectors. These helpers treat any of them field by
// field, so moving and shuffling is written once.
#pragma once

#include "simd/vector.hpp"

namespace pkafast {
namespace {

template <class Record>
constexpr int kFields = sizeof(Record) / sizeof(Vec);

template <class Record>
PKAFAST_INLINE Vec field(const Record& record, int index) {
  return read_as<Vec>(reinterpret_cast<const char*>(&record) + index * sizeof(Vec));
}

template <class Record, class Make>
PKAFAST_INLINE Record from_fields(Make make) {
  Record record;
#pragma GCC unroll 32
  for (int i = 0; i < kFields<Record>; ++i) {
    const Vec value = make(i);
    __builtin_memcpy(reinterpret_cast<char*>(&record) + i * sizeof(Vec), &value, sizeof value);
  }
  return record;
}

// A plain assignment would take a detour through the stack.
template <class Record>
PKAFAST_INLINE void assign_fields(Record& target, const Record& source) {
#pragma GCC unroll 32
  for (int i = 0; i < kFields<Record>; ++i) {
    store_first(field(source, i), reinterpret_cast<double*>(&target) + i * kLanes, 1, kLanes);
  }
}

template <class Record>
PKAFAST_INLINE Record select_fields(Mask mask, const Record& yes, const Record& no) {
  return from_fields<Record>([&](int i) { return select(mask, field(yes, i), field(no, i)); });
}

template <class Record>
PKAFAST_INLINE Record load_fields(const double* first, Index field_stride, Index lanes) {
  return from_fields<Record>([&](int i) { return load_first(first + i * field_stride, lanes); });
}

template <class Record>
PKAFAST_INLINE void store_fields(const Record& record, double* first, Index field_stride,
                                 Index lane_stride, Index lanes) {
  // A load must wait for a masked store to finish, and one cell is likely to be read at once.
  for (int i = 0; lanes == 1 && i < kFields<Record>; ++i)
    first[i * field_stride] = field(record, i)[0];
  for (int i = 0; lanes != 1 && i < kFields<Record>; ++i) {
    store_first(field(record, i), first + i * field_stride, lane_stride, lanes);
  }
}

// Merges two arrays of states, shaped (fields, cells), into the first.
template <class State>
PKAFAST_OUTLINE void merge_states(double* target, const double* source, Index cells) {
  for (Index i = 0; i < cells; i += kLanes) {
    const Index lanes = smaller(kLanes, cells - i);
    const State merged = merge(load_fields<State>(target + i, cells, lanes),
                               load_fields<State>(source + i, cells, lanes));
    store_fields(merged, target + i, cells, 1, lanes);
  }
}

// Combines the lanes pairwise, leaving the result in all of them.
template <int Distance = kLanes / 2, class Sums>
PKAFAST_INLINE Sums pooled(Sums sums) {
  sums.absorb(from_fields<Sums>([&](int i) { return exchanged<Distance>(field(sums, i)); }));
  if constexpr (Distance > 1) {
    return pooled<Distance / 2>(sums);
  } else {
    return sums;
  }
}

// Pools each of kLanes sums into its own lane, in a third of the steps. It uses them up.
template <int Distance = kLanes / 2, class Sums>
PKAFAST_INLINE Sums pooled_by_lane(Sums* each) {
#pragma GCC unroll 4
  for (int i = 0; i < Distance; ++i) {
    const Sums a = each[i], b = each[i + Distance];
    each[i] = from_fields<Sums>(
        [&](int f) { return interleaved<Distance, false>(field(a, f), field(b, f), kEachLane); });
    each[i].absorb(from_fields<Sums>(
        [&](int f) { return interleaved<Distance, true>(field(a, f), field(b, f), kEachLane); }));
  }
  if constexpr (Distance > 1) {
    return pooled_by_lane<Distance / 2>(each);
  } else {
    return each[0];
  }
}

// An array of sums that spares those not in use their initialisation.
template <class Sums, Index Count>
union Uninitialised {
  PKAFAST_INLINE Uninitialised() {}
  Sums each[Count];
};

}  // namespace
}  // namespace pkafast
