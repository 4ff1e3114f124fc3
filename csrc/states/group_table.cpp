#include "states/group_table.hpp"

#include <numeric>

#include "covariance/covariance.hpp"

namespace pkafast {
namespace {

constexpr Index kMostEntries = 400'000'000;

// An integer that sorts as a key with these bits does.
Index rank_of(Index bits, KeyType type) {
  if (type == KeyType::unsigned_integer) return bits ^ INT64_MIN;
  // The bits of negative floats sort backwards.
  if (type == KeyType::real && bits < 0) return bits ^ INT64_MAX;
  return bits;
}

}  // namespace

Index most_groups(Index columns) { return kMostEntries / (columns * columns); }

void check_groups(Index groups, Index columns) {
  if (groups <= most_groups(columns)) return;
  refuse("groups times columns squared may be at most " + with_commas(kMostEntries) +
         ", but there would be " + with_commas(groups) + " groups of " + with_commas(columns) +
         " columns");
}

GroupTable::GroupTable(Layout layout, bool has_comoments, const Shape& row_shape,
                       std::vector<KeyType> key_types)
    : layout(layout),
      has_comoments(has_comoments),
      row_shape(row_shape),
      index(std::make_shared<LabelIndex>(key_types.size())),
      key_types_(std::move(key_types)),
      features_(product_of(row_shape)),
      block_(has_comoments ? doubles_in_covariance(features_) : layout.fields() * features_) {
  for (std::size_t k = 0; k < key_types_.size(); ++k)
    index->keys[k].is_text = key_types_[k] == KeyType::text;
}

GroupTable::GroupTable(const GroupTable& other)
    : GroupTable(other.layout, other.has_comoments, other.row_shape, other.key_types_) {
  *index = *other.index;
  order_ = other.order_;
  make_room();
  std::copy_n(other.states_, size() * block_, states_);
}

// realloc moves a large block by remapping its pages, so growing neither copies nor doubles it.
void GroupTable::make_room() {
  if (size() <= capacity_) return;
  const Index wanted = std::max(size(), capacity_ + capacity_ / 2);
  void* grown = std::realloc(states_, wanted * block_ * sizeof(double));
  if (!grown) throw std::bad_alloc();
  states_ = static_cast<double*>(grown);
  capacity_ = wanted;
}

void GroupTable::merge(const Encode& encode, const GroupStates& part) {
  const Index known = size();
  const std::vector<Index> checkpoint = index->checkpoint();
  std::vector<std::int32_t> codes;
  const Buffer buffer(block_);
  double* const room = buffer.data();
  try {
    codes = encode(*index);
    check_room(codes, known, part, room);
    make_room();
  } catch (...) {
    index->roll_back(checkpoint);
    throw;
  }
  const Index count = codes.size() - kCodesAhead;
  Index filled = known;
  for (Index i = 0; i < count; ++i) {
    double* const target = states_to_change(codes[i]);
    if (codes[i] >= filled) {
      const double* const first = part.at(i, target);
      if (first != target) std::copy_n(first, block_, target);
      ++filled;
    } else if (has_comoments) {
      pkafast::merge(covariance_at(target, features_), covariance_at(part.at(i, room), features_));
    } else {
      merge_fields(target, part.at(i, room), layout, features_);
    }
  }
}

// Throws unless the part fits. The index has its labels, of which those below `known` have states.
void GroupTable::check_room(const std::vector<std::int32_t>& codes, Index known,
                            const GroupStates& part, double* room) const {
  constexpr Index kAhead = kCodesAhead / 2;
  const Index count = codes.size() - kCodesAhead;
  for (Index i = 0; i < count; ++i) {
    if (codes[i] < 0) refuse("a label is missing");
    if (codes[i + kAhead] < known) prefetch(states_, 8 * block_ * codes[i + kAhead]);
    if (codes[i] < known && !(part.are_modest && holds_little(states_at(codes[i]))))
      check_capacity(states_at(codes[i]), part.at(i, room), features_);
  }
  if (has_comoments) check_groups(size(), features_);
}

void GroupTable::decay(double factor) {
  for (Index code = 0; code < size(); ++code)
    decay_fields(states_to_change(code), layout, features_, factor);
}

bool GroupTable::holds_little(const double* states) const {
  bool little = true;
  for (Index i = 0; i < features_; ++i)
    little &=
        (read_as<Index>(states + i) < INT64_MAX / 2) & (states[features_ + i] < kModestWeight);
  return little;
}

// For each code, an integer that sorts as its key k does.
std::vector<Index> GroupTable::ranks_of_key(std::size_t k) const {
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

const std::vector<std::int32_t>& GroupTable::order() {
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

CellView GroupTable::sorted_cells() {
  shape_ = row_shape.stacked(size());
  return {states_, layout, shape_, features_, features_, size(), block_, order().data()};
}

}  // namespace pkafast
