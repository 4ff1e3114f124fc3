// Arrays and sparse matrices to summaries, and the loops that the cost model times.
#include <algorithm>
#include <cstring>
#include <thread>

#include "check.hpp"
#include "pkafast/extrema.hpp"
#include "pkafast/pkafast.hpp"
#include "plan/run.hpp"
#include "sparse/sparse.hpp"

namespace pkafast {
namespace {

// The variances of a C-ordered table along one axis.
template <class T>
std::vector<double> check_axis(Type type, T offset, Index rows, Index columns, int axis,
                               bool weighted) {
  const std::vector<int> small = small_integers(rows * columns);
  const std::vector<T> values = offset_by(small, offset);
  std::vector<std::uint8_t> weights(small.size());
  for (std::size_t i = 0; i < weights.size(); ++i) weights[i] = weighted ? 1 + i % 3 : 1;
  std::vector<double> variances(axis == 0 ? columns : rows);

  Request request;
  request.inputs[kValues] = operand(values, type);
  if (weighted) request.inputs[kWeights] = operand(weights, Type::uint8);
  request.rank = 2;
  request.axes[0] = {rows, {columns * Index{sizeof(T)}, columns, 0, 0, 0, axis}, axis == 0};
  request.axes[1] = {columns, {sizeof(T), 1, 0, 0, 0, 1 - axis}, axis == 1};
  request.output = {variances.data(), static_cast<Index>(variances.size()), Statistic::variance};
  reduce(request);

  std::vector<Exact> exact(variances.size());
  for (Index i = 0; i < rows * columns; ++i)
    exact[axis == 0 ? i % columns : i / columns].add(small[i], 0, weights[i]);
  bool right = true;
  for (std::size_t i = 0; i < exact.size(); ++i)
    right &= is_close(variances[i], exact[i].variance(), kTight);
  expect(right, "variance along an axis", rows * 10000 + columns);
  return variances;
}

void check_lengths() {
  const std::vector<int> small = small_integers(1023);
  const std::vector<double> values = offset_by(small, 1e15);
  Exact exact;
  Moments<> pushed{};
  for (Index n = 1; n <= 1023; ++n) {
    exact.add(small[n - 1]);
    pushed = push(pushed, values[n - 1]);
    expect(is_close(variance(summarize(values.data(), n)), exact.variance(), kTight), "length", n);
    expect(is_close(variance(pushed), exact.variance(), kTight), "pushes", n);
  }
  const double special[] = {1, kInfinity, 2, 1e308, 1e308};
  expect(mean(summarize(special, 3)) == kInfinity && std::isnan(variance(summarize(special, 3))),
         "infinity");
  expect(mean(summarize(special + 3, 2)) == 1e308 && variance(summarize(special + 3, 2)) == 0,
         "huge");
}

// The C++ and Cython entry, with a poor pivot, by the short way and by a plan.
void check_runs() {
  std::vector<double> values = offset_by(small_integers(600), 0.1);
  values[0] = 1e9;
  for (Index n = 1; n < 600; ++n) {
    const double* first = values.data() + n % 2;
    const Moments<> found = summarize(first, n);
    use_runs(false);
    const Moments<> planned = summarize(first, n);
    use_runs(true);
    expect(std::memcmp(&found, &planned, sizeof found) == 0, "a run", n);
  }
}

void check_layouts() {
  for (Index rows : {1, 5, 67, 1031}) {
    for (Index columns : {1, 2, 3, 4, 7, 9, 70}) {
      for (int variant = 0; variant < 4; ++variant) {
        check_axis(Type::float64, 1e15, rows, columns, variant % 2, variant / 2);
        check_axis(Type::float32, 1e6f, rows, columns, variant % 2, variant / 2);
        check_axis(Type::int64, std::int64_t{1} << 62, rows, columns, variant % 2, variant / 2);
        check_axis(Type::int8, std::int8_t{-100}, rows, columns, variant % 2, variant / 2);
      }
    }
  }
}

// Every `step`-th column of a table. The sums are whole numbers, so the means round only once.
void check_means(Index rows, Index columns, Index step, int axis) {
  const std::vector<double> values = offset_by(small_integers(rows * columns * step), 1e9);
  std::vector<double> sums(axis ? rows : columns), means(sums.size());
  for (Index i = 0; i < rows * columns; ++i)
    sums[axis ? i / columns : i % columns] += values[i * step];
  Request request;
  request.kind = StateKind::total;
  request.inputs[kValues] = operand(values);
  request.rank = 2;
  request.axes[0] = {rows, {8 * step * columns}, axis == 0};
  request.axes[1] = {columns, {8 * step}, axis == 1};
  request.axes[1 - axis].stride[kOutput] = 1;
  request.output = {means.data(), static_cast<Index>(means.size()), Statistic::mean};
  reduce(request);
  for (double& sum : sums) sum /= axis ? columns : rows;
  expect(means == sums, "means", columns);
}

template <int Order>
void check_higher_moments(StateKind kind, Index columns) {
  SampleTable sample(1031, columns, 1e15);
  const auto keeps = [](Index row) { return row % 17 != 3; };
  for (Index i = 0; i < sample.rows * columns; ++i) {
    if (!keeps(i / columns)) sample.values[i] = kNan;
  }
  std::vector<double> fields(columns * kDoublesIn<Moments<Order>>);
  Request request = sample.request();
  request.kind = kind;
  request.omit_nan = true;
  request.output = {fields.data(), columns};
  reduce(request);
  for (Index column = 0; column < columns; ++column) {
    const auto state = load_cell<Moments<Order>>(fields.data(), columns, column);
    const Exact exact = sample.exact(column, column, keeps);
    const auto moment = [&](int k) { return state.central_sums[k - 2].high / state.weight.high; };
    expect(is_close(moment(3), exact.third(), kLoose, std::pow(exact.variance(), 1.5)) &&
               is_close(moment(4), exact.fourth(), kLoose),
           "higher moments", Order);
  }
}

void check_extrema(Index columns) {
  const SampleTable sample(37, columns, 1e15);
  std::vector<double> found(2 * columns), exact(columns, kInfinity);
  exact.resize(2 * columns, -kInfinity);
  for (Index i = 0; i < sample.rows * columns; ++i) {
    double &least = exact[i % columns], &most = exact[columns + i % columns];
    least = std::min(least, sample.values[i]);
    most = std::max(most, sample.values[i]);
  }
  Request request = sample.request();
  request.kind = StateKind::extrema;
  request.output = {found.data(), columns};
  reduce(request);
  expect(found == exact, "extrema", columns);
}

void check_sparse(Follows cell) {
  const SampleTable dense(200, 31, 0);
  std::vector<double> entries;
  std::vector<std::int32_t> starts{0}, places;
  std::vector<Exact> exact(cell == Follows::line ? dense.rows : dense.columns);
  for (Index row = 0; row < dense.rows; ++row) {
    for (Index column = 0; column < dense.columns; ++column) {
      const int value = dense.at(row, column) > 80 ? dense.at(row, column) : 0;
      if (value) {
        entries.push_back(value);
        places.push_back(column);
      }
      exact[cell == Follows::line ? row : column].add(value);
    }
    starts.push_back(entries.size());
  }
  const Index cells = exact.size(), stored = entries.size();
  const ColumnGroup values{{operand(entries)}, {stored, {8}, true}, {1, {}, false}, false};
  const SparseMatrix matrix{values,
                            {operand(starts).data, false},
                            {operand(places).data, false},
                            dense.rows,
                            dense.columns};
  std::vector<double> fields = empty_cells(cells);
  reduce_sparse({matrix, cell, Follows::nothing, nullptr, 2, 1, fields.data(), nullptr});
  for (Index i = 0; i < cells; ++i)
    expect(is_close(variance_at(fields.data(), cells, i), exact[i].variance(), kTight), "sparse",
           i);
}

void check_timed_loops() {
  const SampleTable x(100003, 1, 0), y(x.rows, 1, 0, 7);
  Exact exact;
  for (Index i = 0; i < x.rows; ++i) exact.add(x.small[i] - 50, y.small[i] - 40);
  const Kernels& simd = kernels();
  expect(simd.sum(x.values.data(), x.rows) == static_cast<double>(exact.x + 50 * x.rows), "sum");
  expect(simd.squares_about(x.values.data(), x.rows, 50) == static_cast<double>(exact.xx),
         "squares");
  expect(simd.products_about(x.values.data(), y.values.data(), x.rows, 50, 40) ==
             static_cast<double>(exact.xy),
         "products");
  for (int variant = 0; variant < 4; ++variant) {
    const auto after_ten = [&](char symbol) {
      return simd.probe({symbol, variant % 2 == 1, variant / 2 == 1, 10, 3, 2});
    };
    expect(after_ten('+') == 23 && after_ten('*') == 3072 && after_ten('/') == 3.0 / 1024, "probes",
           variant);
  }
}

void check_threads() {
  for (const auto& [rows, axis] :
       {std::pair<Index, int>{1, 1}, {1 << 20, 0}, {1 << 10, 0}, {1 << 15, 1}}) {
    const Index columns = (4 << 20) / rows;
    set_thread_limit(1);
    const std::vector<double> alone = check_axis(Type::float32, 1e3f, rows, columns, axis, false);
    set_thread_limit(4);
    expect(alone == check_axis(Type::float32, 1e3f, rows, columns, axis, false), "same bits", rows);
  }
  const std::vector<double> values = offset_by(small_integers(3 << 20), 0.5);
  double theirs;
  std::thread other([&] { theirs = variance(summarize(values.data(), values.size())); });
  const double ours = variance(summarize(values.data(), values.size()));
  other.join();
  expect(ours == theirs, "two callers at once");
}

}  // namespace

void check_reductions() {
  check_lengths();
  check_runs();
  check_layouts();
  for (Index columns : {2, 19, 300, 1100}) {
    for (int variant = 0; variant < 6; ++variant)
      check_means(71, columns, 1 + variant / 2, variant % 2);
  }
  for (Index columns : {1, 3, 19}) {
    check_higher_moments<4>(StateKind::moments4, columns);
    check_higher_moments<8>(StateKind::moments8, columns);
    check_extrema(columns);
  }
  check_sparse(Follows::line);
  check_sparse(Follows::place);
  check_timed_loops();
  check_threads();
}

}  // namespace pkafast
