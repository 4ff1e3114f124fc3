// The moving and exponentially weighted statistics, over rows.
#include "rules/windows.hpp"

#include "api/arrays.hpp"
#include "threads/threads.hpp"

namespace pkafast {
namespace {

Moving moving_of(Index statistic) {
  constexpr Moving kFromScoreOn[] = {Moving::score,      Moving::skew,        Moving::kurtosis,
                                     Moving::covariance, Moving::correlation, Moving::slope};
  if (statistic >= PKAFAST_SCORE) return kFromScoreOn[statistic - PKAFAST_SCORE];
  if (statistic == PKAFAST_MEAN) return Moving::mean;
  return statistic == PKAFAST_VARIANCE ? Moving::variance : Moving::deviation;
}

int axis_of_lines(int rank, const Index* axis) {
  if (rank == 0) refuse_series_of_no_axes();
  return checked_axis(axis ? *axis : -1, rank);
}

void set_tracks(WindowRequest& request, const pkafast_array* results, const pkafast_array* x,
                const pkafast_array* y, const Index* axis) {
  const auto layout_of = [](const pkafast_array* array) {
    return TrackLayout{static_cast<int>(array->rank), array->lengths, array->strides};
  };
  TrackLayout tracks[kTracks] = {};
  tracks[kResult] = layout_of(results);
  request.result = ArrayView(results).data();
  request.result_type = ArrayView(results).type();
  tracks[kFirst] = layout_of(x);
  request.inputs[kFirst] = ArrayView(x).operand();
  if (y) {
    tracks[kSecond] = layout_of(y);
    request.inputs[kSecond] = ArrayView(y).operand();
  }
  lay_out_lines(request, tracks, axis_of_lines(results->rank, axis));
}

Closed closed_of(const pkafast_array* code_points) {
  if (!code_points) return Closed::right;
  const ArrayView text(code_points);
  std::string name;
  for (Index i = 0; i < code_points->lengths[0]; ++i) {
    const char* const address = text.data() + i * code_points->strides[0];
    const double point = with_type(
        text.type(), [&](auto type) { return to_double(read_as<decltype(type)>(address)); });
    name += point >= ' ' && point <= '~' ? static_cast<char>(point) : '?';
  }
  return closed_named(name);
}

Decay decay_of_halflife(double rows) {
  if (checked_finite("halflife", rows) <= 0)
    refuse("halflife must be positive, not " + shown(rows));
  Decay decay;
  decay.halflife = rows;
  return decay;
}

}  // namespace
}  // namespace pkafast

using namespace pkafast;

int pkafast_shape_of_lines(ptrdiff_t* shape, const pkafast_array* x, const pkafast_array* y,
                           const int64_t* axis) {
  return status_of([&] {
    const int along = axis_of_lines(std::max(x->rank, y->rank), axis);
    const Shape found = shape_of_results(ArrayView(x).shape(), ArrayView(y).shape(), along);
    std::copy(found.begin(), found.end(), shape);
  });
}

int pkafast_move(const pkafast_array* results, int64_t statistic, const pkafast_array* x,
                 const pkafast_array* y, const int64_t* axis, const int64_t* window,
                 const int64_t* min_count, int64_t is_centred, double ddof, int64_t bias,
                 int64_t fisher) {
  return pkafast_move_closed(results, statistic, x, y, axis, window, min_count, is_centred, nullptr,
                             ddof, bias, fisher);
}

int pkafast_move_closed(const pkafast_array* results, int64_t statistic, const pkafast_array* x,
                        const pkafast_array* y, const int64_t* axis, const int64_t* window,
                        const int64_t* min_count, int64_t is_centred, const pkafast_array* closed,
                        double ddof, int64_t bias, int64_t fisher) {
  return status_of([&] {
    const ThreadPermit permit(false);
    WindowRequest request;
    request.statistic = moving_of(statistic);
    request.ddof = checked_finite("ddof", ddof);
    request.bias = bias;
    request.fisher = fisher;
    set_tracks(request, results, x, y, axis);
    const std::optional<Index> length = window ? std::optional(*window) : std::nullopt;
    const Index most = set_window_of_rows(request, length, is_centred, closed_of(closed));
    if (min_count) request.min_count = checked_within("min_count", *min_count, 1, most);
    move(request);
  });
}

int pkafast_fade(const pkafast_array* results, int64_t statistic, const pkafast_array* x,
                 const pkafast_array* y, const int64_t* axis, const double* alpha,
                 const double* span, const double* halflife, const double* com, int64_t adjust,
                 int64_t min_count, int64_t bias) {
  return status_of([&] {
    const ThreadPermit permit(false);
    WindowRequest request;
    request.statistic = moving_of(statistic);
    request.bias = bias;
    set_tracks(request, results, x, y, axis);
    require_one_decay(bool(alpha) + bool(span) + bool(halflife) + bool(com));
    request.min_count = checked_within("min_count", min_count, 1);
    if (alpha) request.decay = decay_of_alpha(*alpha);
    if (span) request.decay = decay_of_span(*span);
    if (halflife) request.decay = decay_of_halflife(*halflife);
    if (com) request.decay = decay_of_com(*com);
    if (!adjust) give_fixed_share(request.decay);
    weigh_exponentially(request);
  });
}
