// The moving and exponentially weighted functions.
#include <cmath>
#include <cstring>

#include "calls/entry.hpp"
#include "functions/lines.hpp"

namespace pkafast {
namespace {

// In the order of Moving.
constexpr const char* kNames[] = {"mean",     "var", "std",  "zscore", "skew",
                                  "kurtosis", "cov", "corr", "beta"};

std::string entry_name(const char* family, Moving statistic) {
  return std::string(family) + kNames[int(statistic)];
}

py::handle second_series(Moving statistic, py::handle y) {
  return statistic >= Moving::covariance ? y : py::handle();
}

bool is_expression(py::handle series) {
  if (PyArray_CheckExact(series.ptr()) || series.is_none()) return false;
  PyTypeObject* type = Py_TYPE(series.ptr());
  while (type && std::strcmp(type->tp_name, "Expr") != 0) type = type->tp_base;
  return type && is_true(python::is_expression(series));
}

// Polars will call the entry again, with columns.
__attribute__((noinline)) py::object as_expression(const char* family, Moving statistic,
                                                   std::initializer_list<py::handle> given) {
  py::list arguments;
  for (const py::handle argument : given) {
    if (argument) arguments.append(argument);
  }
  return python::window_expression(entry_name(family, statistic), arguments);
}

void reach_in_time(Reach& reach, const Times& times, const Ratio& span, bool is_centred) {
  const Ratio behind = is_centred ? span.over({py::int_(2)}) : span;
  const Ratio ahead = is_centred ? behind : Ratio{py::int_(0)};
  if (const Index step = times.even_step()) {
    const Ratio row{py::int_(step)};
    return reach_in_rows(reach, times.rows, behind.over(row).ceil() - 1, ahead.over(row).floor());
  }
  reach.times = times.ticks;
  reach.is_centred = is_centred;
  if (are_real(times.ticks)) {
    reach.real_behind = behind.halves();
    reach.real_ahead = ahead.halves();
  } else {
    reach.behind = behind.ceil();
    reach.ahead = ahead.floor();
  }
}

// `option` is ddof, or for skewness and kurtosis, bias.
template <Moving Statistic>
py::object moving(py::handle x, py::handle y, py::handle given_times, py::handle by,
                  py::handle window, py::handle min_count, py::handle axis, py::handle center,
                  py::handle option, py::handle fisher) {
  if (is_expression(x) || is_expression(y))
    return as_expression("move_", Statistic,
                         {x, y, given_times, by, window, min_count, axis, center, option, fisher});
  WindowRequest request;
  request.statistic = Statistic;
  if (Statistic == Moving::skew || Statistic == Moving::kurtosis) {
    request.bias = is_true(option);
    request.fisher = !fisher || is_true(fisher);
  } else if (option) {
    request.ddof = finite_number("ddof", option);
  }
  const bool counts_rows = PyIndex_Check(window.ptr()) && given_times.is_none() && by.is_none();
  Lines lines(
      {x, second_series(Statistic, y), given_times, by, axis, window, "window", counts_rows});
  const Times* times = lines.read_times();
  const bool is_centred = is_true(center);
  Index most = INT64_MAX;
  if (window.is_none()) {
    set_window_of_rows(request, lines.rows, std::nullopt, is_centred);
  } else if (times) {
    const Ratio span = times->in_ticks("window", read_span("window", window));
    reach_in_time(request.reach, *times, span, is_centred);
  } else {
    most = set_window_of_rows(request, lines.rows, whole_number("window", window, 1), is_centred);
  }
  if (!min_count.is_none()) request.min_count = whole_number("min_count", min_count, 1, most);
  return lines.compute(move, request);
}

Decay decay_of(py::handle alpha, py::handle span, py::handle com) {
  if (!com.is_none()) return decay_of_com(finite_number("com", com));
  if (!span.is_none()) return decay_of_span(finite_number("span", span));
  return decay_of_alpha(finite_number("alpha", alpha));
}

template <Moving Statistic>
py::object exponential(py::handle x, py::handle y, py::handle given_times, py::handle by,
                       py::handle alpha, py::handle span, py::handle halflife, py::handle com,
                       py::handle adjust, py::handle min_count, py::handle axis, py::handle bias) {
  if (is_expression(x) || is_expression(y))
    return as_expression(
        "ewm_", Statistic,
        {x, y, given_times, by, alpha, span, halflife, com, adjust, min_count, axis, bias});
  WindowRequest request;
  request.statistic = Statistic;
  request.bias = !bias || is_true(bias);
  Lines lines({x, second_series(Statistic, y), given_times, by, axis, halflife, "halflife"});
  require_one_decay(is_given(alpha) + is_given(span) + is_given(halflife) + is_given(com));
  request.min_count = whole_number("min_count", min_count, 1);
  if (halflife.is_none()) {
    if (!given_times.is_none())
      bad_value("alpha, span and com count rows: with times, give halflife");
    request.decay = decay_of(alpha, span, com);
  } else {
    Times* times = lines.read_times();
    const Span length = read_span("halflife", halflife);
    const Ratio size = times ? times->in_ticks("halflife", length) : length.size;
    request.decay.halflife = (size.top / size.bottom).cast<double>();
    if (times) {
      request.decay.halflife *= times->fit_for_steps();
      request.reach.times = times->ticks;
    }
  }
  if (!is_true(adjust)) {
    if (has_times(request.reach))
      bad_value("adjust=False counts rows, so it cannot be combined with times or a duration");
    give_fixed_share(request.decay);
  }
  return lines.compute(weigh_exponentially, request);
}

// Its options, such as ddof, follow the arguments that every statistic of the family takes.
template <Moving Statistic>
void define_moving(py::module_& module, int options) {
  define<moving<Statistic>>(module, entry_name("move_", Statistic).c_str(), 8 + options);
}

template <Moving Statistic>
void define_exponential(py::module_& module, int options) {
  define<exponential<Statistic>>(module, entry_name("ewm_", Statistic).c_str(), 11 + options);
}

}  // namespace

void register_windows(py::module_& module) {
  define_moving<Moving::mean>(module, 0);
  define_moving<Moving::variance>(module, 1);
  define_moving<Moving::deviation>(module, 1);
  define_moving<Moving::score>(module, 1);
  define_moving<Moving::skew>(module, 1);
  define_moving<Moving::kurtosis>(module, 2);
  define_moving<Moving::covariance>(module, 1);
  define_moving<Moving::correlation>(module, 0);
  define_moving<Moving::slope>(module, 0);
  define_exponential<Moving::mean>(module, 0);
  define_exponential<Moving::variance>(module, 1);
  define_exponential<Moving::deviation>(module, 1);
  define_exponential<Moving::covariance>(module, 1);
  define_exponential<Moving::correlation>(module, 0);
}

}  // namespace pkafast
