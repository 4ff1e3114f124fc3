// A table of groups whose labels come from Python.
#pragma once

#include "groups/known_labels.hpp"
#include "states/group_table.hpp"

namespace pkafast {

// Groups to merge. The i-th has the i-th of each key, and the i-th states.
struct Groups {
  std::vector<KeySource> keys;
  GroupStates states;
};

class LabelledTable : public GroupTable, public KnownLabels {
 public:
  // Its keys have the dtypes of these.
  LabelledTable(Layout layout, bool has_comoments, const Shape& row_shape,
                const std::vector<KeySource>& keys, py::object nesting);
  LabelledTable(const LabelledTable& other);

  // The part's keys have the dtypes of these.
  void merge(const Groups& part);
  // In order of arrival. The states stay valid only until the next merge.
  Groups groups() const;
  GroupStates states() const;

 private:
  std::vector<std::int32_t> encode_first(const std::vector<KeySource>& keys);
};

}  // namespace pkafast
