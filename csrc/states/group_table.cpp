#include "states/group_table.hpp"

#include "covariance/covariance.hpp"

namespace pkafast {
namespace {

constexpr Index kMostEntries = 400'000'000;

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
    : LabelTable(std::move(key_types)),
      layout(layout),
      has_comoments(has_comoments),
      row_shape(row_shape),
      features_(product_of(row_shape)),
      block_(has_comoments ? doubles_in_covariance(features_) : layout.fields() * features_) {}

GroupTable::GroupTable(const GroupTable& other)
    : LabelTable(other),
      layout(other.layout),
      has_comoments(other.has_comoments),
      row_shape(other.row_shape),
      features_(other.features_),
      block_(other.block_) {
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

CellView GroupTable::sorted_cells() {
  shape_ = row_shape.stacked(size());
  return {states_, layout, shape_, features_, features_, size(), block_, order().data()};
}

}  // namespace pkafast
