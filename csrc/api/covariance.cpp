// A running covariance, in memory that the caller owns.
#include <cmath>

#include "api/tables.hpp"
#include "isa/dispatch.hpp"
#include "states/comoments.hpp"
#include "threads/threads.hpp"

namespace pkafast {
namespace {

Covariance covariance_in(ArrayView state) {
  const bool is_vector = state.rank() == 1 && state.stride(0) == sizeof(double);
  const Index size = is_vector ? state.length(0) : 0;
  // The size is p * (p + 7), which lies a little below (p + 3.5)^2.
  const Index columns = size > 0 ? static_cast<Index>(std::sqrt(size + 12.25) - 3) : 0;
  if (columns == 0 || doubles_in_covariance(columns) != size)
    refuse("this is not the whole of a covariance, in adjacent memory");
  return covariance_at(reinterpret_cast<const double*>(state.data()), columns);
}

// Knowing the columns spares a root.
PKAFAST_INLINE Covariance covariance_for(ArrayView state, Index columns) {
  const bool fits = state.rank() == 1 && state.stride(0) == sizeof(double) && columns > 0 &&
                    columns <= INT32_MAX && state.length(0) == doubles_in_covariance(columns);
  if (!fits) require_same_width(columns, covariance_in(state).columns);
  return covariance_at(reinterpret_cast<const double*>(state.data()), columns);
}

// Throws, and changes nothing, if the state cannot hold the result.
void merge_into(const Covariance& state, const Covariance& part) {
  check_capacity(state.moments, part.moments, state.columns);
  merge(state, part);
}

}  // namespace
}  // namespace pkafast

using namespace pkafast;

int pkafast_covariance_size(int64_t* size, int64_t columns) {
  return status_of([&] {
    if (columns < 1)
      refuse("a covariance needs at least one column, not " + std::to_string(columns));
    check_width(columns, false);
    *size = doubles_in_covariance(columns);
  });
}

int pkafast_covariance_columns(int64_t* columns, const pkafast_array* state) {
  return status_of([&] { *columns = covariance_in(state).columns; });
}

int pkafast_update_covariance(const pkafast_array* given_state, const pkafast_array* given_rows,
                              const pkafast_array* given_weights, int64_t may_start_threads) {
  return status_of([&] {
    const ThreadPermit permit(may_start_threads);
    const ArrayView rows(given_rows);
    require_table(rows, "the rows");
    const Covariance state = covariance_for(given_state, rows.length(1));
    checked_within("the number of rows", rows.length(0), 0);
    ColumnGroup group = columns_of(rows, false);
    if (given_weights) {
      const ArrayView weights(given_weights);
      require_weights_of_rows(weights, rows.length(0));
      group.inputs[kWeights] = weights.operand();
      if (weights.rank() == 1 && weights.length(0) > 1)
        group.rows.stride[kWeights] = weights.stride(0);
    }
    if (rows.length(0) == 0) return;
    const Comoments part(state.columns);
    accepted(fold_table({&group, 1, state.columns}, part.complete()), NanPolicy::propagate);
    merge_into(state, part.complete());
  });
}

int pkafast_push_row(const pkafast_array* given_state, const pkafast_array* given_row,
                     double weight) {
  return status_of([&] {
    const ArrayView row(given_row);
    if (row.rank() != 1) refuse("a row must have one axis, not the shape " + shown(row.shape()));
    const Covariance state = covariance_for(given_state, row.length(0));
    if (checked_weight(weight) == 0) return;
    check_capacity(moments_of(state, 0), 1, weight);
    kernels().push_row(columns_of(row, false), weight, state);
  });
}

int pkafast_merge_covariance(const pkafast_array* given_state, const pkafast_array* given_other) {
  return status_of([&] {
    const Covariance state = covariance_in(given_state), other = covariance_in(given_other);
    require_same_width(other.columns, state.columns);
    merge_into(state, other);
  });
}

int pkafast_decay_covariance(const pkafast_array* state, double factor) {
  return status_of([&] { decay(covariance_in(state), checked_decay_factor(factor)); });
}

int pkafast_read_covariance(double* results, const pkafast_array* given_state, int64_t statistic,
                            double ddof) {
  return status_of([&] {
    const Covariance state = covariance_in(given_state);
    const Divisor divisor{checked_finite("ddof", ddof)};
    if (statistic == PKAFAST_COVARIANCE)
      return write_covariance(state, divisor.of(moments_of(state, 0)), results);
    const Query query{reading_of(Statistic(statistic)), divisor};
    for (Index i = 0; i < state.columns; ++i)
      results[i] = read_cell(state.moments + i, state.columns, {}, query);
  });
}
