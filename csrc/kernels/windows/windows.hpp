// A statistic of each row's window, along every line of an array.
#pragma once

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

// Writes the first row of each window, and the row after its last, for `count` rows from `first`.
void find_windows(const Reach& reach, Index rows, Index first, Index count, Index* starts,
                  Index* ends);
// False only if no window holds more than `limit` rows.
bool may_exceed(const Reach& reach, Index rows, Index limit);

// Weight falls by `alpha` of itself at each row, or else by half in `halflife` rows or ticks.
struct Decay {
  double alpha = 0, halflife = 0;
};

enum class Moving { mean, variance, deviation, skew, kurtosis, covariance, correlation };

// The arrays that a line runs through. A value is missing if it is NaN or hidden.
enum Track { kFirst, kFirstHidden, kSecond, kSecondHidden, kResult, kTracks };

// A position in each track, or a step along an axis, in bytes.
struct Offsets {
  Index in[kTracks];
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
};

static inline Offsets line_at(const WindowRequest& request, Index line) {
  Offsets offsets{};
  for (int axis = 0; axis < request.rank; ++axis) {
    const Index position = axis + 1 < request.rank ? line % request.lengths[axis] : line;
    for (int k = 0; k < kTracks; ++k) offsets.in[k] += position * request.strides[axis].in[k];
    if (axis + 1 < request.rank) line /= request.lengths[axis];
  }
  return offsets;
}

// Counts short steps of work, and asks at every so many whether to give up.
struct Patience {
  unsigned steps = 0;
  bool has_ended = false;
};

static inline bool has_ended(Patience& patience, const Interrupt& interrupt) {
  if (++patience.steps % 256 == 0 && interrupt.requested)
    patience.has_ended = interrupt.requested(interrupt.context);
  return patience.has_ended;
}

// Both leave the results unfinished if they are interrupted.
void move(const WindowRequest& request);
void weigh_exponentially(const WindowRequest& request);

}  // namespace pkafast
