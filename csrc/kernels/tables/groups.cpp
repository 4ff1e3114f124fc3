#include "tables/groups.hpp"

#include <algorithm>
#include <cstring>

#include "dispatch.hpp"
#include "tables/group_sums.hpp"
#include "tables/label_index.hpp"

namespace pkafast {
namespace {

// Rows per block: the codes and three buffers of doubles stay in L1.
constexpr Index kRows = 512;
constexpr Index kLookAhead = 16;
// Up to this many cells stay in L2 without help.
constexpr Index kCachedCells = 4096;

template <int Order, bool Weighted>
class GroupsOf final : public Groups {
 public:
  GroupsOf(Index features, std::int64_t lowest, Index span)
      : features_(features), index_(lowest, span) {}

  Findings add(const ColumnGroup& input, Index first_feature, const std::int64_t* labels,
               const bool* unlabelled) override {
    if (first_feature + input.columns.length > features_)
      throw std::invalid_argument("too many features");
    const Kernels& simd = kernels();
    Findings findings = 0;
    for (Index row = 0; row < input.rows.length; row += kRows) {
      const Index count = std::min(kRows, input.rows.length - row);
      index_.encode(labels + row, unlabelled ? unlabelled + row : nullptr, count, codes_);
      sums_.grow_to(index_.size() * features_);
      for (Index column = 0; column < input.columns.length; ++column) {
        const bool inexact = simd.read_values(input, column, row, count, values_, low_);
        const bool weighed = simd.read_weights(input, column, row, count, weights_);
        const Index feature = first_feature + column;
        if (inexact || weighed || unlabelled || !is_finite(simd.sum(values_, count))) {
          findings |= add_with_care(feature, count, inexact, weighed, input.omit_nan);
        } else if (index_.size() * features_ > kCachedCells) {
          add_plainly<true>(feature, count);
        } else {
          add_plainly<false>(feature, count);
        }
      }
    }
    return findings;
  }

  std::vector<std::int64_t> finish() override {
    sums_.grow_to(index_.size() * features_);
    std::vector<std::int64_t> labels;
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
      const Index first = live_.at(order[group]) * features_;
      for (Index feature = 0; feature < features_; ++feature, ++states) {
        const Moments<Order> state = sums_.state(first + feature);
        for (std::size_t f = 0; f < sizeof state / 8; ++f) {
          std::memcpy(states + f * cells, reinterpret_cast<const char*>(&state) + 8 * f, 8);
        }
      }
    }
  }

 private:
  template <bool Prefetch>
  void add_plainly(Index feature, Index count) {
    const Index features = features_;
    for (Index i = 0; i < count; ++i) {
      // Codes past `count` are stale, but valid.
      if (Prefetch) sums_.prefetch(std::max(0, codes_[i + kLookAhead]) * features + feature);
      sums_.add(codes_[i] * features + feature, values_[i], 1);
    }
  }

  Findings add_with_care(Index feature, Index count, bool inexact, bool weighed, bool omit_nan) {
    Findings findings = 0;
    for (Index i = 0; i < count; ++i) {
      const double value = values_[i], weight = weighed ? weights_[i] : 1;
      if (!(weight >= 0 && weight < kInfinity)) return kBadWeight;
      if (codes_[i] < 0 || weight == 0 || (omit_nan && value != value)) continue;
      if (value != value) findings |= kSawNan;
      const Index cell = codes_[i] * features_ + feature;
      if (inexact && is_finite(value)) {
        sums_.add_exactly(cell, {value, low_[i]}, weight);
      } else {
        sums_.add(cell, value, weight);
      }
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
std::unique_ptr<Groups> make_of_order(bool weighted, Index features, std::int64_t lowest,
                                      Index span) {
  if (weighted) return std::make_unique<GroupsOf<Order, true>>(features, lowest, span);
  return std::make_unique<GroupsOf<Order, false>>(features, lowest, span);
}

}  // namespace

std::unique_ptr<Groups> Groups::make(int order, bool weighted, Index features, std::int64_t lowest,
                                     Index span) {
  const auto make = order <= 2   ? make_of_order<2>
                    : order <= 4 ? make_of_order<4>
                                 : make_of_order<8>;
  return make(weighted, features, lowest, span);
}

}  // namespace pkafast
