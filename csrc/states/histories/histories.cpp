#include "states/histories/histories.hpp"

#include "states/refusals.hpp"

namespace pkafast {

std::unique_ptr<Histories> Histories::make(const HistoryRule& rule) {
  return rule.recall == Recall::moving ? make_moving_histories(rule) : make_carried_histories(rule);
}

void Histories::require_time(Moment time) const {
  if (rule.measure == Measure::real_times && !is_finite(real_time(time))) refuse_saved_histories();
}

void refuse_saved_histories() { refuse("the histories do not fit the function"); }

}  // namespace pkafast
