#include "groups/labelled_table.hpp"

#include <numeric>

namespace pkafast {

namespace {

bool are_consecutive(const KeySource& key) {
  const std::int64_t* const plain = key.plain_integers();
  if (!plain || key.rows() > INT32_MAX) return false;
  const auto is_gap = [](std::int64_t a, std::int64_t b) { return a == INT64_MAX || b != a + 1; };
  return std::adjacent_find(plain, plain + key.rows(), is_gap) == plain + key.rows();
}

}  // namespace

LabelledTable::LabelledTable(Layout layout, bool has_comoments, const Shape& row_shape,
                             const std::vector<KeySource>& keys, py::object nesting)
    : GroupTable(layout, has_comoments, row_shape, types_of(keys)),
      KnownLabels(*this, keys, std::move(nesting)) {}

LabelledTable::LabelledTable(const LabelledTable& other)
    : GroupTable(other), KnownLabels(*this, other) {}

LabelledTable::LabelledTable(const LabelledTable& other, const Codes& codes)
    : GroupTable(other, codes), KnownLabels(*this, other) {}

bool LabelledTable::merge(const Groups& part, const GoesOn& goes_on) {
  labels.ready_for(part.keys);
  const Index count = part.keys[0].rows();
  const bool is_first = size() == 0 && part.keys.size() == 1 && count > 0;
  const KeySource& key = part.keys[0];
  const bool is_in_order = is_first && (key.whole_index() || are_consecutive(key));
  if (is_first && !is_in_order) expect_first(key);
  const auto encode = [&](Index first, Index some, std::int32_t* codes) {
    if (!is_in_order) return labels.encode(part.keys, first, some, false, codes);
    if (first == 0) take_index_of(key);
    std::iota(codes, codes + some, first);
  };
  return GroupTable::merge(count, std::ref(encode), part.states, goes_on);
}

// The first labels bring their index with them if they are text, and need none if they are
// consecutive, as numbered classes are.
void LabelledTable::take_index_of(const KeySource& key) {
  KeyIndex& own = index->keys[0];
  if (const TextIndex* texts = key.whole_index()) {
    own.texts = *texts;
  } else {
    own.integers.cover(*key.plain_integers(), key.rows(), key.rows());
  }
}

// Nor do integers with few gaps need hashing. The gaps count as labels that were dropped.
void LabelledTable::expect_first(const KeySource& key) {
  const std::int64_t* const plain = key.plain_integers();
  if (!plain) return;
  const Index count = key.rows();
  const auto [least, most] = std::minmax_element(plain, plain + count);
  const std::uint64_t width = static_cast<std::uint64_t>(*most) - *least;
  if (width >= std::min<std::uint64_t>(count + count / 8, INT32_MAX))
    return index->keys[0].integers.reserve(count);
  prepare_to_hide(width + 1);
  index->keys[0].integers.cover(*least, width + 1, width + 1);
  hide_from(0);
}

GroupStates LabelledTable::states_of(const Codes& codes) const {
  return {[this, &codes](Index i, double*) { return states_at(codes[i]); }};
}

}  // namespace pkafast
