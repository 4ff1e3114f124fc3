// Labelled rows -> Moments for each label and feature.
#pragma once

#include <memory>
#include <vector>

#include "table.hpp"

namespace pkafast {

class Groups {
 public:
  // `lowest` and `span` are as for LabelIndex. `order` is 2, 4 or 8.
  static std::unique_ptr<Groups> make(int order, bool weighted, Index features, std::int64_t lowest,
                                      Index span);
  virtual ~Groups() = default;

  // Takes in some rows of the features from `first_feature` on. `unlabelled` may be null.
  virtual Findings add(const ColumnGroup& values, Index first_feature, const std::int64_t* labels,
                       const bool* unlabelled) = 0;

  // The labels of the groups that hold any data.
  virtual std::vector<std::int64_t> finish() = 0;

  // After finish, writes the states of its labels in the given order, shaped (fields, groups,
  // features).
  virtual void write(const std::int64_t* order, double* states) const = 0;
};

}  // namespace pkafast
