// Labels, and their states in order of arrival. They are sorted only when they are read.
#pragma once

#include <functional>

#include "groups/keys.hpp"
#include "summaries/cells.hpp"

namespace pkafast {

// Groups to merge. The i-th has the i-th of each key, and states(i, room), which are shaped
// (fields, features) and may be written to `room`.
struct Groups {
  std::vector<KeySource> keys;
  std::function<const double*(Index, double*)> states;
  // Whether no count or weight comes anywhere near its limit.
  bool is_modest = false;
};

constexpr double kModestWeight = 1e300;

class GroupTable {
 public:
  // `nesting` is that of pkafast._input.labels.
  GroupTable(Layout layout, const Shape& row_shape, py::object nesting);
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

  const Layout layout;
  const Shape row_shape;
  const py::object nesting;
  Labels labels;

 private:
  std::vector<std::int32_t> encode_first(const std::vector<KeySource>& keys);
  double* states_at(Index group) const { return states_ + group * block_; }
  bool holds_little(const double* states) const;
  void make_room();

  const Index features_, block_;
  double* states_ = nullptr;
  Index capacity_ = 0;
  std::vector<std::int32_t> order_;
  Shape shape_;
};

}  // namespace pkafast
