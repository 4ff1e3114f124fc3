// The moving and exponentially weighted functions.
#include "calls/entry.hpp"
#include "functions/expressions.hpp"
#include "functions/lines.hpp"
#include "functions/window_settings.hpp"

namespace pkafast {
namespace {

std::string entry_name(const char* family, Moving statistic) {
  return std::string(family) + kStatisticNames[int(statistic)];
}

py::handle second_series(Moving statistic, py::handle y) {
  return statistic >= Moving::covariance ? y : py::handle();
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

template <Moving Statistic>
py::object moving(py::handle x, py::handle y, py::handle given_times, py::handle by,
                  py::handle window, py::handle min_count, py::handle axis, py::handle center,
                  py::handle closed, py::handle option, py::handle fisher) {
  if (is_expression(x) || is_expression(y))
    return as_expression(
        "move_", Statistic,
        {x, y, given_times, by, window, min_count, axis, center, closed, option, fisher});
  Lines lines({x, second_series(Statistic, y), given_times, by, axis, window, "window"});
  const Times* times = lines.read_times();
  WindowRequest request;
  request.statistic = Statistic;
  set_rule(request, MovingSettings{window, min_count, center, closed, option, fisher},
           times ? &times->scale : nullptr);
  if (times && !window.is_none()) request.reach.times = times->ticks;
  return lines.compute(move, request);
}

template <Moving Statistic>
py::object exponential(py::handle x, py::handle y, py::handle given_times, py::handle by,
                       py::handle alpha, py::handle span, py::handle halflife, py::handle com,
                       py::handle adjust, py::handle min_count, py::handle axis, py::handle bias) {
  if (is_expression(x) || is_expression(y))
    return as_expression(
        "ewm_", Statistic,
        {x, y, given_times, by, alpha, span, halflife, com, adjust, min_count, axis, bias});
  Lines lines({x, second_series(Statistic, y), given_times, by, axis, halflife, "halflife"});
  Times* times = lines.read_times();
  WindowRequest request;
  request.statistic = Statistic;
  set_rule(request, ExponentialSettings{alpha, span, halflife, com, adjust, min_count, bias},
           times ? &times->scale : nullptr);
  if (times) {
    request.decay.halflife *= times->fit_for_steps();
    request.reach.times = times->ticks;
  }
  return lines.compute(weigh_exponentially, request);
}

// Its options, such as ddof, follow the arguments that every statistic of the family takes.
template <Moving Statistic>
void define_moving(py::module_& module, int options) {
  define<moving<Statistic>>(module, entry_name("move_", Statistic).c_str(), 9 + options);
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
