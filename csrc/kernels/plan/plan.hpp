// How a request is cut up. A tile is a few neighbouring output cells, and a block is the part of a
// tile's data that is summarised in one go. The cuts depend on the layout alone, never on addresses
// or threads, which is why the bits do not either.
#pragma once

#include "plan/request.hpp"

namespace pkafast {

// 16 KB of doubles: a block that is converted through a buffer stays in L1.
constexpr Index kRunBlock = 2048;
// 256 KB, which stays in L2. Probing a block for its pivot jumps ahead of the hardware prefetcher;
// with blocks of 16 KB, reading from main memory took 1.6 times as long.
constexpr Index kRunBlockInPlace = 32768;
constexpr Index kPanelRows = 256;
// A 4 KB page of each row, which is as far as hardware prefetchers run.
constexpr Index kPanelColumns = 512;
// A plain sum has small sums and no chains to keep short, and so takes larger panels.
constexpr Index kSumPanelRows = 2048, kSumPanelColumns = 1024;
constexpr Index kWidestVector = 8;

// The squares of this many 16-bit integers add up exactly in a double. Far fewer do not repay the
// unpacking of their sums.
constexpr Index kIntegerBlock = Index{1} << 19, kShortestIntegerRun = 768, kFewestIntegerRows = 8;

// The bytes in an 8- or 16-bit integer, and 0 for any other type.
static inline Index short_integer_size(Type type) {
  if (type == Type::int8 || type == Type::uint8) return 1;
  return type == Type::int16 || type == Type::uint16 ? 2 : 0;
}

// An axis taken `step` positions at a time, in `count` steps.
struct Cut {
  Axis axis;
  Index step;
  Index count;
};

enum class Walk {
  runs,      // a vector holds neighbouring values of one cell
  panels,    // a vector holds one value from each of several cells
  integers,  // either of those, for 8- and 16-bit integers
};

struct Plan {
  const Request* request;
  Walk walk;
  // Rows of a narrow panel that are laid side by side to fill whole vectors.
  Index fold;
  // kept[0] runs across a tile. A block spans reduced[0] and, for runs, reduced[1].
  Cut kept[kMaxAxes], reduced[kMaxAxes];
  Index start[kRoles];
  int kept_rank, reduced_rank;
  Index tiles, blocks_per_tile, values;
  // Whether the kernels can load these inputs where they lie.
  bool values_in_place, weights_in_place, bitmap_in_place;
  bool weighted;  // by weights or by a mask
  // The bytes between values that are loaded in place although they are not adjacent. Else zero.
  Index spacing;

  __attribute__((always_inline)) bool in_place() const {
    return weighted ? weights_in_place : values_in_place;
  }
};

void make_plan(const Request& request, Plan& plan);

}  // namespace pkafast
