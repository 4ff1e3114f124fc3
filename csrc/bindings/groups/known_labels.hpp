// What only Python knows of a table's labels: their dtypes and their nesting.
#pragma once

#include "groups/sort.hpp"
#include "states/label_table.hpp"

namespace pkafast {

std::vector<KeyType> types_of(const std::vector<KeySource>& keys);

class KnownLabels {
 public:
  // The table's keys have the dtypes of these. `nesting` is that of pkafast._input.labels.
  KnownLabels(const LabelTable& table, const std::vector<KeySource>& keys, py::object nesting);
  KnownLabels(const LabelTable& table, const KnownLabels& like);

  // The codes of decoded keys, which may have other dtypes, or -1. This may run Python.
  Codes find(std::vector<KeySource> keys, py::handle their_nesting);
  // The same for some rows of keys that have the table's dtypes.
  void find_rows(const std::vector<KeySource>& keys, Index first, Index rows, std::int32_t* codes);
  // The code of one label or -1, unless telling that would take Python's rules.
  PKAFAST_INLINE std::optional<std::int32_t> find_one(py::handle label) const {
    const bool is_tuple = !nesting.is_none();
    if (is_tuple && std::size_t(PyTuple_GET_SIZE(nesting.ptr())) != labels.dtypes.size()) return {};
    const std::optional<std::int32_t> code = labels.find_one(label, is_tuple);
    return code && !table_.holds(*code) ? -1 : code;
  }
  void require_nesting(py::handle theirs) const;

  // Some of the table's labels, with their keys.
  struct Widened {
    Codes codes;
    std::vector<KeySource> keys;
  };
  // Converts decoded keys to the table's dtypes. Where those must widen, it returns all the labels
  // in the new dtypes, which can happen only a few times in a state's life. This may run Python.
  Widened fit(std::vector<KeySource>& keys, py::handle their_nesting) const;

  const py::object nesting;
  // It works on the table's own index.
  LabelCoder labels;

 private:
  const LabelTable& table_;
};

// The distinct codes of those labels that a table holds. That may be null, and may be replaced
// while Python runs, so the codes are of the table as it is when this returns.
template <class Table>
Codes codes_in(const std::shared_ptr<Table>& table, const SortedLabels& labels) {
  for (;;) {
    const std::shared_ptr<Table> before = table;
    if (!before || labels.keys.empty()) return {};
    Codes codes = before->find(labels.keys, labels.nesting);
    codes.erase(std::remove(codes.begin(), codes.end(), -1), codes.end());
    if (table == before) return codes;
  }
}

// The argument of `drop`, which is one label or many.
Data labels_to_drop(py::handle given, const KnownLabels& known);

// The sorted keys of a table as a list of arrays, and their nesting. The table may be null.
template <class Table>
py::object sorted_labels(const std::shared_ptr<Table>& table) {
  if (!table) return py::make_tuple(py::list(), py::none());
  const py::object nesting = table->nesting;
  const std::vector<KeySource> keys = table->labels.keys(table->order().data(), table->present());
  py::list arrays;
  for (const KeySource& key : keys) arrays.append(key.as_array_of_keys());
  return py::make_tuple(arrays, nesting);
}

}  // namespace pkafast
