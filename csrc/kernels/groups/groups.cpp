#include "groups/groups.hpp"

#include <algorithm>

#include "cells/orders.hpp"
#include "groups/group_sums.hpp"
#include "isa/dispatch.hpp"
#include "pkafast/extrema.hpp"
#include "pushes/pushes.hpp"

namespace pkafast {
namespace {

// Rows per block: the codes and the buffers in use stay in L1.
constexpr Index kRows = IntegerIndex::kMostRows;
// Up to this many cells stay in L2 without help.
constexpr Index kCachedCells = 8192;

template <class HasData>
std::vector<std::int32_t> groups_with_data(Index groups, Index features, HasData has_data) {
  std::vector<std::int32_t> found(groups);
  auto end = found.begin();
  for (std::int32_t group = 0; group < groups; ++group) {
    Index feature = 0;
    while (feature < features && !has_data(group, feature)) ++feature;
    if (feature < features) *end++ = group;
  }
  found.erase(end, found.end());
  return found;
}

// The code may be any number, so no pointer is formed from it.
template <class Cell>
PKAFAST_INLINE void prefetch_cell(const Cell* cells, std::uint64_t code) {
  const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(cells) + code * sizeof(Cell);
  __builtin_prefetch(reinterpret_cast<const void*>(address));
}

// Whether a block starts like sorted labels.
template <class Label>
bool has_runs(const Label* labels, Index count) {
  Index repeats = 0;
  for (Index i = 1; i < std::min<Index>(count, 33); ++i) repeats += labels[i] == labels[i - 1];
  return repeats > 24;
}

template <int Order, bool Weighted>
class NarrowGroups final : public BatchGroups {
 public:
  NarrowGroups(Index features, bool extrema) : features_(features), has_extrema_(extrema) {}

  Findings add(const Request& request, Index first_feature, RowCodes rows) override {
    grow_to(rows.groups);
    Findings findings = 0;
    const Slabs slabs(request, true);
    for (Index row = 0; row < request.axes[0].length; row += kRows) {
      const Index count = std::min(kRows, request.axes[0].length - row);
      const std::int32_t* codes = rows.codes + row;
      std::int32_t any_code = 0;
      for (Index i = 0; i < count; ++i) any_code |= codes[i];
      for (Index s = 0; s < slabs.count(); ++s) {
        const auto [input, first] = slabs.at(s);
        for (Index column = 0; column < input.columns.length; ++column) {
          findings |= add_block(input, column, row, count, codes, any_code < 0,
                                first_feature + first + column);
        }
      }
    }
    return findings;
  }

  Index add_plain(const ColumnGroup& input, const std::int64_t* labels,
                  IntegerIndex& index) override {
    const Kernels& simd = kernels();
    const double* plain = simd.plain_column(input, 0);
    if (Weighted || features_ != 1 || has_extrema_ || !plain) return 0;
    const Index rows = input.rows.length;
    Index row = 0;
    for (; row < rows && index.hashed() <= kCachedCells; row += kRows) {
      const Index count = std::min(kRows, rows - row);
      if (!sums_.are_moderate(simd.squares_about(plain + row, count, 0))) break;
      grow_to(index.size());
      const Index done = row + count + kCodesAhead <= rows && index.size() > kCachedCells
                             ? add_direct<true>(plain + row, labels + row, count, index)
                             : add_direct<false>(plain + row, labels + row, count, index);
      if (done == count) continue;
      // Hashing gets a loop of its own: a cell whose address comes late holds up the next.
      std::int32_t codes[kRows];
      index.encode(labels + row + done, nullptr, count - done, codes);
      grow_to(index.size());
      add_moderate<false>(plain + row + done, codes, count - done, 0);
    }
    return std::min(row, rows);
  }

  void merge(Index group, const double* states) override {
    grow_to(group + 1);
    const double* extrema = states + kDoublesIn<Moments<Order>> * features_;
    for (Index feature = 0; feature < features_; ++feature) {
      const Index cell = group * features_ + feature;
      const auto part = load_cell<Moments<Order>>(states, features_, feature);
      if (part.count > 0) sums_.add_settled(cell, part);
      if (has_extrema_)
        extrema_[cell] =
            pkafast::merge(extrema_[cell], load_cell<Extrema<>>(extrema, features_, feature));
    }
  }

  std::vector<std::int32_t> finish() override {
    return groups_with_data(groups_, features_, [&](Index group, Index feature) {
      return !sums_.is_empty(group * features_ + feature);
    });
  }

  const double* states(Index group, double* room) const override {
    double* extrema = room + kDoublesIn<Moments<Order>> * features_;
    for (Index feature = 0; feature < features_; ++feature) {
      const Index cell = group * features_ + feature;
      store_cell(sums_.state(cell), room, features_, feature);
      if (has_extrema_) store_cell(extrema_[cell], extrema, features_, feature);
    }
    return room;
  }

 private:
  void grow_to(Index groups) {
    if (groups <= groups_) return;
    sums_.grow_to(groups * features_);
    if (has_extrema_) extrema_.resize(groups * features_, {kInfinity, -kInfinity});
    groups_ = groups;
  }

  Findings add_block(const ColumnGroup& input, Index column, Index row, Index count,
                     const std::int32_t* codes, bool has_gaps, Index feature) {
    const Kernels& simd = kernels();
    const double* plain = simd.plain_column(input, column);
    const bool inexact = !plain && simd.read_values(input, column, row, count, values_, low_);
    const bool weighed = simd.read_weights(input, column, row, count, weights_);
    const double* values = plain ? plain + row : values_;
    if (has_extrema_) add_extrema(values, codes, count, feature, weighed, input.omit_nan);
    if (inexact || weighed || has_gaps)
      return add_any<true>(values, codes, count, feature, inexact, weighed, input.omit_nan);
    if (Weighted || !sums_.are_moderate(simd.squares_about(values, count, 0)))
      return add_any<false>(values, codes, count, feature, false, false, input.omit_nan);
    if (groups_ * features_ > kCachedCells) {
      add_moderate<true>(values, codes, count, feature);
    } else {
      add_moderate<false>(values, codes, count, feature);
    }
    return 0;
  }

  // For moderate values. Returns how many it took: it stops near the end, or near a label that is
  // outside the span.
  template <bool Prefetch>
  __attribute__((noinline)) Index add_direct(const double* values, const std::int64_t* labels,
                                             Index count, const IntegerIndex& index) {
    const IntegerIndex::Finder known = index.finder();
    const auto cells = sums_.cells();
    Index row = 0;
    if (has_runs(labels, count)) {
      while (row < count) {
        const std::uint64_t code = known.offset(labels[row]);
        if (code >= known.span) return row;
        row += sums_.add_run(cells[code], values + row, labels + row, count - row);
      }
    }
    // A few cells are found before any is changed, so that their loads wait for no store.
    constexpr Index kAtOnce = 4;
    for (; row + kAtOnce <= count; row += kAtOnce) {
      prefetch(values + row, 8 * kRows);
      prefetch(labels + row, 8 * kRows);
      std::uint64_t codes[kAtOnce];
#pragma GCC unroll 4
      for (Index i = 0; i < kAtOnce; ++i) {
        if (Prefetch) prefetch_cell(cells, known.offset(labels[row + i + kCodesAhead]));
        codes[i] = known.offset(labels[row + i]);
        if (__builtin_expect(codes[i] >= known.span, 0)) return row;
      }
#pragma GCC unroll 4
      for (Index i = 0; i < kAtOnce; ++i)
        sums_.add_moderate(cells[codes[i]], read_as<double>(values + row + i));
    }
    return row;
  }

  template <bool Prefetch>
  __attribute__((noinline)) void add_moderate(const double* values, const std::int32_t* codes,
                                              Index count, Index feature) {
    const Index features = features_;
    const auto cells = sums_.cells() + feature;
    Index i = 0;
    if (has_runs(codes, count)) {
      while (i < count)
        i += sums_.add_run(cells[codes[i] * features], values + i, codes + i, count - i);
    }
    for (; i < count; ++i) {
      if (Prefetch) __builtin_prefetch(cells + std::max(0, codes[i + kCodesAhead]) * features);
      prefetch(values + i, 8 * kRows);
      sums_.add_moderate(cells[codes[i] * features], read_as<double>(values + i));
    }
  }

  template <bool Careful>
  Findings add_any(const double* values, const std::int32_t* codes, Index count, Index feature,
                   bool inexact, bool weighed, bool omit_nan) {
    const Index features = features_;
    Findings findings = 0;
    for (Index i = 0; i < count; ++i) {
      sums_.prefetch(std::max(0, codes[i + kCodesAhead]) * features + feature);
      const Index cell = codes[i] * features + feature;
      const double value = read_as<double>(values + i),
                   weight = Careful && weighed ? weights_[i] : 1;
      if constexpr (Careful) {
        if (!(weight >= 0 && weight < kInfinity)) return kBadWeight;
        if (codes[i] < 0 || weight == 0) continue;
        if (inexact && is_finite(value)) {
          sums_.add_exactly(cell, {value, low_[i]}, weight);
          continue;
        }
      }
      if (sums_.try_add(cell, value, weight) || (value != value && omit_nan)) continue;
      sums_.add(cell, value, weight);
      if (value != value) findings |= kSawNan;
    }
    return findings;
  }

  void add_extrema(const double* values, const std::int32_t* codes, Index count, Index feature,
                   bool weighed, bool omit_nan) {
    for (Index i = 0; i < count; ++i) {
      const double value = read_as<double>(values + i);
      if (codes[i] < 0 || (weighed && !(weights_[i] > 0)) || (omit_nan && value != value)) continue;
      Extrema<>& extrema = extrema_[codes[i] * features_ + feature];
      extrema = pkafast::merge(extrema, {value, value});
    }
  }

  const Index features_;
  const bool has_extrema_;
  Index groups_ = 0;
  GroupSums<Order, Weighted> sums_;
  std::vector<Extrema<>> extrema_;
  double values_[kRows], low_[kRows], weights_[kRows];
};

// A vector of features at a time. A group's block holds its states, and then any pending sums.
class WideGroups final : public BatchGroups {
 public:
  WideGroups(int order, bool extrema, bool weighted, bool pends, Index features)
      : states_size_(features * (kDoublesIn<Moments<>> + 2 * (order - 2) +
                                 (extrema ? kDoublesIn<Extrema<>> : 0))),
        lines_((states_size_ + (pends ? pending_fields(order, weighted) * features : 0) + 7) / 8),
        target_{nullptr, features, order, extrema, 1, nullptr, 8 * lines_, pends ? states_size_ : 0,
                weighted} {}

  Findings add(const Request& request, Index first_feature, RowCodes rows) override {
    grow_to(rows.groups);
    target_.states = rows.groups ? block(0) + first_feature : nullptr;
    target_.codes = rows.codes;
    return push(request, target_);
  }

  void merge(Index group, const double* states) override {
    grow_to(group + 1);
    const Index cells = target_.cells, extrema = states_size_ - kDoublesIn<Extrema<>> * cells;
    const StateKind kind = with_moments(target_.order, [](auto empty) { return kind_of(empty); });
    kernels().merge_cells(kind, block(group), states, cells);
    if (target_.extrema)
      kernels().merge_cells(StateKind::extrema, block(group) + extrema, states + extrema, cells);
  }

  std::vector<std::int32_t> finish() override {
    if (target_.pending) {
      for (Index group = 0; group < groups(); ++group) {
        target_.states = block(group);
        kernels().settle_pending(target_);
      }
    }
    return groups_with_data(groups(), target_.cells, [&](Index group, Index feature) {
      return read_as<Index>(block(group) + feature) > 0;
    });
  }

  const double* states(Index group, double*) const override { return block(group); }

 private:
  struct alignas(64) CacheLine {
    double values[8];
  };

  void grow_to(Index wanted) {
    const Index before = groups();
    blocks_.resize(std::max(before, wanted) * lines_);
    if (!target_.extrema) return;
    for (Index group = before; group < wanted; ++group) {
      double* minima = block(group) + states_size_ - 2 * target_.cells;
      double* maxima = std::fill_n(minima, target_.cells, kInfinity);
      std::fill_n(maxima, target_.cells, -kInfinity);
    }
  }

  Index groups() const { return blocks_.size() / lines_; }
  double* block(Index group) const {
    return const_cast<double*>(reinterpret_cast<const double*>(blocks_.data() + group * lines_));
  }

  const Index states_size_, lines_;
  PushTarget target_;
  std::vector<CacheLine> blocks_;
};

template <int Order>
std::unique_ptr<BatchGroups> make_narrow(const Moments<Order>&, bool extrema, bool weighted,
                                         Index features) {
  if (weighted) return std::make_unique<NarrowGroups<Order, true>>(features, extrema);
  return std::make_unique<NarrowGroups<Order, false>>(features, extrema);
}

}  // namespace

std::unique_ptr<BatchGroups> BatchGroups::make(int order, bool extrema, bool weighted,
                                               Index features, Index rows) {
  if (features > kFewFeatures) {
    const int stored = stored_order(order);
    // Pending sums take room, which only many rows repay.
    return std::make_unique<WideGroups>(stored, extrema, weighted, rows >= 64, features);
  }
  return with_moments(order,
                      [&](auto empty) { return make_narrow(empty, extrema, weighted, features); });
}

}  // namespace pkafast
