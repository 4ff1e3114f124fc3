// A statistic of each row's window, along every line of an array.
#pragma once

#include "groups/sorted_rows.hpp"
#include "windows/ticks.hpp"

namespace pkafast {

// Which rows each row's window holds: `behind` and `ahead` of them besides its own. With times,
// those less than `behind` earlier and at most `ahead` later; rows at its own time that follow it
// count only if it `is_centred`.
struct Reach {
  Index behind = 0, ahead = 0;
  Ticks times{};
  Twofold<> real_behind{}, real_ahead{};
  bool is_centred = false;
};

static inline bool has_times(const Reach& reach) { return reach.times.values.data; }

// The most values that are added one after another. Each addition may be off by 2^-53.
constexpr Index kLongestChain = 512;

// For lines of at most `rows` rows.
static inline void reach_in_rows(Reach& reach, Index rows, std::uint64_t behind,
                                 std::uint64_t ahead) {
  // The first block is summed alike under any window, and a longer line has whole blocks. So more
  // rows change no earlier result of an expanding window.
  const Index all_others = rows > 0 ? rows - 1 : rows;
  const Index endless = rows <= kLongestChain ? all_others : (Index{1} << 40) - 1;
  reach.behind = behind < static_cast<std::uint64_t>(rows) ? behind : endless;
  reach.ahead = ahead < static_cast<std::uint64_t>(rows) ? ahead : rows;
}

// False only if no window holds more than `limit` rows.
bool may_exceed(const Reach& reach, Index rows, Index limit);

// Weight falls by `alpha` of itself at each row, or else by half in `halflife` rows or ticks.
struct Decay {
  double alpha = 0, halflife = 0;
  // 1 - alpha, with digits that an alpha near 1 has no room for.
  Twofold<> kept{1, 0};
  // If positive, a new value weighs this much of all that the latest value left, as with pandas'
  // adjust=False. Otherwise every value starts with the same weight.
  double share = 0;
};

// Those from `covariance` on are of two series. The slope is that of the first on the second.
enum class Moving {
  mean,
  variance,
  deviation,
  score,
  skew,
  kurtosis,
  covariance,
  correlation,
  slope
};

// The arrays that a line runs through. A value is missing if it is NaN or hidden.
enum Track { kFirst, kFirstHidden, kSecond, kSecondHidden, kResult, kTracks };

// A position in each track, or a step along an axis, in bytes.
struct Offsets {
  Index in[kTracks];
};

// Row r of a line is at place `first + r`, which is also where its time is. The offsets are those
// of its first row, or where places have an order, those of the array's.
struct WindowLine : Offsets {
  Index first, rows;
};

// What to read from each window. Loops take a copy, which their stores cannot alias.
struct Readout {
  Moving statistic;
  double ddof = 0, min_count = 1;
  bool bias = true, fisher = true;
};

struct WindowRequest : Readout {
  Reach reach;
  Decay decay;

  Operand inputs[kResult];
  char* result;
  Type result_type;  // any float
  Interrupt interrupt;
  Index rows, lines;
  Offsets step;
  // The other axes, the one with the shortest stride first.
  int rank = 0;
  Index lengths[kMaxAxes];
  Offsets strides[kMaxAxes];

  // If there are edges, no window crosses one.
  SortedRows sorted;
  // If given, each line is the rows of one of these labels, and `rows` is the most that any has.
  const std::uint32_t* chosen = nullptr;
  Index lines_per_label;
};

// Writes the first row of each window, and the row after its last, for `count` rows from `first`.
void find_windows(const WindowRequest& request, Index first, Index count, Index* starts,
                  Index* ends);

static inline WindowLine line_at(const WindowRequest& request, Index number) {
  WindowLine line{{}, 0, request.rows};
  if (request.chosen) {
    const std::uint32_t* edges =
        request.sorted.edges + request.chosen[number / request.lines_per_label];
    line.first = edges[0];
    line.rows = edges[1] - edges[0];
    number %= request.lines_per_label;
    if (!request.sorted.order) {
      for (int k = 0; k < kTracks; ++k) line.in[k] = line.first * request.step.in[k];
    }
  }
  for (int axis = 0; axis < request.rank; ++axis) {
    const Index position = axis + 1 < request.rank ? number % request.lengths[axis] : number;
    for (int k = 0; k < kTracks; ++k) line.in[k] += position * request.strides[axis].in[k];
    if (axis + 1 < request.rank) number /= request.lengths[axis];
  }
  return line;
}

// A value's window takes about as long as this many values that are only summed.
constexpr Index kWorkPerWindow = 6;

// Counts short steps of work, and asks at every so many whether to give up.
struct Patience {
  unsigned steps = 0;
  bool has_ended = false;
};

static inline bool has_ended(Patience& patience, const Interrupt& interrupt) {
  ++patience.steps;
  if (patience.steps % 256 == 0 && interrupt.requested)
    patience.has_ended = interrupt.requested(interrupt.context);
  return patience.has_ended;
}

// Both leave the results unfinished if they are interrupted.
void move(const WindowRequest& request);
void weigh_exponentially(const WindowRequest& request);

}  // namespace pkafast
