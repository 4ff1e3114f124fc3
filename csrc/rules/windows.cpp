#include "rules/windows.hpp"

#include <cmath>

namespace pkafast {
namespace {

// The length that a series has along an axis of the result, or -1 if it has no place in that.
Index length_in_result(const Shape& series, int axis, std::size_t rank, int along) {
  if (series.size() == rank) return series[axis];
  if (series.size() != 1) return -1;
  return axis == along ? series[0] : 1;
}

Decay decay_by(double alpha) { return {alpha, 0, exact_sum(1.0, -alpha)}; }

// Of the two parts of 1, only the smaller is rounded.
Decay decay_about(double com) {
  return com < 1 ? Decay{1 / (com + 1), 0, {com / (com + 1), 0}} : decay_by(1 / (com + 1));
}

PKAFAST_INLINE Offsets steps_along(int axis, const TrackLayout (&tracks)[kTracks], int along) {
  const TrackLayout& result = tracks[kResult];
  Offsets steps{};
  for (int k = 0; k < kTracks; ++k) {
    const TrackLayout& track = tracks[k];
    if (track.rank < 0) continue;
    const bool is_vector = track.rank != result.rank;
    if (is_vector && track.rank != 1) refuse("an array has the wrong size");
    if (axis != along && (is_vector || track.lengths[axis] == 1)) continue;
    const int own = is_vector ? 0 : axis;
    if (track.lengths[own] != result.lengths[axis]) refuse("an array has the wrong size");
    steps.in[k] = track.strides[own];
  }
  return steps;
}

}  // namespace

void refuse_series_of_no_axes() {
  refuse("a window needs an axis to move along, but the input is one number");
}

// A series never stretches along the lines, where it would be flat.
Shape shape_of_results(const Shape& x, const Shape& y, int along) {
  const int rank = std::max(x.size(), y.size());
  Shape shape;
  for (int axis = 0; axis < rank; ++axis) {
    const Index a = length_in_result(x, axis, rank, along);
    const Index b = length_in_result(y, axis, rank, along);
    const bool stretches = axis != along && (a == 1 || b == 1);
    if (a < 0 || b < 0 || (a != b && !stretches)) {
      refuse("the two series have the shapes " + shown(x) + " and " + shown(y) +
             ": they must have one shape, or broadcast along all axes but axis " +
             std::to_string(along) + ", or one must be a vector as long as that axis");
    }
    shape.push_back(a == 1 ? b : a);
  }
  return shape;
}

Closed closed_named(std::string_view name) {
  if (name == "right") return Closed::right;
  if (name == "left") return Closed::left;
  if (name == "both") return Closed::both;
  if (name == "neither") return Closed::neither;
  refuse("closed must be 'right', 'left', 'both' or 'neither', not '" + std::string(name) + "'");
}

Index set_window_of_rows(WindowRule& rule, std::optional<Index> length, bool is_centred,
                         Closed closed) {
  if (!length && is_centred) refuse("an expanding window has no centre: give window a length");
  const Index rows = length ? checked_within("window", *length, 1) : INT64_MAX;
  const Index ahead = is_centred ? (rows - 1) / 2 : 0;
  rule.reach.behind = rows - 1 - ahead + holds_left_edge(closed);
  rule.reach.ahead = ahead - !holds_right_edge(closed);
  rule.reach.is_centred = is_centred;
  rule.reach.closed = closed;
  if (length) rule.min_count = rows;
  return closed == Closed::both && rows < INT64_MAX ? rows + 1 : rows;
}

void require_one_decay(int given) {
  if (given != 1) refuse("give exactly one of alpha, span, com and halflife");
}

Decay decay_of_alpha(double alpha) {
  checked_finite("alpha", alpha);
  if (alpha <= 0 || alpha > 1) refuse("alpha must be above 0 and at most 1, not " + shown(alpha));
  return decay_by(alpha);
}

Decay decay_of_span(double span) {
  if (checked_finite("span", span) < 1) refuse("span must be at least 1, not " + shown(span));
  return decay_about((span - 1) / 2);
}

Decay decay_of_com(double com) {
  if (checked_finite("com", com) < 0) refuse("com must not be negative, not " + shown(com));
  return decay_about(com);
}

void give_fixed_share(Decay& decay) {
  decay.share = decay.alpha > 0 ? decay.alpha : -std::expm1(-std::log(2.0) / decay.halflife);
}

void lay_out_lines(WindowRequest& request, const TrackLayout (&tracks)[kTracks], int along) {
  const TrackLayout& result = tracks[kResult];
  int others[kMaxAxes];
  request.rank = 0;
  for (int axis = 0; axis < result.rank; ++axis) {
    if (axis == along || result.lengths[axis] == 1) continue;
    others[request.rank] = axis;
    ++request.rank;
  }
  std::sort(others, others + request.rank, [&](int a, int b) {
    return std::abs(result.strides[a]) < std::abs(result.strides[b]);
  });
  request.rows = result.lengths[along];
  request.step = steps_along(along, tracks, along);
  request.lines = 1;
  for (int i = 0; i < request.rank; ++i) {
    request.lengths[i] = result.lengths[others[i]];
    request.strides[i] = steps_along(others[i], tracks, along);
    request.lines *= request.lengths[i];
  }
}

}  // namespace pkafast
