// The middle of a long window, which the windows of many neighbouring rows share: its ragged ends,
// and between them a few nodes of a binary tree over the line.
#pragma once

#include "windows/parts.hpp"
#include "windows/tasks.hpp"

namespace pkafast {
namespace {

// Leaf i covers `size` rows from `origin + i * size`. A node is a Part's fields for one lane.
struct Tree {
  Index origin, size, leaves;
  double* nodes;
  bool is_plain = false;  // no leaf has an oddity

  template <class Part>
  double* node(Index line, Index level_start, Index i) const {
    return nodes + (2 * leaves * line + level_start + i) * kFields<Part>;
  }
};

template <class Part>
class CoreReader {
 public:
  CoreReader(const WindowRequest& request, const Tree& tree)
      : request_(request), tree_(tree), mover_(request), tiles_(tree.size) {}

  // The parts for rows `first` to `last` of each lane's line.
  PKAFAST_OUTLINE Part cores(const Job* jobs, const Index* first, const Index* last) {
    Stretch left[kLanes], right[kLanes];
    Index low[kLanes], high[kLanes];
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Index from = larger(0, first[lane]),
                  to = larger(from, smaller(jobs[lane].line->rows, last[lane]));
      low[lane] = (larger(0, from - tree_.origin) + tree_.size - 1) / tree_.size;
      high[lane] = larger(low[lane], smaller(tree_.leaves, (to - tree_.origin) / tree_.size));
      const Index inner = smaller(to, tree_.origin + low[lane] * tree_.size);
      const Index outer = smaller(to, tree_.origin + high[lane] * tree_.size);
      left[lane] = {jobs[lane].line, from, from, inner};
      right[lane] = {jobs[lane].line, outer, outer, to};
    }
    Part whole = summary(left).joined(summary(right));
    for (Index start = 0, width = tree_.leaves;; width /= 2) {
      const double *lower[kLanes], *upper[kLanes];
      bool has_any = false;
      for (Index lane = 0; lane < kLanes; ++lane) {
        Index &a = low[lane], &b = high[lane];
        has_any |= a < b;
        if (a < b && a % 2) {
          lower[lane] = tree_.node<Part>(jobs[lane].number, start, a);
          ++a;
        } else {
          lower[lane] = nullptr;
        }
        if (a < b && b % 2) {
          --b;
          upper[lane] = tree_.node<Part>(jobs[lane].number, start, b);
        } else {
          upper[lane] = nullptr;
        }
        a /= 2;
        b /= 2;
      }
      if (!has_any) return whole;
      join_nodes(whole, lower);
      join_nodes(whole, upper);
      start += width;
    }
  }

  // Makes the leaves, which stand for the task's rows.
  Findings run(const Task& task) {
    return dealer_.deal(request_, task, task.rows, 0, [&](const Job* jobs, Index used) {
      Stretch lanes[kLanes];
      for (Index lane = 0; lane < kLanes; ++lane) {
        const Index row = tree_.origin + (task.row + jobs[lane].piece) * tree_.size;
        lanes[lane] = {jobs[lane].line, row, row, jobs[lane].line->rows};
      }
      const Part parts = Part{}.joined(summary(lanes, tree_.size));
      for (Index lane = 0; lane < used; ++lane)
        put(parts, lane, tree_.node<Part>(jobs[lane].number, 0, task.row + jobs[lane].piece));
      return oddities;
    });
  }

  static void grow_branches(const Tree& tree, Index line) {
    for (Index start = 0, width = tree.leaves; width > 1; width /= 2) {
      in_vectors(width / 2, [&](Index i, Index lanes) {
        const double *even[kLanes] = {}, *odd[kLanes] = {};
        for (Index lane = 0; lane < lanes; ++lane) {
          even[lane] = tree.node<Part>(line, start, 2 * (i + lane));
          odd[lane] = even[lane] + kFields<Part>;
        }
        Part parts{};
        join_nodes(parts, even);
        join_nodes(parts, odd);
        for (Index lane = 0; lane < lanes; ++lane)
          put(parts, lane, tree.node<Part>(line, start + width, i + lane));
      });
      start += width;
    }
  }

  unsigned oddities = 0;

 private:
  using Value = typename Part::Value;

  static void put(const Part& parts, Index lane, double* node) {
    for (int f = 0; f < kFields<Part>; ++f) node[f] = field(parts, f)[lane];
  }

  // A lane with no node stays as it is, to the bit.
  PKAFAST_OUTLINE static void join_nodes(Part& whole, const double* const* nodes) {
    const Part parts = from_fields<Part>([&](int f) {
      Vec x{};
      for (Index lane = 0; lane < kLanes; ++lane) x[lane] = nodes[lane] ? nodes[lane][f] : 0;
      return x;
    });
    assign_fields(whole, select_fields(parts.count > 0, whole.joined(parts), whole));
  }

  Part summary(const Stretch* lanes) {
    Index steps = 0;
    for (Index lane = 0; lane < kLanes; ++lane)
      steps = larger(steps, lanes[lane].last - lanes[lane].first);
    return steps ? summary(lanes, steps) : Part{};
  }

  // Alternate rows go to two parts, so that one update need not wait for the last.
  PKAFAST_OUTLINE Part summary(const Stretch* lanes, Index steps) {
    const unsigned odd = mover_.load<typename Part::Sums, Value>(lanes, steps, tiles_.each);
    oddities |= odd;
    const auto tiles = tiles_.from(0);
    Part even{}, uneven{};
    Index k = 0;
    if (!odd && steps > 1) {
      tiles.read(0, even.pivot);
      tiles.read(1, uneven.pivot);
      for (Value values[Part::kSeries]; k + 1 < steps; k += 2) {
        const Vec share = splat(1 / static_cast<double>(k / 2 + 1));
        tiles.read(k, values);
        even.add(values, share);
        tiles.read(k + 1, values);
        uneven.add(values, share);
      }
    }
    for (; k + 1 < steps; k += 2) {
      even = with_row(even, tiles, k);
      uneven = with_row(uneven, tiles, k + 1);
    }
    if (k < steps) even = with_row(even, tiles, k);
    return even.joined(uneven);
  }

  const WindowRequest& request_;
  const Tree tree_;
  LaneMover mover_;
  TilesFor<Part> tiles_;
  JobDealer dealer_;
};

// Fills the nodes of a tree that has its other fields.
template <class Part>
Findings grow_tree(const WindowRequest& request, Tree& tree, Scratch<double, 8>& room) {
  tree.leaves = (request.rows - tree.origin) / tree.size;
  if (tree.leaves == 0) return 0;
  tree.nodes = room.room_for(2 * tree.leaves * request.lines * kFields<Part>);
  const Findings found =
      run_in_tasks<CoreReader<Part>>(request, tree.leaves, kRowsPerTask / kLongestChain, tree);
  if (found & kStop) return found;
  for (Index line = 0; line < request.lines; ++line) CoreReader<Part>::grow_branches(tree, line);
  tree.is_plain = !found;
  return found;
}

}  // namespace
}  // namespace pkafast
