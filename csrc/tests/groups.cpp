// Labels to codes, and labelled rows to a summary for each label.
#include <algorithm>
#include <map>
#include <string>

#include "check.hpp"
#include "groups/group_covariances.hpp"
#include "groups/label_index.hpp"

namespace pkafast {
namespace {

// Labels of an integer and a text, whose codes must agree with those of a map.
void check_index() {
  constexpr Index kRows = TextIndex::kMostRows;
  LabelIndex index(2);
  index.keys[1].is_text = true;
  std::map<std::pair<std::int64_t, std::string>, std::int32_t> known;
  bool right = true;
  for (unsigned batch = 0; batch < 40; ++batch) {
    const std::vector<int> small = small_integers(2 * kRows, batch);
    std::vector<std::int64_t> integers;
    std::vector<std::string> texts;
    for (Index i = 0; i < kRows; ++i) {
      integers.push_back((small[i] - 50) * (std::int64_t{1} << 56));
      texts.push_back(std::string(small[kRows + i] % 40, 'a') + "\xc3\xa9"[small[kRows + i] % 2]);
    }
    const std::vector<std::string_view> views(texts.begin(), texts.end());
    std::int32_t codes[kRows], text_codes[kRows];
    index.keys[0].integers.encode(integers.data(), nullptr, kRows, codes);
    index.keys[1].texts.encode(views.data(), kRows, text_codes);
    index.extend(1, text_codes, kRows, codes);
    for (Index i = 0; i < kRows; ++i) {
      right &= known.try_emplace({integers[i], texts[i]}, known.size()).first->second == codes[i];
      right &= index.keys[0].integers.label(index.key_code(codes[i], 0)) == integers[i];
      right &= index.keys[1].texts.text(index.key_code(codes[i], 1)) == texts[i];
    }
  }
  expect(right && index.size() == static_cast<Index>(known.size()), "index");
  TextIndex& texts = index.keys[1].texts;
  const std::vector<std::int32_t>& order = texts.sorted();
  expect(std::is_sorted(order.begin(), order.end(),
                        [&](auto a, auto b) { return texts.text(a) < texts.text(b); }),
         "order of texts");
}

// Runs of one code, and -1 among them.
std::vector<std::int32_t> row_codes(Index rows, Index groups, Index run) {
  std::vector<std::int32_t> codes(rows + kCodesAhead);
  for (Index row = 0; row < rows; ++row) codes[row] = row / run % (groups + 1) - 1;
  return codes;
}

void check_summaries(Index columns, Index run, bool weighted) {
  constexpr Index kGroups = 5;
  SampleTable sample(3001, columns, 1e15);
  if (weighted) sample.weigh();
  const std::vector<std::int32_t> codes = row_codes(sample.rows, kGroups, run);

  const auto moments = BatchGroups::make(2, false, weighted, columns, sample.rows);
  moments->add(sample.request(), 0, {codes.data(), kGroups});
  GroupCovariances covariances(columns);
  const ColumnGroup table = sample.group();
  covariances.label({codes.data(), kGroups}, sample.rows);
  covariances.add({&table, 1, columns});
  std::vector<std::int32_t> found;
  covariances.finish(found);
  expect(moments->finish().size() == kGroups && found.size() == kGroups, "groups", columns);

  std::vector<double> room(doubles_in_covariance(columns));
  for (std::int32_t code = 0; code < kGroups; ++code) {
    const auto is_own = [&](Index row) { return codes[row] == code; };
    const double* states = moments->states(code, room.data());
    for (Index column = 0; column < columns; ++column) {
      const double exact = sample.exact(column, column, is_own).variance();
      expect(is_close(variance_at(states, columns, column), exact, kLoose), "a group's variance",
             columns);
    }
    const Covariance state = covariance_at(covariances.states(code, room.data()), columns);
    expect(is_covariance_of(state, sample, is_own), "a group's covariance", columns);
  }
}

}  // namespace

void check_groups() {
  check_index();
  for (Index columns : {1, 2, 7, 19}) {
    for (Index run : {1, 200}) {
      check_summaries(columns, run, false);
      check_summaries(columns, run, true);
    }
  }
}

}  // namespace pkafast
