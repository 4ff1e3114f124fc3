// Labelled rows -> a Covariance for each label.
#pragma once

#include "covariance/covariance.hpp"
#include "groups/groups.hpp"
#include "groups/row_sorter.hpp"

namespace pkafast {

// The groups of one batch, in the order of their first rows.
class GroupCovariances {
 public:
  explicit GroupCovariances(Index columns) : columns_(columns), block_(doubles_in_covariance(columns)) {}

  // Says whose the next rows are. Returns how many groups that makes, for which it has no room yet.
  Index label(RowCodes rows, Index count);
  Findings add(const Table& table);

  const double* states(Index group) const { return &states_[group * block_]; }

  // Of each group's label.
  std::vector<std::int32_t> codes;

 private:
  Findings push_each(const Table& table);

  const Index columns_, block_;
  // The group of each code, or -1, and that of each of the next rows.
  std::vector<std::int32_t> groups_, row_groups_;
  RowSorter sorter_;
  std::vector<double> states_;
};

}  // namespace pkafast
