#include "states/label_table.hpp"

#include <numeric>

namespace pkafast {
namespace {

// An integer that sorts as a key with these bits does.
Index rank_of(Index bits, KeyType type) {
  if (type == KeyType::unsigned_integer) return bits ^ INT64_MIN;
  // The bits of negative floats sort backwards.
  if (type == KeyType::real && bits < 0) return bits ^ INT64_MAX;
  return bits;
}

// Adds at most TextIndex::kMostRows keys of one index to another, and changes their codes to its.
void copy_keys(const KeyIndex& from, KeyIndex& to, Index count, std::int32_t* codes) {
  if (from.is_text) {
    std::string_view texts[TextIndex::kMostRows];
    for (Index i = 0; i < count; ++i) texts[i] = from.texts.text(codes[i]);
    return to.texts.encode(texts, count, codes);
  }
  std::int64_t integers[TextIndex::kMostRows];
  for (Index i = 0; i < count; ++i) integers[i] = from.integers.label(codes[i]);
  to.integers.encode(integers, nullptr, count, codes);
}

}  // namespace

LabelTable::LabelTable(std::vector<KeyType> key_types)
    : index(std::make_shared<LabelIndex>(key_types.size())), key_types_(std::move(key_types)) {
  for (std::size_t k = 0; k < key_types_.size(); ++k)
    index->keys[k].is_text = key_types_[k] == KeyType::text;
}

LabelTable::LabelTable(const LabelTable& other) : LabelTable(other.key_types_) {
  *index = *other.index;
  order_ = other.order_;
  dropped_ = other.dropped_;
  dropped_count_ = other.dropped_count_;
}

LabelTable::LabelTable(const LabelTable& other, const Codes& codes) : LabelTable(other.key_types_) {
  constexpr Index kAtOnce = TextIndex::kMostRows;
  const Index labels = codes.size();
  for (Index first = 0; first < labels; first += kAtOnce) {
    const Index count = std::min(kAtOnce, labels - first);
    std::int32_t so_far[kAtOnce], of_key[kAtOnce];
    for (std::size_t k = 0; k < key_types_.size(); ++k) {
      std::int32_t* const own = k == 0 ? so_far : of_key;
      for (Index i = 0; i < count; ++i) own[i] = other.index->key_code(codes[first + i], k);
      copy_keys(other.index->keys[k], index->keys[k], count, own);
      if (k > 0) index->extend(k, of_key, count, so_far);
    }
  }
}

Codes LabelTable::all_but(const Codes& codes) const {
  Codes rest(size());
  std::iota(rest.begin(), rest.end(), 0);
  if (codes.empty() && dropped_count_ == 0) return rest;
  for (const std::int32_t code : codes) rest[code] = -1;
  const auto goes = [&](std::int32_t code) { return !holds(code); };
  rest.erase(std::remove_if(rest.begin(), rest.end(), goes), rest.end());
  return rest;
}

void LabelTable::drop(const Codes& codes) {
  dropped_.resize(size());
  for (const std::int32_t code : codes) dropped_[code] = true;
  dropped_count_ += codes.size();
  order_of_present_.clear();
}

void LabelTable::welcome(Index code) {
  if (holds(code)) return;
  dropped_[code] = false;
  --dropped_count_;
  order_of_present_.clear();
}

void LabelTable::prepare_to_hide(Index more) {
  const std::size_t codes = size() + more;
  if (codes > dropped_.capacity()) dropped_.reserve(std::max(codes, 2 * dropped_.capacity()));
}

void LabelTable::hide_from(Index first) {
  if (Index(dropped_.size()) < first) dropped_.resize(first, false);
  dropped_count_ += size() - dropped_.size();
  dropped_.resize(size(), true);
}

void LabelTable::show_from(Index first) {
  if (Index(dropped_.size()) <= first) return;
  dropped_count_ -= dropped_.size() - first;
  dropped_.resize(first);
  order_of_present_.clear();
}

const Codes& LabelTable::order() {
  const Codes& all = order_of_all();
  if (dropped_count_ == 0) return all;
  if (Index(order_of_present_.size()) == present()) return order_of_present_;
  order_of_present_.clear();
  order_of_present_.reserve(present());
  for (const std::int32_t code : all) {
    if (holds(code)) order_of_present_.push_back(code);
  }
  return order_of_present_;
}

// For each code, an integer that sorts as its key k does.
std::vector<Index> LabelTable::ranks_of_key(std::size_t k) const {
  KeyIndex& key = index->keys[k];
  std::vector<Index> own(key.size());
  if (key.is_text) {
    const std::vector<std::int32_t>& sorted = key.texts.sorted();
    for (Index i = 0; i < key.size(); ++i) own[sorted[i]] = i;
  } else {
    const KeyType type = key_types_[k];
    for (Index i = 0; i < key.size(); ++i) own[i] = rank_of(key.integers.label(i), type);
  }
  if (index->keys.size() == 1) return own;
  std::vector<Index> all(size());
  for (Index code = 0; code < size(); ++code) all[code] = own[index->key_code(code, k)];
  return all;
}

const Codes& LabelTable::order_of_all() {
  const Index known = order_.size();
  if (known == size()) return order_;
  std::vector<KeyIndex>& keys = index->keys;
  if (keys.size() == 1 && keys[0].is_text) {
    order_ = keys[0].texts.sorted();
    return order_;
  }
  std::vector<std::vector<Index>> ranks;
  for (std::size_t k = 0; k < keys.size(); ++k) ranks.push_back(ranks_of_key(k));
  if (keys.size() == 1 && std::is_sorted(ranks[0].begin(), ranks[0].end())) {
    order_.resize(size());
    std::iota(order_.begin(), order_.end(), 0);
    return order_;
  }
  // The first key goes with each code, since looking it up would miss the cache.
  std::vector<std::pair<Index, std::int32_t>> sorted(size());
  for (Index i = 0; i < size(); ++i) {
    const auto code = static_cast<std::int32_t>(i < known ? order_[i] : i);
    sorted[i] = {ranks[0][code], code};
  }
  const auto is_before = [&](const auto& a, const auto& b) {
    if (a.first != b.first) return a.first < b.first;
    for (std::size_t k = 1; k < ranks.size(); ++k) {
      if (ranks[k][a.second] != ranks[k][b.second]) return ranks[k][a.second] < ranks[k][b.second];
    }
    return false;
  };
  const auto fresh = sorted.begin() + known;
  if (!std::is_sorted(fresh, sorted.end(), is_before)) std::sort(fresh, sorted.end(), is_before);
  std::inplace_merge(sorted.begin(), fresh, sorted.end(), is_before);
  order_.resize(size());
  for (Index i = 0; i < size(); ++i) order_[i] = sorted[i].second;
  return order_;
}

}  // namespace pkafast
