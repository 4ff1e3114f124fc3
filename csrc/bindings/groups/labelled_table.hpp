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
  LabelledTable(const LabelledTable& other, const Codes& codes);

  // As GroupTable's. The part's keys have the dtypes of these.
  bool merge(const Groups& part, const GoesOn& goes_on = {});
  // Of the groups with these codes, which must outlive them. They are valid until the next merge.
  GroupStates states_of(const Codes& codes) const;

 private:
  void take_index_of(const KeySource& key);
  void expect_first(const KeySource& key);
};

}  // namespace pkafast
