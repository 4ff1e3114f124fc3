#include "groups/labelled_table.hpp"

#include <numeric>

namespace pkafast {
namespace {

KeyType type_of(const KeySource& key) {
  if (key.is_text()) return KeyType::text;
  const int type = as_descr(key.dtype())->type_num;
  if (PyTypeNum_ISUNSIGNED(type)) return KeyType::unsigned_integer;
  return type == NPY_DOUBLE ? KeyType::real : KeyType::integer;
}

std::vector<KeyType> types_of(const std::vector<KeySource>& keys) {
  std::vector<KeyType> types;
  for (const KeySource& key : keys) types.push_back(type_of(key));
  return types;
}

}  // namespace

LabelledTable::LabelledTable(Layout layout, bool has_comoments, const Shape& row_shape,
                             const std::vector<KeySource>& keys, py::object nesting)
    : GroupTable(layout, has_comoments, row_shape, types_of(keys)),
      nesting(std::move(nesting)),
      labels(index) {
  for (const KeySource& key : keys) labels.dtypes.push_back(key.dtype());
}

LabelledTable::LabelledTable(const LabelledTable& other)
    : GroupTable(other), nesting(other.nesting), labels(index) {
  labels.dtypes = other.labels.dtypes;
}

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

void LabelledTable::require_nesting(py::handle theirs) const {
  if (!theirs.is(nesting) && !theirs.equal(nesting)) python::refuse_nesting(nesting, theirs);
}

std::vector<std::int32_t> LabelledTable::find(std::vector<KeySource> keys,
                                              py::handle their_nesting) {
  require_nesting(their_nesting);
  for (std::size_t k = 0; k < keys.size(); ++k) {
    const py::object dtype = labels.dtypes[k], other = keys[k].dtype();
    if (PyArray_EquivTypes(as_descr(dtype), as_descr(other))) continue;
    const py::tuple fitted = python::those_that_fit(keys[k].object(), other, dtype);
    keys[k] = KeySource(fitted[0], fitted[1]);
  }
  std::vector<std::int32_t> codes(keys.at(0).rows());
  labels.find(keys, 0, codes.size(), codes.data());
  return codes;
}

Groups LabelledTable::groups() const {
  return {labels.keys(nullptr, size()), {[this](Index i, double*) { return states_at(i); }}};
}

}  // namespace pkafast
