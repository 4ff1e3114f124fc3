// Labelled rows -> a Covariance for each label.
#pragma once

#include "groups/group_products.hpp"
#include "groups/groups.hpp"
#include "groups/row_sorter.hpp"

namespace pkafast {

// Gives the code -1 to each row that has a missing value or no weight.
void unlabel_skipped_rows(const Table& table, std::int32_t* codes);

// The groups of one batch.
class GroupCovariances {
 public:
  explicit GroupCovariances(Index columns) : columns_(columns), products_(columns) {}

  // Says whose the next rows are. Returns how many groups that makes, for which it has no room yet.
  Index label(RowCodes rows, Index count);
  Findings add(const Table& table);

  // Frees what only `label` and `add` need.
  void rest();
  // Merges in the block that another has for a label.
  void merge(std::int32_t code, const double* states);

  // Whether `add` sorts the rows by label, and so needs many of each at a time.
  static bool sorts(Index columns, bool is_weighted) {
    return columns > kFewColumns || is_weighted;
  }

  // Lists the codes that have any rows, in order.
  Findings finish(std::vector<std::int32_t>& codes) const;
  // The block of one of those. It may be written to `room`.
  const double* states(std::int32_t code, double* room) const {
    return products_.states(groups_[code], room);
  }

 private:
  Findings fold_each(const Table& table, const SortedRows& sorted);
  template <int Width>
  Findings push_each(const Table& table);

  const Index columns_;
  Index group_count_ = 0, runs_ = 0;
  // The group of each code, or -1, and that of each of the next rows.
  std::vector<std::int32_t> groups_, row_groups_;
  RowSorter sorter_;
  // Room for sorted rows. Making it for each block would clear it each time.
  std::vector<std::vector<char>> gathered_;
  GroupProducts products_;
};

}  // namespace pkafast
