// Finds the rows that each window holds.
#include <algorithm>

#include "windows/edges.hpp"
#include "windows/windows.hpp"

namespace pkafast {
namespace {

// Both tests hold for a first run of the rows j, and that run only grows with `row`.
template <class At>
struct WholeTimes {
  At at;
  std::uint64_t behind, ahead;

  std::uint64_t gap(Index from, Index to) const {
    return static_cast<std::uint64_t>(at(to)) - static_cast<std::uint64_t>(at(from));
  }
  bool has_left(Index j, Index row) const { return (j < row) & (gap(j, row) >= behind); }
  bool has_come(Index j, Index row) const { return (j <= row) | (gap(row, j) <= ahead); }
};

template <class At>
struct RealTimes {
  At at;
  Twofold<> behind, ahead;

  bool has_left(Index j, Index row) const {
    return pkafast::has_left({at(j), 0}, {at(row), 0}, behind);
  }
  bool has_come(Index j, Index row) const { return is_up_to({at(j), 0}, {at(row), 0}, ahead); }
};

template <class Action>
auto with_times(const Reach& reach, Action action) {
  if (are_real(reach.times)) {
    return with_ticks<double>(reach.times, [&](auto at) {
      return action(RealTimes<decltype(at)>{at, reach.real_behind, reach.real_ahead});
    });
  }
  const std::uint64_t behind = reach.behind, ahead = reach.ahead;
  return with_ticks<Index>(
      reach.times, [&](auto at) { return action(WholeTimes<decltype(at)>{at, behind, ahead}); });
}

// For each row, the first j from `lowest` that fails the test. Every step waits for the one before,
// and a branch would mispredict, so several stretches of rows advance together.
template <class Test>
void find_edges(Index lowest, Index rows, Index first, Index count, Index* edges, Test passes) {
  constexpr int kStretches = 4;
  Index row[kStretches], edge[kStretches], last[kStretches];
  for (int s = 0; s < kStretches; ++s) {
    row[s] = first + count * s / kStretches;
    last[s] = first + count * (s + 1) / kStretches;
    edge[s] = lowest;
    for (Index above = rows; edge[s] < above;) {
      const Index middle = (edge[s] + above) / 2;
      if (passes(middle, row[s])) {
        edge[s] = middle + 1;
      } else {
        above = middle;
      }
    }
  }
  const auto advance = [&](int s) __attribute__((always_inline)) {
    const Index passed = passes(edge[s], row[s]);
    edges[row[s] - first] = edge[s];
    edge[s] += passed;
    row[s] += 1 - passed;
  };
  for (;;) {
    Index safe = rows;
    for (int s = 0; s < kStretches; ++s) safe = std::min({safe, last[s] - row[s], rows - edge[s]});
    if (safe < 8) break;
    for (; safe > 0; --safe) {
      advance(0);
      advance(1);
      advance(2);
      advance(3);
    }
  }
  for (int s = 0; s < kStretches; ++s) {
    while (row[s] < last[s] && edge[s] < rows) advance(s);
    std::fill(edges + (row[s] - first), edges + (last[s] - first), rows);
  }
}

// In a series that has the rows from `lowest` to before `rows`.
void find_within(const Reach& reach, Index lowest, Index rows, Index first, Index count,
                 Index* starts, Index* ends) {
  if (!has_times(reach)) {
    for (Index i = 0; i < count; ++i) {
      starts[i] = std::max(lowest, first + i - reach.behind);
      ends[i] = std::min(rows, first + i + reach.ahead + 1);
    }
    return;
  }
  with_times(reach, [&](const auto times) {
    find_edges(lowest, rows, first, count, starts,
               [=](Index j, Index row) { return times.has_left(j, row); });
    if (reach.is_centred)
      find_edges(lowest, rows, first, count, ends,
                 [=](Index j, Index row) { return times.has_come(j, row); });
  });
  if (!reach.is_centred) {
    for (Index i = 0; i < count; ++i) ends[i] = first + i + 1;
  }
}

}  // namespace

void find_windows(const WindowRequest& request, Index first, Index count, Index* starts,
                  Index* ends) {
  const SortedRows& sorted = request.sorted;
  if (!sorted.edges) return find_within(request.reach, 0, request.rows, first, count, starts, ends);
  const std::uint32_t* edge = std::upper_bound(sorted.edges, sorted.edges + sorted.labels, first);
  for (Index done = 0; done < count; ++edge) {
    const Index some = std::min<Index>(count, *edge - first) - done;
    find_within(request.reach, edge[-1], *edge, first + done, some, starts + done, ends + done);
    done += some;
  }
}

bool may_exceed(const Reach& reach, Index rows, Index limit) {
  if (!has_times(reach)) return reach.behind + reach.ahead >= limit;
  // One side of such a window holds two neighbours among these rows.
  const Index step = limit / 4;
  return with_times(reach, [&](const auto times) {
    for (Index row = step; row < rows; row += step) {
      if (!times.has_left(row - step, row) || (reach.is_centred && times.has_come(row, row - step)))
        return true;
    }
    return false;
  });
}

}  // namespace pkafast
