// A table of groups, with what only Python knows of its labels: their dtypes and their nesting.
#pragma once

#include "groups/keys.hpp"
#include "states/group_table.hpp"

namespace pkafast {

// Groups to merge. The i-th has the i-th of each key, and the i-th states.
struct Groups {
  std::vector<KeySource> keys;
  GroupStates states;
};

class LabelledTable : public GroupTable {
 public:
  // Its keys have the dtypes of these. `nesting` is that of pkafast._input.labels.
  LabelledTable(Layout layout, bool has_comoments, const Shape& row_shape,
                const std::vector<KeySource>& keys, py::object nesting);
  LabelledTable(const LabelledTable& other);

  // The part's keys have the dtypes of these.
  void merge(const Groups& part);
  // In order of arrival. The states stay valid only until the next merge.
  Groups groups() const;

  // The codes of decoded keys, which may have other dtypes, or -1. This may run Python.
  std::vector<std::int32_t> find(std::vector<KeySource> keys, py::handle their_nesting);
  // The code of one label or -1, unless telling that would take Python's rules.
  std::optional<std::int32_t> find_one(py::handle label) const {
    if (nesting.is_none()) return labels.find_one(label, false);
    const bool is_flat = std::size_t(PyTuple_GET_SIZE(nesting.ptr())) == labels.dtypes.size();
    return is_flat ? labels.find_one(label, true) : std::nullopt;
  }
  void require_nesting(py::handle theirs) const;

  const py::object nesting;
  // It works on the table's own index.
  LabelCoder labels;

 private:
  std::vector<std::int32_t> encode_first(const std::vector<KeySource>& keys);
};

}  // namespace pkafast
