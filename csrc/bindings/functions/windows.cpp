// The moving and exponentially weighted functions.
#include "calls/entry.hpp"
#include "functions/lines.hpp"

namespace pkafast {
namespace {

// The most rows in one of the kernel's blocks.
constexpr Index kBlockRows = 512;

void reach_in_rows(Reach& reach, Index rows, std::uint64_t behind, std::uint64_t ahead) {
  // The first block is summed alike under any window, and a longer line has whole blocks. So more
  // rows change no earlier result of an expanding window.
  const Index endless = rows <= kBlockRows ? std::max<Index>(0, rows - 1) : (Index{1} << 40) - 1;
  reach.behind = behind < static_cast<std::uint64_t>(rows) ? behind : endless;
  reach.ahead = std::min<std::uint64_t>(ahead, rows);
}

void reach_in_time(Reach& reach, const Times& times, const Ratio& span, bool is_centred) {
  const Ratio behind = is_centred ? span.over({py::int_(2)}) : span;
  const Ratio ahead = is_centred ? behind : Ratio{py::int_(0)};
  if (const Index step = times.even_step()) {
    const Ratio row{py::int_(step)};
    return reach_in_rows(reach, times.rows, behind.over(row).ceil() - 1, ahead.over(row).floor());
  }
  reach.times = times.ticks, reach.is_centred = is_centred;
  if (are_real(times.ticks)) {
    reach.real_behind = behind.halves(), reach.real_ahead = ahead.halves();
  } else {
    reach.behind = behind.ceil(), reach.ahead = ahead.floor();
  }
}

// `option` is ddof, or for skewness and kurtosis, bias.
template <Moving Statistic>
py::object moving(py::handle x, py::handle y, py::handle window, py::handle min_count,
                  py::handle axis, py::handle center, py::handle given_times, py::handle option,
                  py::handle fisher) {
  WindowRequest request;
  request.statistic = Statistic;
  if (Statistic == Moving::skew || Statistic == Moving::kurtosis) {
    request.bias = is_true(option), request.fisher = !fisher || is_true(fisher);
  } else if (option) {
    request.ddof = finite_number("ddof", option);
  }
  Lines lines(x, Statistic >= Moving::covariance ? y : py::handle(), axis);
  const Times* times = lines.times(given_times, "window", window);
  const bool is_centred = is_true(center);
  Index most = INT64_MAX, least = 1;
  if (window.is_none()) {
    if (is_centred) bad_value("an expanding window has no centre: give window a length");
    reach_in_rows(request.reach, lines.rows, INT64_MAX, 0);
  } else if (times) {
    const Ratio span = times->in_ticks("window", read_span("window", window));
    reach_in_time(request.reach, *times, span, is_centred);
  } else {
    most = least = whole_number("window", window, 1);
    const Index ahead = is_centred ? (most - 1) / 2 : 0;
    reach_in_rows(request.reach, lines.rows, most - 1 - ahead, ahead);
  }
  request.min_count = min_count.is_none() ? least : whole_number("min_count", min_count, 1, most);
  return lines.compute(move, request);
}

double alpha_of(py::handle alpha, py::handle span) {
  if (alpha.is_none()) {
    const double rows = finite_number("span", span);
    if (rows < 1) bad_value("span must be at least 1, not {}", span);
    return 2 / (rows + 1);
  }
  const double number = finite_number("alpha", alpha);
  if (number <= 0 || number > 1) bad_value("alpha must be above 0 and at most 1, not {}", alpha);
  return number;
}

template <Moving Statistic>
py::object exponential(py::handle x, py::handle y, py::handle alpha, py::handle span,
                       py::handle halflife, py::handle given_times, py::handle min_count,
                       py::handle axis, py::handle bias) {
  WindowRequest request;
  request.statistic = Statistic, request.bias = !bias || is_true(bias);
  Lines lines(x, Statistic >= Moving::covariance ? y : py::handle(), axis);
  if (alpha.is_none() + span.is_none() + halflife.is_none() != 2)
    bad_value("give exactly one of alpha, span and halflife");
  request.min_count = whole_number("min_count", min_count, 1);
  if (halflife.is_none()) {
    if (!given_times.is_none()) bad_value("alpha and span count rows: with times, give halflife");
    request.decay.alpha = alpha_of(alpha, span);
  } else {
    Times* times = lines.times(given_times, "halflife", halflife);
    const Span length = read_span("halflife", halflife);
    const Ratio size = times ? times->in_ticks("halflife", length) : length.size;
    request.decay.halflife = (size.top / size.bottom).cast<double>();
    if (times) request.decay.halflife *= times->fit_for_steps(), request.reach.times = times->ticks;
  }
  return lines.compute(weigh_exponentially, request);
}

}  // namespace

void register_windows(py::module_& module) {
  define<moving<Moving::mean>>(module, "move_mean");
  define<moving<Moving::variance>>(module, "move_var");
  define<moving<Moving::deviation>>(module, "move_std");
  define<moving<Moving::skew>>(module, "move_skew");
  define<moving<Moving::kurtosis>>(module, "move_kurtosis");
  define<moving<Moving::covariance>>(module, "move_cov");
  define<moving<Moving::correlation>>(module, "move_corr");
  define<exponential<Moving::mean>>(module, "ewm_mean");
  define<exponential<Moving::variance>>(module, "ewm_var");
  define<exponential<Moving::deviation>>(module, "ewm_std");
  define<exponential<Moving::covariance>>(module, "ewm_cov");
  define<exponential<Moving::correlation>>(module, "ewm_corr");
}

}  // namespace pkafast
