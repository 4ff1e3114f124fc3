// A state for each label, in the order of their codes.
#pragma once

#include <cstdlib>
#include <functional>

#include "groups/groups.hpp"
#include "states/cells.hpp"
#include "states/label_table.hpp"

namespace pkafast {

// The states of some groups. Those of the i-th are at(i, room), which are shaped (fields,
// features), are followed by any comoments, and may be written to `room`.
struct GroupStates {
  std::function<const double*(Index, double*)> at;
  // Whether no count or weight comes anywhere near its limit.
  bool are_modest = false;
};

constexpr double kModestWeight = 1e300;

// How many groups may keep a covariance, and the refusal of more.
Index most_groups(Index columns);
void check_groups(Index groups, Index columns);

class GroupTable : public LabelTable {
 public:
  // Adds some labels to the index. Returns the code of each, followed by kCodesAhead zeros.
  using Encode = std::function<std::vector<std::int32_t>(LabelIndex&)>;

  // A label has a key of each of the types.
  GroupTable(Layout layout, bool has_comoments, const Shape& row_shape,
             std::vector<KeyType> key_types);
  GroupTable(const GroupTable& other);
  ~GroupTable() { std::free(states_); }

  Index features() const { return features_; }
  // Merges the i-th states into the group of the i-th label. Nothing changes if it throws, and the
  // cost follows the part.
  void merge(const Encode& encode, const GroupStates& part);
  void decay(double factor);

  CellView sorted_cells();
  // Both stay valid only until the next merge. The second is for a change that cannot fail.
  const double* states_at(Index group) const { return states_ + group * block_; }
  double* states_to_change(Index group) {
    ++changes;
    return states_ + group * block_;
  }

  const Layout layout;
  const bool has_comoments;
  const Shape row_shape;
  // It grows with every change.
  Index changes = 0;

 private:
  void check_room(const std::vector<std::int32_t>& codes, Index known, const GroupStates& part,
                  double* room) const;
  bool holds_little(const double* states) const;
  void make_room();

  const Index features_, block_;
  double* states_ = nullptr;
  Index capacity_ = 0;
  Shape shape_;
};

}  // namespace pkafast
