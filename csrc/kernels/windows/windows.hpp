// A statistic of each row's window, along every line of an array.
#pragma once

#include "groups/sorted_rows.hpp"
#include "windows/ticks.hpp"

namespace pkafast {

// Which of its two edges a window holds.
enum class Closed { right, left, both, neither };

static inline bool holds_left_edge(Closed closed) {
  return closed == Closed::left || closed == Closed::both;
}
static inline bool holds_right_edge(Closed closed) {
  return closed == Closed::right || closed == Closed::both;
}

// Which rows each row's window holds: from `behind` rows before it to `ahead` rows after it, which
// is -1 if it ends just before its row.
//
// With whole times, both are unsigned, and it holds the rows less than `behind` earlier and at most
// `ahead` later. Rows at its own time that follow it count only if it `is_centred`. If it is not,
// and lacks its right edge, it holds no row at its own time.
struct Reach {
  Index behind = 0, ahead = 0;
  Ticks times{};
  Twofold<> real_behind{}, real_ahead{};
  bool is_centred = false;
  Closed closed = Closed::right;
};

static inline bool ends_with_own_row(const Reach& reach) {
  return !reach.is_centred && holds_right_edge(reach.closed);
}

static inline bool has_times(const Reach& reach) { return reach.times.values.data; }

// What the age of a value is measured in.
enum class Measure { rows, whole_times, real_times };

static inline Measure measure_of(const Reach& reach) {
  if (!has_times(reach)) return Measure::rows;
  return are_real(reach.times) ? Measure::real_times : Measure::whole_times;
}

// The most values that are added one after another. Each addition may be off by 2^-53.
constexpr Index kLongestChain = 512;

// Shortens a reach that counts rows to what lines of at most `rows` rows need.
static inline void shorten_reach(Reach& reach, Index rows) {
  // The first block is summed alike under any window, and a longer line has whole blocks. So more
  // rows change no earlier result of an expanding window.
  const Index all_others = rows > 1 ? rows - 1 : Index{reach.ahead < 0};
  const Index endless = rows <= kLongestChain ? all_others : (Index{1} << 40) - 1;
  if (reach.behind >= rows) reach.behind = endless;
  if (reach.ahead >= rows) reach.ahead = rows;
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
  // If so, its share is instead all that the others have lost since the latest value.
  bool shares_by_gap = false;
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

// For lines that go on from an earlier call: what each carries in, and room for what it carries
// out. Both are arrays of the records of carries.hpp, with `width` of them for each label.
struct Carried {
  const void* before = nullptr;
  void* after = nullptr;
  Index width;
  // For each of a label's lines, its place among those.
  const Index* columns;
};

// What a function's settings mean, whatever the data.
struct WindowRule : Readout {
  Reach reach;
  Decay decay;
};

struct WindowRequest : WindowRule {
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

  Carried carried;
};

// Makes the reach as simple as the rows allow. Over evenly spaced times, it counts rows.
void fit_reach(WindowRequest& request);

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

static inline Index place_of_carry(const WindowRequest& request, Index number) {
  const Carried& carried = request.carried;
  if (!request.chosen) return carried.columns[number];
  const Index label = request.chosen[number / request.lines_per_label];
  return label * carried.width + carried.columns[number % request.lines_per_label];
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

// These leave the results unfinished if they are interrupted. The first fits the request's reach,
// and takes no carries. The last is for expanding windows, and needs them.
void move(WindowRequest& request);
void weigh_exponentially(WindowRequest& request);
void expand(WindowRequest& request);
// Gives NaN to the rows that have no label. The three above do that by themselves.
void blank_unlabelled_rows(const WindowRequest& request);

}  // namespace pkafast
