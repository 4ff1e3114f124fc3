// The covariances of many groups, whose rows arrive in any order. With few columns, a group sums
// products about pivots, and settles them as GroupSums does.
#pragma once

#include "covariance/covariance.hpp"
#include "groups/group_sums.hpp"
#include "pkafast/comoments.hpp"

namespace pkafast {

class GroupProducts {
 public:
  using Limits = PivotLimits<2>;

  explicit GroupProducts(Index columns)
      : columns_(columns), block_(doubles_in_covariance(columns)), pitch_(pitch_for(columns)) {}

  void grow_to(Index groups) { words_.resize(groups * pitch_); }

  void prefetch(Index group) const {
    pkafast::prefetch(words_.data(), 8 * pitch_ * group);
    pkafast::prefetch(words_.data(), 8 * pitch_ * (group + 1) - 1);
  }

  // For a row of weight 1 whose values are below kFarthest in size.
  template <int Width>
  PKAFAST_INLINE void add_moderate(Index group, const double* row) {
    Word* const words = &words_[group * pitch_for(Width)];
    if (__builtin_expect(!(words->head.quota & 0xffff), 0)) restart(group, row);
    --words->head.quota;
    Word *const pivots = words + 1, *const sums = pivots + Width, *product = sums + Width;
    double deviations[Width];
    for (int i = 0; i < Width; ++i) {
      deviations[i] = row[i] - pivots[i].number;
      sums[i].number += deviations[i];
    }
    for (int i = 0; i < Width; ++i) {
      for (int j = i; j < Width; ++j) {
        product->number += deviations[i] * deviations[j];
        ++product;
      }
    }
  }

  // For any row of few columns, whose weight is positive.
  void add_exactly(Index group, const Twofold<>* row, double weight) {
    const Covariance state = settled(group);
    const Index p = columns_, pairs = pair_count(p);
    const double pair_weight = pool_weights(moments_of(state, 0).weight, {weight, 0}).pair_weight;
    double deltas[kFewColumns];
    for (Index c = 0; c < p; ++c) {
      const Moments<> before = moments_of(state, c);
      deltas[c] = difference(row[c], before.mean);
      store_cell(with_observation(before, row[c], weight), state.moments, p, c);
    }
    for (Index i = 0, pair = 0; i < p; ++i) {
      for (Index j = i + 1; j < p; ++j) {
        const auto before = load_cell<Twofold<>>(state.cross, pairs, pair);
        store_cell(merge_comoment(before, {}, deltas[i], deltas[j], pair_weight), state.cross,
                   pairs, pair);
        ++pair;
      }
    }
  }

  // All of a group but its pending sums. It stays where it is until another group gets one.
  Covariance settled(Index group) {
    std::uint32_t& place = words_[group * pitch_].head.settled;
    if (place == 0) {
      settled_.resize(settled_.size() + block_);
      place = settled_.size() / block_;
    }
    return covariance_at(&settled_[(place - 1) * block_], columns_);
  }

  // Of the first column, without any pending sums but with their count.
  Moments<> tally(Index group) const {
    const Head head = words_[group * pitch_].head;
    Moments<> first = head.settled
                          ? load_cell<Moments<>>(&settled_[(head.settled - 1) * block_], columns_)
                          : Moments<>{};
    first.count += head.count();
    return first;
  }

  // The block of a group that has rows. It may be written to `room`.
  const double* states(Index group, double* room) const {
    const Head head = words_[group * pitch_].head;
    const double* const before = head.settled ? &settled_[(head.settled - 1) * block_] : nullptr;
    if (head.count() == 0) return before;
    write_pending(group, covariance_at(room, columns_));
    if (before) merge(covariance_at(room, columns_), covariance_at(before, columns_));
    return room;
  }

 private:
  // As in GroupSums::Pending.
  struct Head {
    std::uint32_t quota, settled;
    Index count() const { return (quota >> 16) - (quota & 0xffff); }
  };
  // A group has a head. With few columns, the pivots, the sums and a triangle of products follow.
  union Word {
    Head head;
    double number;
  };
  static constexpr Index pitch_for(Index columns) {
    return columns > kFewColumns ? 1 : 1 + 3 * columns + pair_count(columns);
  }

  void write_pending(Index group, const Covariance& state) const {
    const Index p = columns_, pairs = pair_count(p), count = words_[group * pitch_].head.count();
    const Word *const pivots = &words_[group * pitch_ + 1], *const sums = pivots + p,
                      *product = sums + p;
    const double weight = count;
    for (Index i = 0, pair = 0; i < p; ++i) {
      const double powers[] = {weight, sums[i].number, product->number};
      ++product;
      Moments<> column = from_power_sums<2>(count, weight, pivots[i].number, powers);
      if (column.central_sums[0].high < 0) column.central_sums[0] = {};
      store_cell(column, state.moments, p, i);
      for (Index j = i + 1; j < p; ++j) {
        store_cell(exact_sum(product->number, -(powers[1] * (sums[j].number / weight))),
                   state.cross, pairs, pair);
        ++product;
        ++pair;
      }
    }
  }

  __attribute__((noinline)) void restart(Index group, const double* row) {
    Word* const words = &words_[group * pitch_];
    Word* const pivots = words + 1;
    Index allowed = Limits::kGrowth;
    bool has_means = words->head.count() > 0;
    if (has_means) {
      double room[doubles_in_covariance(kFewColumns)];
      const Covariance part = covariance_at(room, columns_), whole = settled(group);
      write_pending(group, part);
      merge(whole, part);
      for (Index c = 0; c < columns_; ++c) {
        pivots[c].number = moments_of(whole, c).mean.high;
        has_means &= std::fabs(pivots[c].number) < Limits::kFarthest;
      }
      if (has_means) allowed = Limits::allowed_after(moments_of(whole, 0).count);
    }
    if (!has_means) {
      for (Index c = 0; c < columns_; ++c) pivots[c].number = row[c];
    }
    for (Index k = 1 + columns_; k < pitch_; ++k) words[k].number = 0;
    words->head.quota = static_cast<std::uint32_t>(allowed << 16 | allowed);
  }

  const Index columns_, block_, pitch_;
  std::vector<Word> words_;
  std::vector<double> settled_;
};

}  // namespace pkafast
