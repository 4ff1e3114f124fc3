// Labels, and their states in order of arrival. They are sorted only when they are read.
#pragma once

#include <functional>

#include "groups/keys.hpp"
#include "summaries/cells.hpp"

namespace pkafast {

// Groups to merge. The i-th has the i-th of each key, and states(i, room), which are shaped
// (fields, features), are followed by any comoments, and may be written to `room`.
struct Groups {
  std::vector<KeySource> keys;
  std::function<const double*(Index, double*)> states;
  // Whether no count or weight comes anywhere near its limit.
  bool is_modest = false;
};

constexpr double kModestWeight = 1e300;

// How many groups may keep a covariance, and the refusal of more.
Index most_groups(Index columns);
void check_groups(Index groups, Index columns);

class GroupTable {
 public:
  // `nesting` is that of pkafast._input.labels.
  GroupTable(Layout layout, bool has_comoments, const Shape& row_shape, py::object nesting);
  GroupTable(const GroupTable& other);
  ~GroupTable() { std::free(states_); }

  Index size() const { return labels.size(); }
  // The keys have the dtypes of these. Nothing changes if it throws, and the cost follows the part.
  void merge(const Groups& part);
  // In order of arrival. The states stay valid only until the next merge.
  Groups groups() const;
  // The codes in the order of their labels.
  const std::vector<std::int32_t>& order();
  CellView sorted_cells();
  Index features() const { return features_; }
  const double* states_at(Index group) const { return states_ + group * block_; }
  // For a change that cannot fail.
  double* states_to_change(Index group) { return ++changes, states_ + group * block_; }

  // The codes of decoded keys, which may have other dtypes, or -1. This may run Python.
  std::vector<std::int32_t> find(std::vector<KeySource> keys, py::handle their_nesting);
  // The code of one label or -1, unless telling that would take Python's rules.
  std::optional<std::int32_t> find_one(py::handle label) const {
    if (nesting.is_none()) return labels.find_one(label, false);
    const bool is_flat = std::size_t(PyTuple_GET_SIZE(nesting.ptr())) == labels.dtypes.size();
    return is_flat ? labels.find_one(label, true) : std::nullopt;
  }
  void require_nesting(py::handle theirs) const;

  const Layout layout;
  const bool has_comoments;
  const Shape row_shape;
  const py::object nesting;
  Labels labels;
  // It grows with every change.
  Index changes = 0;

 private:
  std::vector<std::int32_t> encode_first(const std::vector<KeySource>& keys);
  bool holds_little(const double* states) const;
  void make_room();

  const Index features_, block_;
  double* states_ = nullptr;
  Index capacity_ = 0;
  std::vector<std::int32_t> order_;
  Shape shape_;
};

}  // namespace pkafast
