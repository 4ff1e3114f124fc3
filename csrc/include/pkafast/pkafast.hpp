// The C++ interface: the states, their merges, and the SIMD kernels that summarise a batch.
//
// Bad input throws std::invalid_argument and changes nothing. Large batches use threads, but not
// inside a parallel region of OpenMP. A Value is double or float, and a stride counts values.
//
// No name is overloaded, so that each function can be passed to an algorithm or a thread.
#pragma once

#include "pkafast/calling.hpp"

namespace pkafast {

// The instruction set in use: "baseline", "avx2" or "avx512".
const char* isa();

template <class Value>
static inline Moments<> update_strided(Moments<> state, const Value* values, std::int64_t count,
                                       std::int64_t stride = 1) {
  using namespace calling;
  const Described<Value> batch(values, count, stride);
  throw_unless_done(pkafast_update(cell_of(&state), batch, nullptr, may_start_threads()));
  return state;
}

template <class Value, class Weight>
static inline Moments<> update_weighted(Moments<> state, const Value* values, const Weight* weights,
                                        std::int64_t count, std::int64_t stride = 1,
                                        std::int64_t weight_stride = 1) {
  using namespace calling;
  const Described<Value> batch(values, count, stride);
  const Described<Weight> shares(weights, count, weight_stride);
  throw_unless_done(pkafast_update(cell_of(&state), batch, shares, may_start_threads()));
  return state;
}

// Adds `count` adjacent values.
static inline Moments<> update(const Moments<>& state, const double* values, std::int64_t count) {
  return count > 0 ? update_strided(state, values, count) : state;
}

static inline Moments<> summarize(const double* values, std::int64_t count) {
  return update({}, values, count);
}

static inline Moments<> push_weighted(Moments<> state, double value, double weight) {
  calling::throw_unless_done(calling::push(state, value, weight));
  return state;
}

static inline Moments<> push(const Moments<>& state, double value) {
  return push_weighted(state, value, 1);
}

// Multiplies every weight so far by a factor from 0 to 1.
static inline Moments<> decay(Moments<> state, double factor) {
  calling::throw_unless_done(pkafast_decay(calling::cell_of(&state), factor));
  return state;
}

static inline double standard_deviation(const Moments<>& state, double ddof = 0) {
  const auto read = [](const Moments<>& it, double lost) {
    return __builtin_sqrt(variance(it, lost));
  };
  return in_default_mode(read, state, ddof);
}

// How many doubles the covariance of this many columns takes.
static inline std::int64_t covariance_size(std::int64_t columns) {
  std::int64_t size = 0;
  calling::throw_unless_done(pkafast_covariance_size(&size, columns));
  return size;
}

// A running covariance in memory that the caller owns. All zeros is the state of no rows.
class CovarianceView {
 public:
  CovarianceView(double* memory, std::int64_t size) : memory_(memory), size_(size) {
    calling::throw_unless_done(pkafast_covariance_columns(&columns_, state()));
  }

  std::int64_t columns() const { return columns_; }

  template <class Value>
  void push(const Value* row, std::int64_t columns, double weight = 1) const {
    const calling::Described<Value> values(row, columns);
    calling::throw_unless_done(pkafast_push_row(state(), values, weight));
  }

  // The rows start `stride` values apart. There is a weight for each, unless `weights` is null.
  template <class Value>
  void update(const Value* first, std::int64_t rows, std::int64_t columns, std::int64_t stride,
              const double* weights = nullptr) const {
    using namespace calling;
    const Described<Value> table(first, rows, columns, stride);
    const Described<double> shares(weights, rows);
    throw_unless_done(
        pkafast_update_covariance(state(), table, shares.unless_null(), may_start_threads()));
  }

  void merge(const CovarianceView& other) const {
    calling::throw_unless_done(pkafast_merge_covariance(state(), other.state()));
  }

  void decay(double factor) const {
    calling::throw_unless_done(pkafast_decay_covariance(state(), factor));
  }

  // Writes a mean for each column.
  void write_means(double* out) const {
    calling::throw_unless_done(pkafast_read_covariance(out, state(), PKAFAST_MEAN, 0));
  }

  // Writes a square of columns() by columns().
  void write_covariance(double* out, double ddof = 1) const {
    calling::throw_unless_done(pkafast_read_covariance(out, state(), PKAFAST_COVARIANCE, ddof));
  }

 private:
  calling::Described<double> state() const { return {memory_, size_}; }

  double* memory_;
  std::int64_t size_, columns_ = 0;
};

}  // namespace pkafast
