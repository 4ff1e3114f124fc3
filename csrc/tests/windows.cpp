// Moving and exponentially weighted statistics: by rows and by times, of one line and of labels.
#include <algorithm>

#include "check.hpp"
#include "groups/row_sorter.hpp"

namespace pkafast {
namespace {

// Two series with gaps, whose rows take turns among some labels.
class LabelledSeries {
 public:
  LabelledSeries(Index rows, Index labels, bool has_times)
      : x(rows, 1, 1e15), y(rows, 1, -1e12, 7), labels_(labels), has_times_(has_times) {
    std::vector<std::int32_t> codes(rows);
    for (Index row = 0; row < rows; ++row) codes[row] = row % labels;
    for (Index row = 50; row < rows; row += 97) x.values[row] = kNan;
    if (labels > 1) sorted_ = sorter_.sort(codes.data(), rows, labels);
    for (Index place = 0; place < rows; ++place) times_.push_back(time(row_at(sorted_, place)));
  }

  // Within a label, steps of 1 without times, and of 1 and 2 with them.
  Index time(Index row) const { return row / labels_ + (has_times_ ? row / labels_ / 3 : 0); }

  // A row's label's values up to it, each with the weight that `weigh` gives its age, until that is
  // 0.
  template <class Weigh>
  Exact exact(Index row, Weigh weigh) const {
    Exact sums;
    for (Index from = row; from >= 0 && weigh(time(row) - time(from)); from -= labels_) {
      if (!std::isnan(x.values[from]))
        sums.add(x.small[from], y.small[from], weigh(time(row) - time(from)));
    }
    return sums;
  }

  std::vector<double> moved(Moving statistic, Index window) const {
    WindowRequest request;
    request.reach.behind = has_times_ ? window : window - 1;
    return run(move, request, statistic);
  }

  // Weight halves with each step of time.
  std::vector<double> faded(Moving statistic) const {
    WindowRequest request;
    request.decay = has_times_ ? Decay{0, 1} : Decay{0.5, 0, {0.5, 0}};
    return run(weigh_exponentially, request, statistic);
  }

  SampleTable x, y;

 private:
  std::vector<double> run(void (*kernel)(WindowRequest&), WindowRequest& request,
                          Moving statistic) const {
    std::vector<double> results(x.rows);
    request.statistic = statistic;
    request.sorted = sorted_;
    if (has_times_) request.reach.times = {operand(times_, Type::int64), 8};
    request.inputs[kFirst] = operand(x.values);
    if (statistic >= Moving::covariance) request.inputs[kSecond] = operand(y.values);
    request.result = reinterpret_cast<char*>(results.data());
    request.result_type = Type::float64;
    request.rows = x.rows;
    request.lines = 1;
    request.step = {{8, 0, 8, 0, 8}};
    kernel(request);
    return results;
  }

  const Index labels_;
  const bool has_times_;
  std::vector<Index> times_;
  RowSorter sorter_;
  SortedRows sorted_;
};

bool is_right(double found, Moving statistic, const Exact& exact, const SampleTable& x, Index row) {
  const double variance = exact.variance(), deviation = std::sqrt(variance);
  switch (statistic) {
    case Moving::mean:
      return is_close(found, 1e15 + exact.mean(), 0x1p-52);
    case Moving::variance:
      return is_close(found, variance, kLoose);
    case Moving::deviation:
      return is_close(found, deviation, kLoose);
    case Moving::score:
      return is_close(found,
                      std::isnan(x.values[row]) ? kNan : exact.distance(x.small[row]) / deviation,
                      kLoose, 1);
    case Moving::skew:
      return is_close(found, exact.third() / (variance * deviation), kLoose, 1);
    case Moving::kurtosis:
      return is_close(found + 3, exact.fourth() / (variance * variance), kLoose);
    case Moving::covariance:
      return is_close(found, exact.covariance(), kLoose, exact.spreads());
    case Moving::correlation:
      return is_close(found, exact.covariance() / exact.spreads(), kLoose, 1);
    default:
      return is_close(found, exact.covariance() / exact.variance_of_y(), kLoose,
                      exact.spreads() / exact.variance_of_y());
  }
}

template <class Weigh, class Compute>
void check_statistics(const char* what, const LabelledSeries& series, Weigh weigh,
                      std::initializer_list<Moving> statistics, Compute compute) {
  std::vector<Exact> exact;
  for (Index row = 0; row < series.x.rows; ++row) exact.push_back(series.exact(row, weigh));
  for (const Moving statistic : statistics) {
    const std::vector<double> found = compute(statistic);
    bool right = true;
    for (Index row = 0; row < series.x.rows; ++row)
      right &= is_right(found[row], statistic, exact[row], series.x, row);
    expect(right, what, static_cast<Index>(statistic));
  }
}

void check_moving(const LabelledSeries& series, Index window) {
  check_statistics(
      "moving", series, [=](Index age) { return age < window; },
      {Moving::mean, Moving::variance, Moving::deviation, Moving::score, Moving::skew,
       Moving::kurtosis, Moving::covariance, Moving::correlation, Moving::slope},
      [&](Moving statistic) { return series.moved(statistic, window); });
}

// Values older than 55 steps weigh too little to matter, and more would overflow the exact sums.
void check_fading(const LabelledSeries& series) {
  check_statistics(
      "exponential", series, [](Index age) { return age > 55 ? 0 : Index{1} << (55 - age); },
      {Moving::mean, Moving::variance, Moving::deviation, Moving::covariance, Moving::correlation},
      [&](Moving statistic) { return series.faded(statistic); });
}

// The squares of this value overflow, so its windows are redone in Wide numbers.
void check_outlier() {
  constexpr Index kWindow = 16, kRow = 200;
  LabelledSeries series(400, 1, false);
  series.x.values[kRow] = 0x1p600;
  const std::vector<double> found = series.moved(Moving::deviation, kWindow);
  for (Index row = kRow; row < kRow + 2 * kWindow; ++row) {
    const Exact later = series.exact(row, [](Index age) { return age < kWindow; });
    const double exact = row < kRow + kWindow ? 0x1p600 * std::sqrt(kWindow - 1) / kWindow
                                              : std::sqrt(later.variance());
    expect(is_close(found[row], exact, kLoose), "an outlier comes and goes", row);
  }
}

void check_threads(Index labels) {
  const LabelledSeries series(400001, labels, false);
  const auto results = [&] {
    std::vector<double> both = series.moved(Moving::variance, 20);
    for (const double faded : series.faded(Moving::variance)) both.push_back(faded);
    return both;
  };
  const std::vector<double> shared = results();
  set_thread_limit(1);
  expect(shared == results(), "same bits of windows", labels);
  set_thread_limit(4);
}

}  // namespace

void check_windows() {
  for (const Index labels : {1, 3, 40}) {
    for (const bool has_times : {false, true}) {
      const LabelledSeries series(2503, labels, has_times);
      for (const Index window : {5, 64, 700, 9000}) check_moving(series, window);
      check_fading(series);
    }
  }
  check_outlier();
  for (const Index labels : {1, 50}) check_threads(labels);
}

}  // namespace pkafast
