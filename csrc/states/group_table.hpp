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

Index doubles_in_group(Layout layout, bool has_comoments, Index features);

// Both take a group's states. The first refuses any that no data could have given, and the second
// merges them into another's, where they must fit.
void check_saved_group(const double* states, Layout layout, bool has_comoments, Index features);
void merge_group(double* target, const double* source, Layout layout, bool has_comoments,
                 Index features);

// How many groups may keep a covariance, and the refusal of more.
Index most_groups(Index columns);
void check_groups(Index groups, Index columns);

class GroupTable : public LabelTable {
 public:
  // Adds `count` of a part's labels to the index, from the `first`, and writes their codes.
  using Encode = std::function<void(Index first, Index count, std::int32_t* codes)>;
  // Lets other code run, and returns whether the merge may go on. It may also throw.
  using GoesOn = std::function<bool()>;

  // A label has a key of each of the types.
  GroupTable(Layout layout, bool has_comoments, const Shape& row_shape,
             std::vector<KeyType> key_types);
  GroupTable(const GroupTable& other);
  // Has only the groups with these codes, which it numbers from 0.
  GroupTable(const GroupTable& other, const Codes& codes);
  ~GroupTable() { std::free(states_); }

  Index features() const { return features_; }
  // The doubles in a group's states.
  Index block() const { return block_; }
  // Merges the i-th states into the group of the i-th label, at a cost that follows the part. In a
  // long merge, `goes_on` is asked now and then, unless it is empty. The groups stay as they were
  // if this throws or returns false, which it does if another change has come between.
  bool merge(Index count, const Encode& encode, const GroupStates& part,
             const GoesOn& goes_on = {});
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
  void prepare(const std::int32_t* codes, Index first, Index count, const GroupStates& part,
               Index& filled, double* room);
  void commit(const Codes& codes, Index known, const GroupStates& part, double* room);
  void write(const GroupStates& part, Index i, double* target) const;
  bool holds_little(const double* states) const;
  void make_room(Index groups);

  const Index features_, block_;
  double* states_ = nullptr;
  Index capacity_ = 0;
  Shape shape_;
};

}  // namespace pkafast
