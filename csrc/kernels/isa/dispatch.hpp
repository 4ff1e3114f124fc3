// The kernels are compiled once per instruction set, and one table of them is chosen at run time.
#pragma once

#include "cells/scaling.hpp"
#include "covariance/covariance.hpp"
#include "exact/exact.hpp"
#include "pairs/pairs.hpp"
#include "plan/run.hpp"
#include "pushes/pushes.hpp"
#include "windows/windows.hpp"

namespace pkafast {

// `steps` times x = x <symbol> operand, in one chain or in kChains independent ones.
struct Probe {
  // Enough to fill two pipelines of latency 6, and few enough for 16 registers.
  static constexpr int kChains = 12;
  char symbol;
  bool simd;
  bool independent;
  Index steps;
  double start;
  double operand;
};

struct Kernels {
  const char* isa;
  Index lanes;
  Findings (*reduce)(const Plan& plan);
  Findings (*reduce_run)(const Run& run, StateKind kind, const Output& output);
  // Merges two arrays of states, laid out as Output describes, into the first.
  void (*merge_cells)(StateKind kind, double* target, const double* source, Index cells);
  // Plain SIMD summation, which does no more than read its input.
  double (*sum)(const double* values, Index count);
  double (*squares_about)(const double* values, Index count, double mean);
  double (*products_about)(const double* x, const double* y, Index count, double mean_x,
                           double mean_y);
  double (*probe)(const Probe& probe);

  // See tables/columns.hpp and covariance/.
  const double* (*plain_column)(const ColumnGroup&, Index column);
  bool (*read_values)(const ColumnGroup&, Index column, Index row, Index count, double* values,
                      double* low);
  bool (*read_weights)(const ColumnGroup&, Index column, Index row, Index count, double* weights);
  const double* (*weigh_rows)(const Table&, Index row, Index count, const double* lines,
                              Index pitch, double* weights);
  Index narrow_table;
  Findings (*fold_rows)(const Table& table, Index first, Index last, const Covariance& target);
  Findings (*centre_table)(const Table& table, double* lines, Index pitch, double* moments);
  void (*merge_cross)(const Covariance& target, const Covariance& part, const Gram& gram);
  void (*unpack_comoments)(const double* cross, const double* scales, Index columns, double divisor,
                           double limit, double* out);
  void (*push_row)(const ColumnGroup& row, double weight, const Covariance& state);
  // See pushes/ and residuals/.
  Findings (*push_rows)(const ColumnGroup& values, const PushTarget& target);
  void (*settle_pending)(const PushTarget& target);
  // See cells/arrays.hpp.
  void (*decay_cells)(double* states, Index cells, int order, double factor);
  void (*report_cells)(const double* states, Index field_stride, const Output& output);
  Findings (*fold_residuals)(const ColumnGroup& targets, const ColumnGroup& guesses, double* states,
                             Index outputs);
  // See windows/. `move` returns whether some windows must be redone in Wide numbers.
  bool (*move)(const WindowRequest& request);
  void (*fade)(const WindowRequest& request);
  void (*expand)(const WindowRequest& request);
  // See pairs/fold.hpp and exact/limbs.hpp.
  Findings (*fold_pairs)(const Table& table, Index first, Index last, const Pairs& target,
                         bool in_threads);
  void (*merge_pairs)(double* target, const double* source, Index cells);
  void (*add_exactly)(const ColumnGroup& group, Index first, Index last, Index column, Index width,
                      ExactSums* sums, Index spacing);
  // See cells/standardize.hpp.
  void (*standardize)(const Scaling& job);
};

extern const Kernels baseline_kernels, avx2_kernels, avx512_kernels;

// The tables that this CPU can run, best last, ending with a null.
const Kernels* const* available_kernels();

// The table chosen by use_isa, else by PKAFAST_ISA, else the best. Both throw std::invalid_argument
// for an instruction set that is not available.
const Kernels& kernels();
void use_isa(const char* name);

}  // namespace pkafast
