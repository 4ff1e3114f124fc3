// Gives each label a small code. A label is one key or several, each an integer or a text.
#pragma once

#include "groups/integer_index.hpp"
#include "groups/text_index.hpp"

namespace pkafast {

struct KeyIndex {
  bool is_text = false;
  IntegerIndex integers;
  TextIndex texts;

  Index size() const { return is_text ? texts.size() : integers.size(); }
};

class LabelIndex {
 public:
  std::vector<KeyIndex> keys;

  explicit LabelIndex(std::size_t count) : keys(count), pairs_(count - 1) {}

  Index size() const { return pairs_.empty() ? keys[0].size() : pairs_.back().size(); }

  // The entries of all its hash tables, which take most of its memory.
  Index hashed() const {
    Index entries = 0;
    for (const KeyIndex& key : keys) entries += key.is_text ? key.size() : key.integers.hashed();
    for (const IntegerIndex& pairs : pairs_) entries += pairs.hashed();
    return entries;
  }

  Index bytes() const {
    Index total = 0;
    for (const KeyIndex& key : keys) total += key.integers.bytes() + key.texts.bytes();
    for (const IntegerIndex& pairs : pairs_) total += pairs.bytes();
    return total;
  }

  // Turns the codes of the keys before key k into codes that include it. A missing key has code -1,
  // and so does a label with one.
  void extend(std::size_t k, const std::int32_t* key_codes, Index count, std::int32_t* codes) {
    std::int64_t pairs[IntegerIndex::kMostRows];
    bool missing[IntegerIndex::kMostRows];
    for (Index i = 0; i < count; ++i) {
      pairs[i] = pair_of(codes[i], key_codes[i]);
      missing[i] = (codes[i] | key_codes[i]) < 0;
    }
    pairs_[k - 1].encode(pairs, missing, count, codes);
  }

  // The same for one label, which is not added if it is new.
  std::int32_t find_extended(std::size_t k, std::int32_t key_code, std::int32_t code) const {
    return (code | key_code) < 0 ? -1 : pairs_[k - 1].find(pair_of(code, key_code));
  }

  // A closed index gives a new label the code -1.
  void set_closed(bool is_closed) {
    for (KeyIndex& key : keys) {
      key.integers.is_closed = is_closed;
      key.texts.is_closed = is_closed;
    }
    for (IntegerIndex& pairs : pairs_) pairs.is_closed = is_closed;
  }

  std::int32_t key_code(Index code, std::size_t k) const {
    for (std::size_t last = keys.size() - 1; last > k; --last)
      code = pairs_[last - 1].label(code) >> 32;
    return static_cast<std::int32_t>(k == 0 ? code : pairs_[k - 1].label(code) & INT32_MAX);
  }

  // What `roll_back` returns to.
  std::vector<Index> checkpoint() const {
    std::vector<Index> sizes;
    for (const KeyIndex& key : keys) sizes.push_back(key.size());
    for (const IntegerIndex& pairs : pairs_) sizes.push_back(pairs.size());
    return sizes;
  }

  void roll_back(const std::vector<Index>& sizes) {
    auto size = sizes.begin();
    for (KeyIndex& key : keys) {
      if (key.is_text) {
        key.texts.truncate(*size);
      } else {
        key.integers.truncate(*size);
      }
      ++size;
    }
    for (IntegerIndex& pairs : pairs_) pairs.truncate(*size++);
  }

 private:
  static std::int64_t pair_of(std::int64_t code, std::int32_t key_code) {
    return code * (std::int64_t{1} << 32) + key_code;
  }

  std::vector<IntegerIndex> pairs_;
};

}  // namespace pkafast
