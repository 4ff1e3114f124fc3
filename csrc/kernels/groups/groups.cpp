#include "groups/groups.hpp"

#include <algorithm>

#include "dispatch.hpp"
#include "groups/group_sums.hpp"
#include "groups/label_index.hpp"
#include "orders.hpp"

namespace pkafast {
namespace {

// Rows per block: the codes and the buffers in use stay in L1.
constexpr Index kRows = LabelIndex::kMostRows;
constexpr Index kLookAhead = 16;
// Up to this many cells stay in L2 without help.
constexpr Index kCachedCells = 8192;

template <int Order, bool Weighted>
class GroupsOf final : public Groups {
 public:
  GroupsOf(Index features, std::int64_t lowest, Index span)
      : features_(features), index_(lowest, span) {
    sums_.grow_to(span * features);
  }

  Findings add(const ColumnGroup& input, Index first_feature, const std::int64_t* labels,
               const bool* unlabelled) override {
    if (first_feature + input.columns.length > features_)
      throw std::invalid_argument("too many features");
    const Kernels& simd = kernels();
    const double* plain =
        !Weighted && features_ == 1 && !unlabelled ? simd.plain_column(input, 0) : nullptr;
    Findings findings = 0;
    for (Index row = 0; row < input.rows.length; row += kRows) {
      const Index count = std::min(kRows, input.rows.length - row);
      if (plain && index_.hashed() <= kCachedCells &&
          sums_.are_moderate(simd.squares_about(plain + row, count, 0))) {
        add_moderate(plain + row, labels + row, count,
                     row + count + kLookAhead <= input.rows.length);
        continue;
      }
      index_.encode(labels + row, unlabelled ? unlabelled + row : nullptr, count, codes_);
      sums_.grow_to(index_.size() * features_);
      for (Index column = 0; column < input.columns.length; ++column) {
        const bool inexact = !plain && simd.read_values(input, column, row, count, values_, low_);
        const bool weighed = simd.read_weights(input, column, row, count, weights_);
        const double* values = plain ? plain + row : values_;
        const auto add_block = inexact || weighed || unlabelled ? &GroupsOf::add_encoded<true>
                                                                : &GroupsOf::add_encoded<false>;
        findings |= (this->*add_block)(values, first_feature + column, count, inexact, weighed,
                                       input.omit_nan);
      }
    }
    return findings;
  }

  std::vector<std::int64_t> finish() override {
    std::vector<std::int64_t> labels;
    labels.reserve(index_.size());
    live_.reserve(index_.size());
    for (Index code = 0; code < index_.size(); ++code) {
      Index feature = 0;
      while (feature < features_ && sums_.is_empty(code * features_ + feature)) ++feature;
      if (feature == features_) continue;
      live_.push_back(static_cast<std::int32_t>(code));
      labels.push_back(index_.label(code));
    }
    return labels;
  }

  void write(const std::int64_t* order, double* states) const override {
    const Index groups = live_.size(), cells = groups * features_;
    for (Index group = 0; group < groups; ++group) {
      if (group + kLookAhead < groups)
        sums_.prefetch(live_.at(order[group + kLookAhead]) * features_);
      const Index first = live_.at(order[group]) * features_;
      for (Index feature = 0; feature < features_; ++feature) {
        store_cell(sums_.state(first + feature), states, cells, group * features_ + feature);
      }
    }
  }

 private:
  PKAFAST_INLINE Findings add_any(Index cell, double value, double weight, bool omit_nan) {
    if (value != value && omit_nan) return 0;
    sums_.add(cell, value, weight);
    return value != value ? +kSawNan : 0;
  }

  // For moderate values. Returns the first row whose label is outside the span, or `count`.
  template <bool Prefetch>
  __attribute__((noinline)) Index add_direct(const double* values, const std::int64_t* labels,
                                             Index count) {
    const LabelIndex::Finder known = index_.finder();
    const auto cells = sums_.cells();
    for (Index row = 0; row < count; ++row) {
      if constexpr (Prefetch) {
        const std::uint64_t ahead = known.offset(labels[row + kLookAhead]);
        if (ahead < known.span) __builtin_prefetch(cells + ahead);
      }
      prefetch(values + row, 8 * kRows);
      const std::uint64_t code = known.offset(labels[row]);
      if (__builtin_expect(code >= known.span, 0)) return row;
      sums_.add_moderate(cells[code], read_as<double>(values + row));
    }
    return count;
  }

  // For moderate values. `more` says that labels can be read past `count`.
  void add_moderate(const double* values, const std::int64_t* labels, Index count, bool more) {
    const Index done = more && index_.size() > kCachedCells
                           ? add_direct<true>(values, labels, count)
                           : add_direct<false>(values, labels, count);
    // Hashing gets a loop of its own: a cell whose address comes late holds up the next.
    index_.encode(labels + done, nullptr, count - done, codes_);
    sums_.grow_to(index_.size());
    const auto cells = sums_.cells();
    for (Index row = done; row < count; ++row) {
      prefetch(values + row, 8 * kRows);
      sums_.add_moderate(cells[codes_[row - done]], read_as<double>(values + row));
    }
  }

  template <bool Careful>
  Findings add_encoded(const double* values, Index feature, Index count, bool inexact, bool weighed,
                       bool omit_nan) {
    const Index features = features_;
    Findings findings = 0;
    for (Index i = 0; i < count; ++i) {
      // Codes past `count` are stale, but valid.
      sums_.prefetch(std::max(0, codes_[i + kLookAhead]) * features + feature);
      const Index cell = codes_[i] * features + feature;
      const double value = read_as<double>(values + i),
                   weight = Careful && weighed ? weights_[i] : 1;
      if constexpr (Careful) {
        if (!(weight >= 0 && weight < kInfinity)) return kBadWeight;
        if (codes_[i] < 0 || weight == 0) continue;
        if (inexact && is_finite(value)) {
          sums_.add_exactly(cell, {value, low_[i]}, weight);
          continue;
        }
      }
      if (!sums_.try_add(cell, value, weight)) findings |= add_any(cell, value, weight, omit_nan);
    }
    return findings;
  }

  const Index features_;
  LabelIndex index_;
  GroupSums<Order, Weighted> sums_;
  std::vector<std::int32_t> live_;
  std::int32_t codes_[kRows + kLookAhead] = {};
  double values_[kRows], low_[kRows], weights_[kRows];
};

template <int Order>
std::unique_ptr<Groups> make_for(const Moments<Order>&, bool weighted, Index features,
                                 std::int64_t lowest, Index span) {
  if (weighted) return std::make_unique<GroupsOf<Order, true>>(features, lowest, span);
  return std::make_unique<GroupsOf<Order, false>>(features, lowest, span);
}

}  // namespace

std::unique_ptr<Groups> Groups::make(int order, bool weighted, Index features, std::int64_t lowest,
                                     Index span) {
  return with_moments(
      order, [&](auto empty) { return make_for(empty, weighted, features, lowest, span); });
}

}  // namespace pkafast
