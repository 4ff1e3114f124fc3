// The state of a Grouped.
#pragma once

#include "accumulators/labelled.hpp"

namespace pkafast {

class GroupedState final : public LabelledState {
 public:
  GroupedState(Layout layout, NanPolicy policy) : LabelledState(layout, false, policy) {}

  std::unique_ptr<CoreState> copy() const override { return std::make_unique<GroupedState>(*this); }
  std::unique_ptr<CoreState> blank() const override {
    return std::make_unique<GroupedState>(layout, policy);
  }
  py::object contents() override;
  void restore(const py::tuple& contents) override {
    restore_groups(contents[1], nullptr, contents[2]);
  }
  void take(const Opened& batch) override;
};

}  // namespace pkafast
