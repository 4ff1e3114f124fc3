// Finds the rows that each window holds.
#include <algorithm>

#include "windows/edges.hpp"
#include "windows/windows.hpp"

namespace pkafast {
namespace {

template <class Action>
auto with_times(const Reach& reach, Action action) {
  if (are_real(reach.times))
    return with_ticks<double>(reach.times, [&](auto at) { return action(RealTimes(at, reach)); });
  return with_ticks<Index>(reach.times, [&](auto at) { return action(WholeTimes(at, reach)); });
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
    if (ends_with_own_row(reach)) {
      for (Index i = 0; i < count; ++i) ends[i] = first + i + 1;
    } else if (reach.is_centred) {
      find_edges(lowest, rows, first, count, ends,
                 [=](Index j, Index row) { return times.has_come(j, row); });
    } else {
      find_edges(lowest, rows, first, count, ends,
                 [=](Index j, Index row) { return times.at(j) < times.at(row); });
    }
  });
}

// The step between whole ticks if it is always the same, and else 0.
Index even_step(const WindowRequest& request) {
  if (are_real(request.reach.times)) return 0;
  Index step = -1;
  with_ticks<Index>(request.reach.times, [&](auto at) {
    each_label(request.sorted, request.rows, [&](Index first, Index last) {
      for (Index place = first + 1; step != 0 && place < last; ++place) {
        Index next;
        const bool overflows = __builtin_sub_overflow(at(place), at(place - 1), &next);
        if (overflows || next != step) step = overflows || step > 0 ? 0 : next;
      }
    });
  });
  return std::max<Index>(0, step);
}

void count_rows(Reach& reach, std::uint64_t step) {
  const auto rows_in = [step](std::uint64_t ticks) -> Index {
    return std::min<std::uint64_t>(ticks / step, INT64_MAX);
  };
  const Index own_end = holds_right_edge(reach.closed) ? 0 : -1;
  reach.behind = rows_in(static_cast<std::uint64_t>(reach.behind) - 1);
  reach.ahead = reach.is_centred ? rows_in(reach.ahead) : own_end;
  reach.times = {};
}

}  // namespace

void fit_reach(WindowRequest& request) {
  Reach& reach = request.reach;
  if (has_times(reach)) {
    const Index step = even_step(request);
    if (step == 0) return;
    count_rows(reach, step);
  }
  // The kernels need a row in each window, but they can be told that it is not enough.
  if (reach.behind == 0 && reach.ahead < 0) {
    reach.behind = 1;
    request.min_count = kInfinity;
  }
  shorten_reach(reach, request.rows);
}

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
