// Windows that carry on, and the table of their labels.
#include "states/histories/histories.hpp"

#include "check.hpp"

namespace pkafast {
namespace {

struct Unhurried final : Pacer {
  void run(void (*kernel)(WindowRequest&), WindowRequest& request) override { kernel(request); }
  void pause() override {}
};

// Gives the only history some values, and writes their results.
void extend(Histories& histories, bool is_first, const double* values, Index rows,
            double* results) {
  char* const out = reinterpret_cast<char*>(results);
  const Arrivals arrivals{rows, {}, {}, {is_first ? -1 : 0}, {out, Type::float64, 8, {0}}};
  WindowRequest line;
  line.inputs[kFirst] = {reinterpret_cast<const char*>(values)};
  line.result = out;
  line.result_type = Type::float64;
  line.rows = rows;
  line.lines = 1;
  line.step = {{8, 0, 0, 0, 8}};
  Unhurried pacer;
  const std::unique_ptr<Extension> extension = histories.begin(arrivals, pacer);
  const Index cell = 0;
  extension->take(line, &cell);
  extension->finish();
  extension->reserve({0}, 1);
  extension->commit({0});
}

// A window of 0 rows expands.
void check_variances(Index window) {
  const std::vector<int> small = small_integers(4000);
  const std::vector<double> values = offset_by(small, 1e15);
  HistoryRule rule;
  rule.statistic = Moving::variance;
  rule.recall = window ? Recall::moving : Recall::expanding;
  rule.measure = Measure::rows;
  rule.width = 1;
  rule.reach.behind = window - 1;
  std::unique_ptr<Histories> histories = Histories::make(rule);
  std::vector<double> results(values.size());
  Index done = 0;
  for (const Index rows : {3, 1, 900, 1, 1, 40, 0, 2000, 60, 0, 1}) {
    if (rows == 0) {
      const SavedHistories saved = histories->saved({0});
      histories = Histories::make(rule);
      histories->restore(saved, 1);
    } else {
      extend(*histories, done == 0, &values[done], rows, &results[done]);
    }
    done += rows;
  }
  for (histories = histories->copy(); done < Index(values.size()); ++done) {
    const Twofold<> value{values[done], 0};
    histories->step(0, &value, 0, results[done]);
  }
  bool are_right = true;
  for (Index row = 0; row < done; row += 7) {
    Exact exact;
    for (Index i = window ? std::max<Index>(0, row + 1 - window) : 0; i <= row; ++i)
      exact.add(small[i]);
    are_right &= is_close(results[row], exact.variance(), kLoose);
  }
  expect(are_right, "a window carries on", window);
  SavedHistories damaged = histories->saved({0});
  damaged.numbers.push_back(1);
  expect(is_refused([&] { Histories::make(rule)->restore(damaged, 1); }), "a damaged history");
}

void check_dropped_labels() {
  LabelTable table({KeyType::integer});
  const std::int64_t labels[] = {40, -3, 7, 5};
  std::int32_t codes[4];
  table.index->keys[0].integers.encode(labels, nullptr, 4, codes);
  table.drop({1, 2});
  expect(table.order() == Codes{3, 0}, "dropped labels are left out");
  table.welcome(2);
  expect(table.order() == Codes{3, 2, 0}, "a label returns");
  LabelTable rest(table, table.all_but({3}));
  expect(rest.size() == 2 && rest.order() == Codes{1, 0}, "a table of the rest");
}

}  // namespace

void check_histories() {
  for (const Index window : {0, 1, 20, 700}) check_variances(window);
  check_dropped_labels();
}

}  // namespace pkafast
