// Checks the kernels without Python: under ThreadSanitizer, other compilers and other CPUs.
// The data is small integers plus an offset, so integer arithmetic gives the exact answers.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <random>
#include <thread>
#include <vector>

#include "groups/groups.hpp"
#include "isa/dispatch.hpp"
#include "pkafast/pkafast.hpp"
#include "threads/threads.hpp"

namespace pkafast {
namespace {

int passed = 0, failed = 0;

void expect(bool holds, const char* what, Index detail) {
  ++(holds ? passed : failed);
  if (!holds) std::printf("FAILED on %s: %s (%lld)\n", isa(), what, static_cast<long long>(detail));
}

bool is_close(double found, double exact, double tolerance) {
  return std::fabs(found - exact) <= tolerance * std::fabs(exact);
}

struct Exact {
  Index weight = 0, x = 0, y = 0, xy = 0;

  void add(Index first, Index second, Index w = 1) {
    weight += w, x += w * first, y += w * second, xy += w * first * second;
  }
  double covariance() const {
    return static_cast<double>(weight * xy - x * y) / static_cast<double>(weight * weight);
  }
};

std::vector<int> small_integers(Index count) {
  std::mt19937 random(8086);
  std::vector<int> values(count);
  for (int& value : values) value = static_cast<int>(random() % 101);
  return values;
}

template <class T>
std::vector<T> offset_by(const std::vector<int>& small, T offset) {
  std::vector<T> values;
  for (int value : small) values.push_back(static_cast<T>(offset + value));
  return values;
}

template <class T>
Operand operand(const std::vector<T>& values, Type type) {
  return {reinterpret_cast<const char*>(values.data()), type};
}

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
    exact[axis == 0 ? i % columns : i / columns].add(small[i], small[i], weights[i]);
  bool right = true;
  for (std::size_t i = 0; i < exact.size(); ++i)
    right &= is_close(variances[i], exact[i].covariance(), 4e-15);
  expect(right, "variance along an axis", rows * 10000 + columns);
  return variances;
}

void check_lengths() {
  const std::vector<int> small = small_integers(1023);
  const std::vector<double> values = offset_by(small, 1e15);
  Exact exact;
  Moments<> pushed{};
  for (Index n = 1; n <= 1023; ++n) {
    exact.add(small[n - 1], small[n - 1]);
    pushed = push(pushed, values[n - 1]);
    expect(is_close(variance(summarize(values.data(), n)), exact.covariance(), 4e-15), "length", n);
    expect(is_close(variance(pushed), exact.covariance(), 4e-15), "pushes", n);
  }
  const double special[] = {1, kInfinity, 2, 1e308, 1e308};
  expect(mean(summarize(special, 3)) == kInfinity && std::isnan(variance(summarize(special, 3))),
         "infinity", 0);
  expect(mean(summarize(special + 3, 2)) == 1e308 && variance(summarize(special + 3, 2)) == 0,
         "huge", 0);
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

void check_tables() {
  constexpr Index kRows = 5000;
  const std::vector<int> small = small_integers(2 * kRows);
  const std::vector<double> values = offset_by(small, 1e12);
  ColumnGroup group{{operand(values, Type::float64)}, {kRows, {16}, true}, {2, {8}, false}, false};
  double moments[16] = {}, cross[2] = {};
  fold_table({&group, 1, 2}, {2, moments, cross});
  Exact pairs, of_label[3];
  std::vector<std::int32_t> labels;
  for (Index i = 0; i < kRows; ++i) {
    pairs.add(small[2 * i], small[2 * i + 1]);
    of_label[i % 3].add(small[2 * i], small[2 * i]);
    labels.push_back(i % 3);
  }
  // 850 is the variance of either column, near enough.
  expect(std::fabs(cross[0] / kRows - pairs.covariance()) < 1e-13 * 850, "covariance", 0);

  Request column;
  column.inputs[kValues] = group.inputs[kValues], column.rank = 1, column.axes[0] = group.rows;
  const auto groups = BatchGroups::make(2, false, false, 1, kRows);
  labels.resize(kRows + kCodesAhead);
  groups->add(column, 0, {labels.data(), 3});
  expect(groups->finish().size() == 3, "labels", 0);
  for (int k = 0; k < 3; ++k) {
    double room[8];
    const double* state = groups->states(k, room);
    expect(is_close(state[6] / state[1], of_label[k].covariance(), 1e-13), "group", k);
  }
}

// Long enough for threads, and wide enough for tiles.
void check_wider_table(Index columns) {
  constexpr Index kRows = 50001;
  const std::vector<int> small = small_integers(columns * kRows);
  const std::vector<double> values = offset_by(small, 1e12);
  const ColumnGroup group{
      {operand(values, Type::float64)}, {kRows, {8 * columns}, true}, {columns, {8}, false}, false};
  std::vector<double> moments(kDoublesIn<Moments<>> * columns), cross(2 * pair_count(columns));
  const Covariance state{columns, moments.data(), cross.data()};
  set_thread_limit(4);
  fold_table({&group, 1, columns}, state);
  for (Index i = 0, pair = 0; i < columns; ++i) {
    for (Index j = i + 1; j < columns; ++j, ++pair) {
      Exact exact;
      for (Index row = 0; row < kRows; ++row)
        exact.add(small[row * columns + i], small[row * columns + j]);
      expect(std::fabs(state.cross[pair] / kRows - exact.covariance()) < 1e-13 * 850, "tiles",
             pair);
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
  request.inputs[kValues] = operand(values, Type::float64);
  request.rank = 2;
  request.axes[0] = {rows, {8 * step * columns}, axis == 0};
  request.axes[1] = {columns, {8 * step}, axis == 1};
  request.axes[1 - axis].stride[kOutput] = 1;
  request.output = {means.data(), static_cast<Index>(means.size()), Statistic::mean};
  reduce(request);
  for (double& sum : sums) sum /= axis ? columns : rows;
  expect(means == sums, "means", columns);
}

// Whole numbers of 2^-1074 make the long integers plain ones. Scaling by 2^32 moves them one digit.
void check_exact_sums() {
  __extension__ using Wide = __int128;
  std::mt19937_64 random(7);
  std::vector<std::int64_t> integers(5003);
  Wide sum = 0, squares = 0;
  for (std::int64_t& x : integers) {
    x = static_cast<std::int64_t>(random()) >> (11 + random() % 40);
    sum += x, squares += Wide{x} * x;
  }
  const auto holds = [](const auto& bytes, Index start, Wide expected) {
    bool same = true;
    for (Index i = 0; i < Index{sizeof bytes}; ++i) {
      const Wide shifted = i < start ? 0 : expected >> 8 * std::min<Index>(i - start, 15);
      same &= bytes[i] == static_cast<unsigned char>(i - start > 15 ? shifted >> 8 : shifted);
    }
    return same;
  };
  for (int digits = 0; digits < 64; ++digits) {
    std::vector<double> values;
    for (const std::int64_t x : integers) values.push_back(std::ldexp(x, 32 * digits - kExactUnit));
    ColumnGroup column{{}, {5003, {8}, true}, {1, {}, false}, false};
    column.inputs[kValues].data = reinterpret_cast<const char*>(values.data());
    ExactBytes found;
    sum_exactly(column, &found);
    expect(holds(found.sum, 4 * digits, sum), "exact sum", digits);
    expect(holds(found.squares, 8 * digits, squares), "exact squares", digits);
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
  expect(ours == theirs, "two callers at once", 0);
}

}  // namespace
}  // namespace pkafast

int main() {
  using namespace pkafast;
  for (const Kernels* const* table = available_kernels(); *table; ++table) {
    use_isa((*table)->isa);
    check_lengths();
    check_layouts();
    check_tables();
    check_wider_table(21);
    for (Index columns : {2, 19, 300, 1100}) {
      for (int variant = 0; variant < 6; ++variant)
        check_means(71, columns, 1 + variant / 2, variant % 2);
    }
    check_exact_sums();
    check_threads();
  }
  std::printf("core: %d passed, %d failed\n", passed, failed);
  return failed != 0;
}
