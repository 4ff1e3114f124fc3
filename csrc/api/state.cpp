// One state, and the paper's update, which has one for a moment.
#include "api/arrays.hpp"
#include "isa/dispatch.hpp"
#include "rules/priors.hpp"
#include "states/cells.hpp"
#include "threads/threads.hpp"

namespace pkafast {
namespace {

static_assert(sizeof(pkafast_cell) == sizeof(Moments<>));

double* fields_of(pkafast_cell* state) { return reinterpret_cast<double*>(state); }

__attribute__((noinline)) void summarize_any(ArrayView values, const pkafast_array* weights,
                                             bool may_start_threads, double* fields) {
  const ThreadPermit permit(may_start_threads);
  Request request;
  fill_request(request, values, axes_of(values, nullptr), weights);
  request.output.data = fields;
  accepted(reduce(request), NanPolicy::propagate);
}

PKAFAST_INLINE void add_values(double* fields, ArrayView values, const pkafast_array* weights,
                               bool may_start_threads) {
  double part[kDoublesIn<Moments<>>];
  Run run{};
  if (weights || !values.find_run(run) || summarize(run, {}, part) == kNeedsPlan)
    summarize_any(values, weights, may_start_threads, part);
  if (read_as<Index>(fields) > 0) return merge_one(fields, part, {});
  const auto first = load_cell<Moments<>>(part);
  check_capacity(Moments<>{}, first.count, first.weight.high);
  store_cell(first, fields);
}

GivenCount count_in(ArrayView count) {
  const Ticks number{count.operand(), 0};
  const double size = converted_tick<double>(number, 0);
  if (are_real(number)) return {size};
  const Index exact = converted_tick<Index>(number, 0);
  return {size, (exact < 0) == (size < 0), exact};
}

}  // namespace
}  // namespace pkafast

using namespace pkafast;

int pkafast_update(pkafast_cell* state, const pkafast_array* values, const pkafast_array* weights,
                   int64_t may_start_threads) {
  return status_of([&]() __attribute__((always_inline)) {
    add_values(fields_of(state), values, weights, may_start_threads);
  });
}

int pkafast_push(pkafast_cell* state, double high, double low, double weight) {
  return status_of([&] {
    push_number(fields_of(state), {}, NanPolicy::propagate, {high, low}, checked_weight(weight));
  });
}

int pkafast_merge(pkafast_cell* state, const pkafast_cell* other) {
  return status_of(
      [&] { merge_one(fields_of(state), reinterpret_cast<const double*>(other), {}); });
}

int pkafast_decay(pkafast_cell* state, double factor) {
  return status_of([&] { decay_fields(fields_of(state), {}, 1, checked_decay_factor(factor)); });
}

int pkafast_update_prior(pkafast_stats* result, const pkafast_array* given_count, double old_mean,
                         double old_variance, const pkafast_array* batch, double ddof) {
  return status_of([&] {
    checked_finite("ddof", ddof);
    const GivenCount count = count_in(given_count);
    const Prior prior = checked_prior(count, old_mean, old_variance, ddof, [&] {
      return count.is_exact ? std::to_string(count.exact) : shown(count.size);
    });
    double fields[kDoublesIn<Moments<>>];
    store_cell(prior.moments(prior.count, ddof), fields);
    add_values(fields, batch, nullptr, false);
    const auto after = load_cell<Moments<>>(fields);
    if (after.count == prior.count) {
      *result = {prior.count, old_mean, old_variance};
    } else {
      *result = {after.count, mean(after), variance(after, ddof)};
    }
  });
}
