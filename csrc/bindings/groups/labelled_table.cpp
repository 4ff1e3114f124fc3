#include "groups/labelled_table.hpp"

#include <numeric>

namespace pkafast {

LabelledTable::LabelledTable(Layout layout, bool has_comoments, const Shape& row_shape,
                             const std::vector<KeySource>& keys, py::object nesting)
    : GroupTable(layout, has_comoments, row_shape, types_of(keys)),
      KnownLabels(*this, keys, std::move(nesting)) {}

LabelledTable::LabelledTable(const LabelledTable& other)
    : GroupTable(other), KnownLabels(*this, other) {}

void LabelledTable::merge(const Groups& part) {
  labels.ready_for(part.keys);
  const bool is_first = size() == 0 && part.keys.size() == 1 && part.keys[0].rows() > 0;
  if (is_first) {
    GroupTable::merge([&](LabelIndex&) { return encode_first(part.keys); }, part.states);
  } else {
    GroupTable::merge([&](LabelIndex&) { return labels.encode(part.keys, 0, false); }, part.states);
  }
}

// The first labels bring their index with them if they are text, and need none if they are
// consecutive, as numbered classes are.
std::vector<std::int32_t> LabelledTable::encode_first(const std::vector<KeySource>& keys) {
  KeyIndex& own = index->keys[0];
  const Index count = keys[0].rows();
  const std::int64_t* plain = keys[0].plain_integers();
  const auto is_gap = [](std::int64_t a, std::int64_t b) { return a == INT64_MAX || b != a + 1; };
  if (const TextIndex* texts = keys[0].whole_index()) {
    own.texts = *texts;
  } else if (plain && count <= INT32_MAX &&
             std::adjacent_find(plain, plain + count, is_gap) == plain + count) {
    own.integers.cover(*plain, count, count);
  } else {
    if (plain) own.integers.reserve(count);
    return labels.encode(keys, 0, false);
  }
  std::vector<std::int32_t> codes(count + kCodesAhead);
  std::iota(codes.begin(), codes.begin() + count, 0);
  return codes;
}

Groups LabelledTable::groups() const { return {labels.keys(nullptr, size()), states()}; }

GroupStates LabelledTable::states() const {
  return {[this](Index i, double*) { return states_at(i); }};
}

}  // namespace pkafast
