// The floor of states: each takes data, merges, and refuses what it cannot hold, with no Python.
#include "check.hpp"
#include "states/comoments.hpp"
#include "states/group_table.hpp"
#include "states/queue.hpp"

namespace pkafast {
namespace {

constexpr double kOffset = 1e15;

Exact exact_of(const std::vector<int>& small, Index first, Index last) {
  Exact exact;
  for (Index i = first; i < last; ++i) exact.add(small[i]);
  return exact;
}

double variance_of(const Cells& cells) {
  return read_cell(cells.data(), cells.count, cells.layout, {Reading::variance});
}

void check_one_cell() {
  const std::vector<int> small = small_integers(300);
  const std::vector<double> values = offset_by(small, kOffset);
  const Layout layout{4, true};
  Cells added = Cells::empty(layout, {});
  Cells pushed = Cells::empty(layout, {});
  expect(added.add({operand(values), 200, 8, false}, NanPolicy::raise), "a run needs no plan");
  for (Index i = 200; i < 300; ++i)
    push_number(pushed.data(), layout, NanPolicy::raise, {values[i], 0}, 1);
  added.merge(pushed);
  const double exact = exact_of(small, 0, 300).variance();
  expect(is_close(variance_of(added), exact, kTight), "a run, pushes and a merge");
  const double most = read_cell(added.data(), 1, layout, {Reading::maximum});
  expect(most == *std::max_element(values.begin(), values.end()), "the maximum of a cell");

  const auto push = [&](double value, double weight) {
    return is_refused(
        [&] { push_number(added.data(), layout, NanPolicy::raise, {value, 0}, weight); });
  };
  expect(push(1, -1), "a negative weight is refused");
  expect(push(kNan, 1), "NaN is refused");
  Moments<> full = pushed[0];
  full.count = INT64_MAX;
  store_cell(full, pushed.data());
  expect(is_refused([&] { added.merge(pushed); }), "a count past its limit is refused");
  expect(added[0].count == 300, "a refusal changes no count");
  expect(is_close(variance_of(added), exact, kTight), "a refusal changes no variance");
  expect(is_refused([&] { require_kept(layout, {Reading::moment, {}, 5}); }), "a moment not kept");
}

void check_lent_memory() {
  std::vector<double> fields = empty_cells(5);
  int releases = 0;
  const auto lent = [&] {
    const auto release = [](void* count) { ++*static_cast<int*>(count); };
    return Buffer(fields.data(), fields.size(), &releases, release);
  };
  expect(Cells({}, {5}, lent()).data() == fields.data(), "saved fields are used where they lie");
  fields[5] = -1;
  expect(is_refused([&] { Cells({}, {5}, lent()); }), "a negative saved weight is refused");
  expect(releases == 2, "lent memory is released once", releases);
}

void check_comoments(Index columns) {
  const SampleTable sample(90, columns, kOffset);
  ColumnGroup rows = sample.group();
  Comoments first(columns);
  Comoments rest(columns);
  rows.rows.length = 40;
  fold_table({&rows, 1, columns}, first.complete());
  advance(rows.inputs, rows.rows, 40);
  rows.rows.length = 50;
  // These rows go to the half of the state that is for rows with gaps.
  rest.gappy = Buffer::zeros(rest.cells() * kDoublesIn<Pair<>>);
  fold_pairs({&rows, 1, columns}, {columns, rest.gappy.data()});
  first.merge(rest);
  first.decay(0.5);

  std::vector<double> covariances(columns * columns);
  std::vector<double> correlations(columns * columns);
  first.write_covariance({}, 1, covariances.data());
  first.write_correlation(1, correlations.data());
  bool are_right = true;
  for (Index at = 0; at < columns * columns; ++at) {
    const Exact exact = sample.exact(at / columns, at % columns);
    are_right &= is_close(covariances[at], exact.covariance(), kLoose, exact.spreads());
    are_right &= is_close(correlations[at], exact.covariance() / exact.spreads(), kLoose, 1);
  }
  expect(are_right, "comoments merge and decay", columns);
  expect(first.extent().count == 90, "the rows of comoments", columns);
}

void check_queue(Index span) {
  const std::vector<int> small = small_integers(30'000);
  std::vector<Number> values;
  for (const int value : small) values.push_back({kOffset + value, 0});
  Queue queue(2, {}, {static_cast<double>(span), 0});
  const Pause give_up = [] { refuse("interrupted"); };
  Index done = 0;
  for (const Index count : {1, 1, 7, 5000, 1, 300, 129, 9000, 1, 4500, 2}) {
    const Rows rows{count, &values[done], nullptr};
    const Index before = queue.rows();
    // Only long work pauses.
    const bool is_interrupted = is_refused([&] { queue.append(rows, give_up); });
    if (is_interrupted) {
      expect(queue.rows() == before, "an interrupted append takes no rows", count);
      queue.append(rows, nullptr);
    }
    expect(is_interrupted || std::min(count, span) < 4096, "a long append pauses", count);
    done += count;
    const Exact exact = exact_of(small, std::max<Index>(0, done - span), done);
    expect(is_close(variance_of(queue.whole), exact.variance(), kLoose), "a queue's window", done);
  }
}

// Merges one observation for each label.
void add_to(GroupTable& table, const std::vector<std::int64_t>& labels, double weight = 1) {
  const auto encode = [&](Index first, Index count, std::int32_t* codes) {
    table.index->keys[0].integers.encode(labels.data() + first, nullptr, count, codes);
  };
  const auto state_of = [&](Index i, double* room) {
    store_cell(observation(static_cast<double>(labels[i]), weight), room);
    return room;
  };
  table.merge(labels.size(), encode, {state_of});
}

template <class Value>
std::vector<Value> read_groups(GroupTable& table, Reading reading) {
  std::vector<Value> results(table.present());
  read_cells(table.sorted_cells(), {reading}, results.data());
  return results;
}

void check_group_table() {
  GroupTable table({}, false, {}, {KeyType::integer});
  add_to(table, {7, -3, 40});
  add_to(table, {7, 5}, 1e308);
  const GroupTable before = table;
  expect(is_refused([&] { add_to(table, {99, 5}, 1e308); }), "a group's weight overflows");
  expect(table.present() == 4, "a refused part leaves no label", table.present());
  add_to(table, {6, 40});
  const std::vector<double> means{-3, 5, 6, 7, 40};
  const std::vector<Index> counts{1, 1, 1, 2, 2};
  expect(read_groups<double>(table, Reading::mean) == means, "groups in order of label");
  expect(read_groups<Index>(table, Reading::count) == counts, "the counts of groups");
  expect(before.size() == 4, "a copy has labels of its own", before.size());
  table.drop({0, 2});
  add_to(table, {99, 7});
  GroupTable rest(table, table.all_but({}));
  expect(read_groups<double>(rest, Reading::mean) == std::vector<double>{-3, 5, 6, 7, 99} &&
             read_groups<Index>(rest, Reading::count) == std::vector<Index>(5, 1),
         "a dropped group starts again");
}

}  // namespace

void check_states() {
  check_one_cell();
  check_lent_memory();
  for (const Index columns : {1, 3, 12}) check_comoments(columns);
  for (const Index span : {1, 20, 200, 6000}) check_queue(span);
  check_group_table();
}

}  // namespace pkafast
