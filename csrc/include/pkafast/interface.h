// The C functions on plain memory that Numba, Cython and pkafast.hpp all call.
//
// Numba's cache holds machine code that calls them, and an upgrade does not clear it. So a released
// function keeps its name, its parameters and their meaning, and so do the numbers below.
//
// Each returns a status, and after any but PKAFAST_DONE it has changed no state. The first
// parameter is what it writes. A pointer to const may be null where a comment calls it optional.
// Only those with `may_start_threads` ever do so.
#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { PKAFAST_DONE, PKAFAST_BAD_VALUE, PKAFAST_BAD_AXIS, PKAFAST_BAD_INDEX, PKAFAST_NO_MEMORY };

// The cause of this thread's last status other than PKAFAST_DONE, in ASCII.
const char* pkafast_last_refusal(void);

enum {
  PKAFAST_FLOAT64 = 0,
  PKAFAST_FLOAT32 = 1,
  PKAFAST_INT64 = 5,
  PKAFAST_INT32,
  PKAFAST_INT16,
  PKAFAST_INT8,
  PKAFAST_UINT64,
  PKAFAST_UINT32,
  PKAFAST_UINT16,
  PKAFAST_UINT8,
  PKAFAST_BOOL
};

// Strides are in bytes. The type of bins and of a covariance is ignored.
typedef struct {
  const void* data;
  int64_t type, rank;
  const ptrdiff_t *lengths, *strides;
} pkafast_array;

// The fields of pkafast::Moments<>.
typedef struct {
  int64_t count;
  double sums[7];
} pkafast_cell;

typedef struct {
  int64_t count;
  double mean, variance;
} pkafast_stats;

enum {
  PKAFAST_MEAN = 1,
  PKAFAST_VARIANCE,
  PKAFAST_DEVIATION,
  PKAFAST_MEAN_AND_VARIANCE,
  PKAFAST_SCORE,
  PKAFAST_SKEW,
  PKAFAST_KURTOSIS,
  PKAFAST_COVARIANCE,
  PKAFAST_CORRELATION,
  PKAFAST_SLOPE
};

// Reductions. `weights` and `axis` are optional. The results are adjacent and in C order, and are
// float32 if the values are. All the means come before the variances.
int pkafast_kept_shape(ptrdiff_t* shape, const pkafast_array* values, int64_t axis);
int pkafast_estimate(void* results, int64_t statistic, int64_t skips_nan,
                     const pkafast_array* values, const pkafast_array* weights, const int64_t* axis,
                     double ddof);
int pkafast_skew_or_kurtosis(void* results, int64_t statistic, const pkafast_array* values,
                             const int64_t* axis, int64_t bias, int64_t fisher);

// The covariance or correlation matrix. `y` and `ddof` are optional.
int pkafast_count_variables(int64_t* count, const pkafast_array* m, const pkafast_array* y,
                            int64_t rowvar);
int pkafast_matrix(double* results, int64_t statistic, const pkafast_array* m,
                   const pkafast_array* y, int64_t rowvar, const double* ddof);

// The paper's update. The count is one number of any type.
int pkafast_update_prior(pkafast_stats* result, const pkafast_array* count, double mean,
                         double variance, const pkafast_array* batch, double ddof);

// Windows of rows. The pointers to numbers are optional, and so is `y` after the first function.
// `closed` is optional, and holds the code points of its name.
int pkafast_shape_of_lines(ptrdiff_t* shape, const pkafast_array* x, const pkafast_array* y,
                           const int64_t* axis);
int pkafast_move(const pkafast_array* results, int64_t statistic, const pkafast_array* x,
                 const pkafast_array* y, const int64_t* axis, const int64_t* window,
                 const int64_t* min_count, int64_t is_centred, double ddof, int64_t bias,
                 int64_t fisher);
int pkafast_move_closed(const pkafast_array* results, int64_t statistic, const pkafast_array* x,
                        const pkafast_array* y, const int64_t* axis, const int64_t* window,
                        const int64_t* min_count, int64_t is_centred, const pkafast_array* closed,
                        double ddof, int64_t bias, int64_t fisher);
int pkafast_fade(const pkafast_array* results, int64_t statistic, const pkafast_array* x,
                 const pkafast_array* y, const int64_t* axis, const double* alpha,
                 const double* span, const double* halflife, const double* com, int64_t adjust,
                 int64_t min_count, int64_t bias);

// One state. `weights` is optional. A value is the sum of a high and a low double.
int pkafast_update(pkafast_cell* state, const pkafast_array* values, const pkafast_array* weights,
                   int64_t may_start_threads);
int pkafast_push(pkafast_cell* state, double high, double low, double weight);
int pkafast_merge(pkafast_cell* state, const pkafast_cell* other);
int pkafast_decay(pkafast_cell* state, double factor);

// Bins are an array of cells. Each row of the values has their shape.
int pkafast_update_bins(const pkafast_array* bins, const pkafast_array* values,
                        const pkafast_array* weights);
int pkafast_merge_bins(const pkafast_array* bins, const pkafast_array* others);
int pkafast_decay_bins(const pkafast_array* bins, double factor);
int pkafast_read_bins(double* results, const pkafast_array* bins, int64_t statistic, double ddof);
// These two serve a caller that pushes by itself. The second always refuses.
int pkafast_allow_push(const pkafast_array* bins, const pkafast_array* values, double weight);
int pkafast_refuse_index(const pkafast_array* index, int64_t axis, int64_t length);

// A covariance is a vector of adjacent doubles, which are all zero at first.
int pkafast_covariance_size(int64_t* size, int64_t columns);
int pkafast_covariance_columns(int64_t* columns, const pkafast_array* state);
int pkafast_update_covariance(const pkafast_array* state, const pkafast_array* rows,
                              const pkafast_array* weights, int64_t may_start_threads);
int pkafast_push_row(const pkafast_array* state, const pkafast_array* row, double weight);
int pkafast_merge_covariance(const pkafast_array* state, const pkafast_array* other);
int pkafast_decay_covariance(const pkafast_array* state, double factor);
// A statistic of each column, or the covariance of each pair.
int pkafast_read_covariance(double* results, const pkafast_array* state, int64_t statistic,
                            double ddof);

#ifdef __cplusplus
}
#endif
