// Labels, with codes in order of arrival. They are sorted only when they are read.
//
// A label that is dropped keeps its code, and has it again if it returns. Once most are dropped,
// their owner makes a table of the rest. So dropping takes constant time on average.
#pragma once

#include <memory>

#include "groups/label_index.hpp"

namespace pkafast {

// What a key is. All but text are kept as their 64 bits.
enum class KeyType { integer, unsigned_integer, real, text };

using Codes = std::vector<std::int32_t>;

class LabelTable {
 public:
  // A label has a key of each of the types.
  explicit LabelTable(std::vector<KeyType> key_types);
  LabelTable(const LabelTable& other);
  // Has only the labels with these codes, which it numbers from 0.
  LabelTable(const LabelTable& other, const Codes& codes);

  // The number of codes, and of the labels that have not been dropped.
  Index size() const { return index->size(); }
  Index present() const { return size() - dropped_count_; }
  // The codes of those, in the order of their labels.
  const Codes& order();

  // A code may be -1, for a label that was not found.
  bool holds(Index code) const {
    return code >= 0 && (dropped_count_ == 0 || code >= Index(dropped_.size()) || !dropped_[code]);
  }
  // Whether so many more would leave few enough for a new table to pay.
  bool is_sparse_without(Index labels) const { return 2 * (present() - labels) < size(); }
  // The codes that it would still hold.
  Codes all_but(const Codes& codes) const;
  // The codes are distinct, and it holds them. Nothing changes if it throws.
  void drop(const Codes& codes);
  // For a label that has come, and may have been dropped before. It cannot fail.
  void welcome(Index code);

  // It is shared, so that a reader of its texts may outlive the table.
  const std::shared_ptr<LabelIndex> index;

 protected:
  // Labels that are still being added count as dropped whenever other code runs. Only the first of
  // these can fail. It makes room to hide so many more than there are. The last takes every code
  // from `first` on to be one that the second has hidden.
  void prepare_to_hide(Index more);
  void hide_from(Index first);
  void show_from(Index first);

 private:
  const Codes& order_of_all();
  std::vector<Index> ranks_of_key(std::size_t k) const;

  const std::vector<KeyType> key_types_;
  // Marks each code without a group, be it dropped or not yet added. Later codes all have one.
  std::vector<bool> dropped_;
  Index dropped_count_ = 0;
  // The second leaves out the labels that are dropped. It is emptied when those change.
  Codes order_, order_of_present_;
};

}  // namespace pkafast
