#include "functions/window_settings.hpp"

namespace pkafast {
namespace {

Closed closed_of(py::handle given) {
  if (!PyUnicode_Check(given.ptr())) bad_type("closed must be a string, not {}", type_name(given));
  Py_ssize_t length;
  const char* const name = PyUnicode_AsUTF8AndSize(given.ptr(), &length);
  if (!name) throw_pending_error();
  return closed_named(std::string_view(name, length));
}

void reach_in_time(Reach& reach, const TimeScale& times, const Ratio& span) {
  const Ratio behind = reach.is_centred ? span.over({py::int_(2)}) : span;
  const Ratio ahead = reach.is_centred ? behind : Ratio{py::int_(0)};
  if (times.is_real) {
    reach.real_behind = behind.halves();
    reach.real_ahead = ahead.halves();
    return;
  }
  reach.behind = behind.ceil();
  if (holds_left_edge(reach.closed))
    reach.behind = Ratio{behind.top + behind.bottom, behind.bottom}.floor();
  reach.ahead = ahead.floor();
  if (reach.is_centred && !holds_right_edge(reach.closed)) reach.ahead = ahead.ceil() - 1;
}

Decay decay_of(py::handle alpha, py::handle span, py::handle com) {
  if (!com.is_none()) return decay_of_com(finite_number("com", com));
  if (!span.is_none()) return decay_of_span(finite_number("span", span));
  return decay_of_alpha(finite_number("alpha", alpha));
}

}  // namespace

void set_rule(WindowRule& rule, const MovingSettings& settings, const TimeScale* times) {
  const auto& [window, min_count, center, given_closed, option, fisher] = settings;
  if (rule.statistic == Moving::skew || rule.statistic == Moving::kurtosis) {
    rule.bias = is_true(option);
    rule.fisher = !fisher || is_true(fisher);
  } else if (option) {
    rule.ddof = finite_number("ddof", option);
  }
  const bool is_centred = is_true(center);
  const Closed closed = closed_of(given_closed);
  Index most = INT64_MAX;
  if (window.is_none()) {
    set_window_of_rows(rule, std::nullopt, is_centred, closed);
  } else if (times) {
    rule.reach.is_centred = is_centred;
    rule.reach.closed = closed;
    reach_in_time(rule.reach, *times, times->in_ticks("window", read_span("window", window)));
  } else {
    most = set_window_of_rows(rule, whole_number("window", window, 1), is_centred, closed);
  }
  if (!min_count.is_none()) rule.min_count = whole_number("min_count", min_count, 1, most);
}

void set_rule(WindowRule& rule, const ExponentialSettings& settings, const TimeScale* times) {
  const auto& [alpha, span, halflife, com, adjust, min_count, bias] = settings;
  rule.bias = !bias || is_true(bias);
  require_one_decay(is_given(alpha) + is_given(span) + is_given(halflife) + is_given(com));
  rule.min_count = whole_number("min_count", min_count, 1);
  if (halflife.is_none()) {
    if (times) bad_value("alpha, span and com count rows: with times, give halflife");
    rule.decay = decay_of(alpha, span, com);
  } else {
    const Span length = read_span("halflife", halflife);
    const Ratio size = times ? times->in_ticks("halflife", length) : length.size;
    rule.decay.halflife = (size.top / size.bottom).cast<double>();
  }
  if (is_true(adjust)) return;
  if (times) {
    rule.decay.shares_by_gap = true;
  } else {
    give_fixed_share(rule.decay);
  }
}

}  // namespace pkafast
