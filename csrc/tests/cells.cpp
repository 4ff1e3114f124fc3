// Arrays of states: pushing to them, merging, ageing and reading them.
#include "check.hpp"

namespace pkafast {
namespace {

void check_each_step(Index cells) {
  const SampleTable sample(9, cells, 1e15);
  std::vector<double> states = empty_cells(cells), later = states;
  Request request = sample.request();
  request.axes[0].length = 4;
  push(request, {states.data(), cells, 2, false, 1});
  advance(request.inputs, request.axes[0], 4);
  request.axes[0].length = 5;
  push(request, {later.data(), cells, 2, false, 1});
  // The first four rows then weigh a quarter as much as the others.
  kernels().decay_cells(states.data(), cells, 2, 0.25);
  kernels().merge_cells(StateKind::moments2, states.data(), later.data(), cells);

  std::vector<double> variances(cells), scores(sample.rows * cells);
  kernels().report_cells(states.data(), cells, {variances.data(), cells, Statistic::variance});
  Scaling job;
  job.values = operand(sample.values);
  job.results = reinterpret_cast<char*>(scores.data());
  job.float32 = false;
  job.states = states.data();
  job.field_stride = cells;
  job.ddof = 0;
  job.eps = 0;
  job.rank = 2;
  job.axes[0] = {cells, 8, 8, 1};
  job.axes[1] = {sample.rows, 8 * cells, 8 * cells, 0};
  kernels().standardize(job);

  bool has_variances = true, has_scores = true;
  for (Index cell = 0; cell < cells; ++cell) {
    Exact exact;
    for (Index row = 0; row < sample.rows; ++row)
      exact.add(sample.at(row, cell), 0, row < 4 ? 1 : 4);
    has_variances &= is_close(variances[cell], exact.variance(), kLoose);
    for (Index row = 0; row < sample.rows; ++row) {
      const double score = exact.distance(sample.at(row, cell)) / std::sqrt(exact.variance());
      has_scores &= is_close(scores[row * cells + cell], score, kLoose, 1);
    }
  }
  expect(has_variances, "push, decay, merge and read", cells);
  expect(has_scores, "standardize", cells);
}

}  // namespace

void check_cells() {
  // The last is enough for threads.
  for (Index cells : {1, 3, 17, 600, 70001}) check_each_step(cells);
}

}  // namespace pkafast
