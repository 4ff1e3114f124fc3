// Rows in the order of their labels, without moving them.
#pragma once

#include "walk/elements.hpp"

namespace pkafast {

// Label k has the places from edges[k] to before edges[k + 1], which are never none. The row at a
// place is order[place], or the place itself if that is null. Rows with no label come last.
struct SortedRows {
  Index labels = 0;
  const std::uint32_t *edges = nullptr, *order = nullptr;
};

static inline Index row_at(const SortedRows& sorted, Index place) {
  return sorted.order ? sorted.order[place] : place;
}

// Calls visit with the first place of each label, and the one after its last. Without edges, all
// the rows are one label.
template <class Visit>
static void each_label(const SortedRows& sorted, Index rows, Visit visit) {
  if (!sorted.edges && rows > 0) visit(Index{0}, rows);
  for (Index k = 0; k < sorted.labels; ++k)
    visit(Index{sorted.edges[k]}, Index{sorted.edges[k + 1]});
}

static inline Index size_of(Type type) {
  return with_type(type, [](auto element) -> Index { return sizeof element; });
}

// Copies `size` bytes from each of some rows, and lays them end to end.
static inline void gather_rows(const char* data, Index stride, Index size,
                               const std::uint32_t* rows, Index count, char* to) {
  const auto copy = [=](auto bytes) {
    for (Index i = 0; i < count; ++i)
      __builtin_memcpy(to + i * bytes, data + rows[i] * stride, bytes);
  };
  if (size == 8) return copy(std::integral_constant<Index, 8>());
  if (size == 4) return copy(std::integral_constant<Index, 4>());
  if (size == 1) return copy(std::integral_constant<Index, 1>());
  copy(size);
}

}  // namespace pkafast
