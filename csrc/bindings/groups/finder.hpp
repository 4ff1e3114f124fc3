// Finds the labels of a batch's rows in a table of groups, in bounded memory.
#pragma once

#include "groups/labelled_table.hpp"
#include "groups/row_keys.hpp"

namespace pkafast {

// Decoding a key may take Python, so it remembers the groups of the keys that it has met.
class GroupFinder {
 public:
  GroupFinder(LabelledTable& table, const RowKeys& keys, Index rows)
      : table_(table), keys_(keys), rows_(rows), met_(rows) {
    keys.expect_trim();
  }

  // Sets the code of each row's label in the table, or -1, and then kCodesAhead zeros. The heading
  // gains any unit.
  void find(const std::vector<KeySource>& some, std::vector<std::int32_t>& codes,
            py::object& heading);

 private:
  void find_through_memory(const std::vector<KeySource>& some, Index first, Index rows,
                           std::int32_t* codes, py::object& heading);
  std::vector<std::int32_t> look_up(const std::vector<std::int32_t>& fresh, py::object& heading);
  void forget();

  LabelledTable& table_;
  const RowKeys& keys_;
  const Index rows_;
  LabelCoder met_;
  // The group for each code of `met_`, from -1.
  std::vector<std::int32_t> groups_;
  // Whether the keys come as the table holds them.
  bool needs_no_decoding_ = false;
  // Such keys skip the memory, once they have proved too many for it.
  bool goes_to_the_table_ = false;
};

}  // namespace pkafast
