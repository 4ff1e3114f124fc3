// What Grouped and GroupedCovariance share: a table with a state for each label.
#pragma once

#include <thread>

#include "accumulators/state.hpp"
#include "groups/labelled_table.hpp"
#include "groups/row_keys.hpp"
#include "input/observations.hpp"

namespace pkafast {

class LabelledState : public CoreState {
 public:
  LabelledState(Layout layout, bool has_comoments, NanPolicy policy)
      : layout(layout), has_comoments(has_comoments), policy(policy) {}
  LabelledState(const LabelledState& other);

  std::unique_ptr<CoreState> snapshot() const override;
  CellView cells() override;
  void merge(const CoreState& other) override;

  // The labels lie `beside` the values.
  virtual void take(const Opened& batch) = 0;
  // An observation as a batch of one. The labels are a tuple of one.
  Opened one_row(py::handle x, py::handle labels, const Data& weight) const;

  // The last label takes the heading and the shape of the rows with it.
  void drop(const Data& labels);
  py::object labels() { return sorted_labels(table); }

  // The table as it was when a label was looked up, and the label's code in that, or -1.
  struct Found {
    std::shared_ptr<LabelledTable> table;
    Index code;
  };
  Found find(py::handle label);

  // Refuses rows of another shape than those so far, and too few or too many labels.
  void require_fit(const Opened& batch) const;

  void absorb(Groups part, const Shape& row_shape, const py::object& nesting,
              const py::object& theirs);
  // The table is one that nothing else can change.
  void absorb_table(const LabelledTable& theirs, const py::object& their_heading);

  const Layout layout;
  const bool has_comoments;
  const NanPolicy policy;
  // Null until there is a label.
  std::shared_ptr<LabelledTable> table;

 protected:
  // `labels` are Python's Labels, and `comoments` those of each group in turn, if any are kept.
  void restore_groups(py::handle moments, const double* comoments, py::handle labels);

 private:
  void require_rows(const Shape& shape) const;
  // Both return false, and change no group, if other code has changed the table meanwhile. Signal
  // handlers run only if they are patient.
  bool try_to_absorb(Groups& part, const Shape& row_shape, const py::object& nesting,
                     const py::object& theirs, bool is_patient);
  bool try_to_drop(const SortedLabels& labels, bool is_patient);
  void free_abandoned_labels();

  std::thread::id widener_;
};

}  // namespace pkafast
