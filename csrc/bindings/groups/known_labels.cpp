#include "groups/known_labels.hpp"

namespace pkafast {
namespace {

KeyType type_of(const KeySource& key) {
  if (key.is_text()) return KeyType::text;
  const int type = as_descr(key.dtype())->type_num;
  if (PyTypeNum_ISUNSIGNED(type)) return KeyType::unsigned_integer;
  return type == NPY_DOUBLE ? KeyType::real : KeyType::integer;
}

}  // namespace

std::vector<KeyType> types_of(const std::vector<KeySource>& keys) {
  std::vector<KeyType> types;
  for (const KeySource& key : keys) types.push_back(type_of(key));
  return types;
}

KnownLabels::KnownLabels(const LabelTable& table, const std::vector<KeySource>& keys,
                         py::object nesting)
    : nesting(std::move(nesting)), labels(table.index), table_(table) {
  for (const KeySource& key : keys) labels.dtypes.push_back(key.dtype());
}

KnownLabels::KnownLabels(const LabelTable& table, const KnownLabels& like)
    : nesting(like.nesting), labels(table.index), table_(table) {
  labels.dtypes = like.labels.dtypes;
}

void KnownLabels::require_nesting(py::handle theirs) const {
  if (!theirs.is(nesting) && !theirs.equal(nesting)) python::refuse_nesting(nesting, theirs);
}

Codes KnownLabels::find(std::vector<KeySource> keys, py::handle their_nesting) {
  require_nesting(their_nesting);
  for (std::size_t k = 0; k < keys.size(); ++k) {
    const py::object dtype = labels.dtypes[k], other = keys[k].dtype();
    if (PyArray_EquivTypes(as_descr(dtype), as_descr(other))) continue;
    const py::tuple fitted = python::those_that_fit(keys[k].object(), other, dtype);
    keys[k] = KeySource(fitted[0], fitted[1]);
  }
  Codes codes(keys.at(0).rows());
  find_rows(keys, 0, codes.size(), codes.data());
  return codes;
}

void KnownLabels::find_rows(const std::vector<KeySource>& keys, Index first, Index rows,
                            std::int32_t* codes) {
  labels.find(keys, first, rows, codes);
  if (table_.present() == table_.size()) return;
  for (Index row = 0; row < rows; ++row) codes[row] = table_.holds(codes[row]) ? codes[row] : -1;
}

KnownLabels::Widened KnownLabels::fit(std::vector<KeySource>& keys,
                                      py::handle their_nesting) const {
  require_nesting(their_nesting);
  Widened ours;
  for (std::size_t k = 0; k < keys.size(); ++k) {
    const py::object dtype = labels.dtypes[k], other = keys[k].dtype();
    if (PyArray_EquivTypes(as_descr(dtype), as_descr(other))) continue;
    const py::cpp_function own([&] {
      if (ours.keys.empty()) {
        ours.codes = table_.all_but({});
        ours.keys = labels.keys(ours.codes.data(), ours.codes.size());
      }
      return ours.keys[k].object();
    });
    const py::tuple fitted = python::fitted(own, dtype, keys[k].object(), other);
    if (!fitted[0].is_none()) ours.keys[k] = KeySource(fitted[0]);
    keys[k] = KeySource(fitted[1]);
  }
  return ours;
}

Data labels_to_drop(py::handle given, const KnownLabels& known) {
  const py::object nesting = known.nesting;
  // A tuple may be one label.
  Data labels = PyTuple_Check(given.ptr()) ? Data() : Data::plain(given, plain_labels);
  if (!labels) labels = Data::described(python::open_dropped(given, nesting));
  if (labels.rank() != 1)
    bad_value("drop takes one label or a vector of them, not shape {}", as_tuple(labels.shape()));
  return labels;
}

}  // namespace pkafast
