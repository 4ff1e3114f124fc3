#include "online/settings.hpp"

#include "functions/window_settings.hpp"

namespace pkafast {
namespace {

Moving statistic_of(const std::string& function) {
  const py::str name(function.substr(function.find('_') + 1));
  return Moving(one_of("the statistic", name, kStatisticNames, std::size(kStatisticNames)));
}

Measure measure_of(const TimeScale* times) {
  if (!times) return Measure::rows;
  return times->is_real ? Measure::real_times : Measure::whole_times;
}

}  // namespace

OnlineSettings::OnlineSettings(const std::string& function, py::object options)
    : function(function),
      options_(py::dict(options).attr("copy")()),
      is_exponential_(function.rfind("ewm_", 0) == 0),
      statistic_(statistic_of(function)) {}

HistoryRule OnlineSettings::rule_for(const TimeScale* times, Index width) const {
  HistoryRule rule;
  rule.statistic = statistic_;
  rule.measure = measure_of(times);
  rule.width = width;
  if (is_exponential_) {
    rule.recall = Recall::exponential;
    set_rule(rule,
             ExponentialSettings{option("alpha"), option("span"), span(), option("com"),
                                 option("adjust"), option("min_count"), option("bias")},
             times);
    return rule;
  }
  rule.recall = span().is_none() ? Recall::expanding : Recall::moving;
  const py::handle ddof_or_bias = option("ddof") ? option("ddof") : option("bias");
  set_rule(rule,
           MovingSettings{span(), option("min_count"), Py_False, option("closed"), ddof_or_bias,
                          option("fisher")},
           times);
  return rule;
}

}  // namespace pkafast
