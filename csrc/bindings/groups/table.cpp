#include "groups/table.hpp"

#include <numeric>

namespace pkafast {

GroupTable::GroupTable(Layout layout, const Shape& row_shape, py::object nesting)
    : layout(layout),
      row_shape(row_shape),
      nesting(std::move(nesting)),
      features_(product_of(row_shape)),
      block_(layout.fields() * features_) {}

GroupTable::GroupTable(const GroupTable& other)
    : GroupTable(other.layout, other.row_shape, other.nesting) {
  labels = other.labels.copy(), order_ = other.order_;
  make_room();
  std::copy_n(other.states_, size() * block_, states_);
}

// realloc moves a large block by remapping its pages, so growing neither copies nor doubles it.
void GroupTable::make_room() {
  if (size() <= capacity_) return;
  const Index wanted = std::max(size(), capacity_ + capacity_ / 2);
  void* grown = std::realloc(states_, wanted * block_ * sizeof(double));
  if (!grown) throw std::bad_alloc();
  states_ = static_cast<double*>(grown), capacity_ = wanted;
}

void GroupTable::merge(const Groups& part) {
  constexpr Index kAhead = kCodesAhead / 2;
  const Index count = part.keys[0].rows(), before = size();
  LabelIndex& index = labels.ready_for(part.keys);
  const std::vector<Index> checkpoint = index.checkpoint();
  std::vector<std::int32_t> codes;
  const Buffer buffer(block_);
  double* const room = buffer.data();
  try {
    codes = before == 0 && count > 0 && part.keys.size() == 1 ? encode_first(part.keys)
                                                              : labels.encode(part.keys, 0, false);
    for (Index i = 0; i < count; ++i) {
      if (codes[i] < 0) throw py::value_error("a label is missing");
      if (codes[i + kAhead] < before) prefetch(states_, 8 * block_ * codes[i + kAhead]);
      if (codes[i] < before && !(part.is_modest && holds_little(states_at(codes[i]))))
        check_capacity(states_at(codes[i]), part.states(i, room), features_);
    }
    make_room();
  } catch (...) {
    index.roll_back(checkpoint);
    throw;
  }
  for (Index i = 0, filled = before; i < count; ++i) {
    double* target = states_at(codes[i]);
    if (codes[i] < filled) {
      merge_fields(target, part.states(i, room), layout, features_);
      continue;
    }
    if (const double* own = part.states(i, target); own != target) std::copy_n(own, block_, target);
    ++filled;
  }
}

// The first labels bring their index with them if they are text, and need none if they are
// consecutive, as numbered classes are.
std::vector<std::int32_t> GroupTable::encode_first(const std::vector<KeySource>& keys) {
  KeyIndex& index = labels.index()->keys[0];
  const Index count = keys[0].rows();
  const std::int64_t* plain = keys[0].plain_integers();
  const auto is_gap = [](std::int64_t a, std::int64_t b) { return a == INT64_MAX || b != a + 1; };
  if (const TextIndex* texts = keys[0].whole_index()) {
    index.texts = *texts;
  } else if (plain && count <= INT32_MAX &&
             std::adjacent_find(plain, plain + count, is_gap) == plain + count) {
    index.integers.cover(*plain, count, count);
  } else {
    if (plain) index.integers.reserve(count);
    return labels.encode(keys, 0, false);
  }
  std::vector<std::int32_t> codes(count + kCodesAhead);
  std::iota(codes.begin(), codes.begin() + count, 0);
  return codes;
}

bool GroupTable::holds_little(const double* states) const {
  bool little = true;
  for (Index i = 0; i < features_; ++i)
    little &=
        (read_as<Index>(states + i) < INT64_MAX / 2) & (states[features_ + i] < kModestWeight);
  return little;
}

Groups GroupTable::groups() const {
  return {labels.keys(nullptr, size()), [this](Index i, double*) { return states_at(i); }};
}

const std::vector<std::int32_t>& GroupTable::order() {
  const Index known = order_.size();
  if (known == size()) return order_;
  std::vector<KeyIndex>& keys = labels.index()->keys;
  if (keys.size() == 1 && keys[0].is_text) return order_ = keys[0].texts.sorted();
  std::vector<std::vector<Index>> ranks;
  for (std::size_t k = 0; k < keys.size(); ++k) ranks.push_back(labels.ranks(k));
  if (keys.size() == 1 && std::is_sorted(ranks[0].begin(), ranks[0].end())) {
    order_.resize(size());
    return std::iota(order_.begin(), order_.end(), 0), order_;
  }
  // The first key goes with each code, since looking it up would miss the cache.
  std::vector<std::pair<Index, std::int32_t>> sorted(size());
  for (Index i = 0; i < size(); ++i) {
    const auto code = static_cast<std::int32_t>(i < known ? order_[i] : i);
    sorted[i] = {ranks[0][code], code};
  }
  const auto is_before = [&](const auto& a, const auto& b) {
    for (std::size_t k = 1; a.first == b.first && k < ranks.size(); ++k) {
      if (ranks[k][a.second] != ranks[k][b.second]) return ranks[k][a.second] < ranks[k][b.second];
    }
    return a.first < b.first;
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
