// Labelled rows -> Moments for each label and feature.
#pragma once

#include <memory>

#include "groups/integer_index.hpp"
#include "tables/table.hpp"

namespace pkafast {

// Up to this many features are summed one by one. More go side by side in vectors.
constexpr Index kFewFeatures = 4;

// The group of each row, or -1 for none. There is room to read kCodesAhead past the last.
struct RowCodes {
  const std::int32_t* codes;
  Index groups;
};
constexpr Index kCodesAhead = 16;

// The groups of one batch.
class BatchGroups {
 public:
  static std::unique_ptr<BatchGroups> make(int order, bool extrema, bool weighted, Index features,
                                           Index rows);
  virtual ~BatchGroups() = default;

  // The first axis of the values is the rows. The output's strides say which feature each other
  // position is, counting from `first_feature`.
  virtual Findings add(const Request& values, Index first_feature, RowCodes rows) = 0;

  // Takes a plain column as it looks its labels up. Returns how many rows it took, which is none
  // unless they are ordinary.
  virtual Index add_plain(const ColumnGroup&, const std::int64_t*, IntegerIndex&) { return 0; }

  // Merges in what another has for a group. It may come only between two calls of `finish`.
  virtual void merge(Index group, const double* states) = 0;

  // Returns the groups that hold any data.
  virtual std::vector<std::int32_t> finish() = 0;

  // A group's states, shaped (fields, features). They may be written to `room`.
  virtual const double* states(Index group, double* room) const = 0;
};

}  // namespace pkafast
