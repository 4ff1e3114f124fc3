// Brings floats that are not adjacent into a buffer, transposing them in registers where it can.
#pragma once

#include "simd/vector.hpp"

namespace pkafast {
namespace {

// Where a rectangle lies in an operand, and how far apart its rows go in the buffer.
struct Rectangle {
  Index offset;
  Index rows, row_stride;
  Index columns, column_stride;
  Index pitch;
};

// Element `Field` of kLanes records, which fill the vectors `loaded`.
template <int Fields, int Field, int... Lane>
PKAFAST_INLINE Vec field_of_records(const Vec* loaded, std::integer_sequence<int, Lane...>) {
  // Lanes from the first two vectors, then from the others, then both together.
  const Vec front = shuffled<((Lane * Fields + Field) % (2 * kLanes))...>(loaded[0], loaded[1]);
  if constexpr (Fields == 2) {
    return front;
  } else {
    const Vec back =
        shuffled<((Lane * Fields + Field) % (2 * kLanes))...>(loaded[2], loaded[Fields - 1]);
    return shuffled<(Lane + (Lane * Fields + Field < 2 * kLanes ? 0 : kLanes))...>(front, back);
  }
}

// Transposes records of two to four floats, in registers.
template <class T, int... Field>
void deinterleave(const char* records, Index count, Index pitch, double* buffer) {
  constexpr int kCount = sizeof...(Field);
  Index i = 0;
  for (; i + kLanes <= count; i += kLanes) {
    // The next tile, which the hardware will not fetch while this one is being summarised.
#pragma GCC unroll 4
    for (int field = 0; field < kCount; ++field)
      prefetch(records, ((count + i) * kCount + field * kLanes) * sizeof(T));
    const Vec loaded[] = {load<T>(records + (i * kCount + Field * kLanes) * sizeof(T))...};
    const Vec fields[] = {field_of_records<kCount, Field>(loaded, kEachLane)...};
#pragma GCC unroll 4
    for (int field = 0; field < kCount; ++field)
      store_first(fields[field], buffer + field * pitch + i, 1, kLanes);
  }
  for (; i < count; ++i) {
#pragma GCC unroll 4
    for (int field = 0; field < kCount; ++field)
      buffer[field * pitch + i] = read_as<T>(records + (i * kCount + field) * sizeof(T));
  }
}

// Transposes a square of vectors, by swapping ever larger off-diagonal blocks.
template <int Size = 1>
PKAFAST_INLINE void transpose_square(Vec* square) {
#pragma GCC unroll 8
  for (int i = 0; i < kLanes; ++i) {
    if (i & Size) continue;
    const Vec upper = square[i], lower = square[i + Size];
    square[i] = interleaved<Size, false>(upper, lower, kEachLane);
    square[i + Size] = interleaved<Size, true>(upper, lower, kEachLane);
  }
  if constexpr (2 * Size < kLanes) transpose_square<2 * Size>(square);
}

// Records of any length and spacing, at least kLanes of them. The last square steps back to fit.
template <class T>
void transpose_records(const char* records, const Rectangle area, double* buffer) {
  for (Index next = 0; next < area.columns; next += kLanes) {
    const Index first = smaller(next, area.columns - kLanes);
    for (Index field = 0; field < area.rows; field += kLanes) {
      const Index fields = smaller(kLanes, area.rows - field);
      Vec square[kLanes];
#pragma GCC unroll 8
      for (Index i = 0; i < kLanes; ++i) {
        const char* record = records + (first + i) * area.column_stride + field * Index{sizeof(T)};
        prefetch(record, 2 * kLanes * area.column_stride);
        square[i] = load_first<T>(record, fields);
      }
      transpose_square(square);
#pragma GCC unroll 8
      for (Index i = 0; i < kLanes; ++i) {
        if (i < fields)
          store_first(square[i], buffer + (field + i) * area.pitch + first, 1, kLanes);
      }
    }
  }
}

// Floats at any spacing, a vector at a time. The last vector steps back to fit.
template <class T>
void gather_lines(const char* data, const Rectangle area, double* buffer) {
  const Index ahead = area.rows > 1 ? 4 * area.row_stride : 32 * kLanes * area.column_stride;
  for (Index row = 0; row < area.rows; ++row) {
    for (Index next = 0; next < area.columns; next += kLanes) {
      const Index first = smaller(next, area.columns - kLanes);
      const char* from = data + first * area.column_stride;
      prefetch(from, ahead);
      store_first(load_spaced<T>(from, area.column_stride), buffer + first, 1, kLanes);
    }
    data += area.row_stride;
    buffer += area.pitch;
  }
}

// Applies unless the rectangle is narrow, or its rows are adjacent floats already.
template <class T>
bool try_transpose(const char* data, const Rectangle& area, double* buffer) {
  constexpr Index kSize = sizeof(T);
  if (area.columns < kLanes || area.column_stride == kSize) return false;
  if (area.rows < 2 || area.row_stride != kSize) {
    gather_lines<T>(data + area.offset, area, buffer);
  } else if (area.rows > 4 || area.column_stride != area.rows * kSize) {
    transpose_records<T>(data + area.offset, area, buffer);
  } else {
    const auto copy = area.rows == 2   ? deinterleave<T, 0, 1>
                      : area.rows == 3 ? deinterleave<T, 0, 1, 2>
                                       : deinterleave<T, 0, 1, 2, 3>;
    copy(data + area.offset, area.columns, area.pitch, buffer);
  }
  return true;
}

}  // namespace
}  // namespace pkafast
