// What Grouped and GroupedCovariance share: a table with a state for each label.
#pragma once

#include <thread>

#include "accumulators/state.hpp"
#include "groups/labelled_table.hpp"
#include "groups/row_keys.hpp"

namespace pkafast {

class LabelledState : public State {
 public:
  LabelledState(Layout layout, bool has_comoments, NanPolicy policy)
      : layout(layout), has_comoments(has_comoments), policy(policy) {}
  LabelledState(const LabelledState& other);

  std::unique_ptr<State> snapshot() const override;
  CellView cells() override;
  void merge(const State& other) override;

  virtual void take(const Data& values, const Data& labels, const Data& weights) = 0;

  // The sorted keys as a list of arrays, and their nesting.
  py::object labels();

  // The table as it was when a label was looked up, and the label's code in that, or -1.
  struct Found {
    std::shared_ptr<LabelledTable> table;
    Index code;
  };
  Found find(py::handle label);

  // What the state must remember of a batch, after checking its shape and its labels.
  py::object heading_of(const Data& values, const Data& labels, const Data& weights) const;

  const Layout layout;
  const bool has_comoments;
  const NanPolicy policy;
  // Null until there is a label.
  std::shared_ptr<LabelledTable> table;

 protected:
  void absorb(Groups part, const Shape& row_shape, const py::object& nesting,
              const py::object& theirs);
  // `labels` are Python's Labels, and `comoments` those of each group in turn, if any are kept.
  void restore_groups(py::handle moments, const double* comoments, py::handle labels);

 private:
  void require_rows(const Shape& shape) const;

  std::thread::id widener_;
};

// A label as a list of one.
Data one_label(py::handle label);

}  // namespace pkafast
