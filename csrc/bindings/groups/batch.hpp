// The groups of one batch, while it is being summarised.
#pragma once

#include "groups/labelled_table.hpp"
#include "groups/shares.hpp"
#include "input/arguments.hpp"

namespace pkafast {

[[noreturn]] inline void refuse_nan_label() {
  bad_value("a label is NaN, and nan_policy is 'raise'");
}

inline void accept_labels(bool saw_nan, NanPolicy policy) {
  if (saw_nan && policy == NanPolicy::raise) refuse_nan_label();
}

class GroupedBatch {
 public:
  GroupedBatch(Layout layout, bool weighted, Index features, Index rows, NanPolicy policy);

  // Says whose the rows of the next values are.
  void label(std::vector<KeySource> keys) { shares_.label(std::move(keys)); }
  void add(const Request& values, Index first_feature);
  // The groups that hold any data, with their keys as they came. There are no keys if none does.
  Groups finish();

 private:
  const Layout layout_;
  const Index features_;
  const bool weighted_;
  const NanPolicy policy_;
  Shares<BatchGroups> shares_;
  Codes live_;
};

}  // namespace pkafast
