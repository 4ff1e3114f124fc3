#include "groups/table.hpp"

#include <numeric>

#include "covariance/covariance.hpp"

namespace pkafast {

constexpr Index kMostEntries = 400'000'000;

Index most_groups(Index columns) { return kMostEntries / (columns * columns); }

void check_groups(Index groups, Index columns) {
  if (groups > most_groups(columns)) {
    bad_value(
        "groups times columns squared may be at most {:,}, but there would be {:,} groups of {:,} "
        "columns",
        kMostEntries, groups, columns);
  }
}

GroupTable::GroupTable(Layout layout, bool has_comoments, const Shape& row_shape,
                       py::object nesting)
    : layout(layout),
      has_comoments(has_comoments),
      row_shape(row_shape),
      nesting(std::move(nesting)),
      features_(product_of(row_shape)),
      block_(has_comoments ? doubles_in_covariance(features_) : layout.fields() * features_) {}

GroupTable::GroupTable(const GroupTable& other)
    : GroupTable(other.layout, other.has_comoments, other.row_shape, other.nesting) {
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
    if (has_comoments) check_groups(size(), features_);
    make_room();
  } catch (...) {
    index.roll_back(checkpoint);
    throw;
  }
  for (Index i = 0, filled = before; i < count; ++i) {
    double* target = states_to_change(codes[i]);
    if (codes[i] < filled) {
      const double* more = part.states(i, room);
      has_comoments
          ? pkafast::merge(covariance_at(target, features_), covariance_at(more, features_))
          : merge_fields(target, more, layout, features_);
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

void GroupTable::require_nesting(py::handle theirs) const {
  if (!theirs.is(nesting) && !theirs.equal(nesting)) helper("refuse_nesting")(nesting, theirs);
}

std::vector<std::int32_t> GroupTable::find(std::vector<KeySource> keys, py::handle their_nesting) {
  require_nesting(their_nesting);
  for (std::size_t k = 0; k < keys.size(); ++k) {
    const py::object dtype = labels.dtypes[k], other = keys[k].dtype();
    if (PyArray_EquivTypes(as_descr(dtype), as_descr(other))) continue;
    const py::tuple fitted = helper("those_that_fit")(keys[k].object(), other, dtype);
    keys[k] = KeySource(fitted[0], fitted[1]);
  }
  std::vector<std::int32_t> codes(keys.at(0).rows());
  labels.find(keys, 0, codes.size(), codes.data());
  return codes;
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
