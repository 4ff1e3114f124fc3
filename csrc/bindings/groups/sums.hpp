// The groups of one batch, while it is being summarised.
#pragma once

#include "groups/keys.hpp"
#include "layout.hpp"

namespace pkafast {

class GroupedBatch {
 public:
  GroupedBatch(Layout layout, bool weighted, Index features, Index rows);

  // Says whose the rows of the next values are. The keys must outlive those calls.
  void label(std::vector<KeySource> keys);
  Findings add(const Request& values, Index first_feature);
  // Finds the groups that hold any data.
  Findings finish();

  Index size() const { return static_cast<Index>(live_.size()); }
  const Labels& labels() const { return labels_; }
  const std::int32_t* codes() const { return live_.data(); }
  const double* states(Index i, double* room) const { return groups_->states(live_[i], room); }

  const Layout layout;
  const Index features;
  // Whether no count or weight comes anywhere near its limit.
  bool is_modest = true;

 private:
  const bool weighted_;
  Labels labels_;
  std::unique_ptr<BatchGroups> groups_;
  std::vector<KeySource> keys_;
  std::vector<std::int32_t> row_codes_, live_;
  bool is_encoded_ = false;
};

constexpr double kModestWeight = 1e300;

}  // namespace pkafast
