#include "states/group_table.hpp"

#include "states/comoments.hpp"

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

Index doubles_in_group(Layout layout, bool has_comoments, Index features) {
  return has_comoments ? doubles_in_covariance(features) : layout.fields() * features;
}

void check_saved_group(const double* states, Layout layout, bool has_comoments, Index features) {
  check_saved(states, layout, features);
  if (has_comoments)
    check_saved_halves(covariance_at(states, features).cross, 1, pair_count(features));
}

void merge_group(double* target, const double* source, Layout layout, bool has_comoments,
                 Index features) {
  if (has_comoments) return merge(covariance_at(target, features), covariance_at(source, features));
  merge_fields(target, source, layout, features);
}

GroupTable::GroupTable(Layout layout, bool has_comoments, const Shape& row_shape,
                       std::vector<KeyType> key_types)
    : LabelTable(std::move(key_types)),
      layout(layout),
      has_comoments(has_comoments),
      row_shape(row_shape),
      features_(product_of(row_shape)),
      block_(doubles_in_group(layout, has_comoments, features_)) {}

GroupTable::GroupTable(const GroupTable& other)
    : LabelTable(other),
      layout(other.layout),
      has_comoments(other.has_comoments),
      row_shape(other.row_shape),
      features_(other.features_),
      block_(other.block_) {
  // The labels of a merge that failed may have no room.
  const Index stored = std::min(size(), other.capacity_);
  make_room(stored);
  std::copy_n(other.states_, stored * block_, states_);
}

GroupTable::GroupTable(const GroupTable& other, const Codes& codes)
    : LabelTable(other, codes),
      layout(other.layout),
      has_comoments(other.has_comoments),
      row_shape(other.row_shape),
      features_(other.features_),
      block_(other.block_) {
  make_room(size());
  for (Index i = 0; i < size(); ++i)
    std::copy_n(other.states_at(codes[i]), block_, states_ + i * block_);
}

// realloc moves a large block by remapping its pages, so growing neither copies nor doubles it.
void GroupTable::make_room(Index groups) {
  if (groups <= capacity_) return;
  const Index wanted = std::max(groups, capacity_ + capacity_ / 2);
  void* grown = std::realloc(states_, wanted * block_ * sizeof(double));
  if (!grown) throw std::bad_alloc();
  states_ = static_cast<double*>(grown);
  capacity_ = wanted;
}

// New labels get their codes and their states first, while they count as dropped. What is left for
// the commit is to merge into the groups that were there before.
bool GroupTable::merge(Index count, const Encode& encode, const GroupStates& part,
                       const GoesOn& goes_on) {
  constexpr Index kDoublesPerPause = 1 << 16;
  const Index known = size(), step = std::max<Index>(1, kDoublesPerPause / block_);
  ++changes;
  const Index own_change = changes;
  Codes codes(count + kCodesAhead);
  const Buffer room(block_);
  prepare_to_hide(count);
  if (known == 0) make_room(std::min(count, has_comoments ? most_groups(features_) : count));
  const Index groups_before = present();
  Index filled = known, returning = 0;
  for (Index first = 0; first < count; first += step) {
    const Index some = std::min(step, count - first);
    try {
      encode(first, some, &codes[first]);
      if (has_comoments) {
        const auto returns = [&](std::int32_t code) { return code < known && !holds(code); };
        returning += std::count_if(&codes[first], &codes[first + some], returns);
        check_groups(groups_before + returning + size() - known, features_);
      }
      make_room(size());
      prepare(codes.data(), first, some, part, filled, room.data());
    } catch (...) {
      hide_from(known);
      throw;
    }
    if (!goes_on || count <= step) continue;
    hide_from(known);
    if (!goes_on() || changes != own_change) return false;
  }
  show_from(known);
  if (filled - known < count) commit(codes, known, part, room.data());
  ++changes;
  return true;
}

// Writes the states of the labels that have just got codes, and throws unless the others fit.
void GroupTable::prepare(const std::int32_t* codes, Index first, Index count,
                         const GroupStates& part, Index& filled, double* room) {
  constexpr Index kAhead = kCodesAhead / 2;
  for (Index i = first; i < first + count; ++i) {
    const Index code = codes[i];
    if (code < 0) refuse("a label is missing");
    double* const target = states_ + code * block_;
    if (code >= filled) {
      write(part, i, target);
      ++filled;
      continue;
    }
    prefetch(states_, 8 * block_ * codes[i + kAhead]);
    if (holds(code) && !(part.are_modest && holds_little(target)))
      check_capacity(target, part.at(i, room), features_);
  }
}

PKAFAST_INLINE void GroupTable::write(const GroupStates& part, Index i, double* target) const {
  const double* const own = part.at(i, target);
  if (own != target) std::copy_n(own, block_, target);
}

void GroupTable::commit(const Codes& codes, Index known, const GroupStates& part, double* room) {
  Index filled = known;
  for (Index i = 0; i < Index(codes.size()) - kCodesAhead; ++i) {
    const Index code = codes[i];
    double* const target = states_ + code * block_;
    if (code >= filled) {
      ++filled;
    } else if (holds(code)) {
      merge_group(target, part.at(i, room), layout, has_comoments, features_);
    } else {
      write(part, i, target);
      welcome(code);
    }
  }
}

void GroupTable::decay(double factor) {
  ++changes;
  for (Index code = 0; code < size(); ++code) {
    if (!holds(code)) continue;
    double* const states = states_ + code * block_;
    if (has_comoments) {
      pkafast::decay(covariance_at(states, features_), factor);
    } else {
      decay_fields(states, layout, features_, factor);
    }
  }
}

bool GroupTable::holds_little(const double* states) const {
  bool little = true;
  for (Index i = 0; i < features_; ++i)
    little &=
        (read_as<Index>(states + i) < INT64_MAX / 2) & (states[features_ + i] < kModestWeight);
  return little;
}

CellView GroupTable::sorted_cells() {
  shape_ = row_shape.stacked(present());
  return {states_, layout, shape_, features_, features_, present(), block_, order().data()};
}

}  // namespace pkafast
