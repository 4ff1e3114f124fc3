// One or two series, as lines along an axis that each give a line of results.
#pragma once

#include <optional>

#include "groups/sort.hpp"
#include "input/times.hpp"
#include "windows/windows.hpp"

namespace pkafast {

class Lines {
 public:
  // `y` may be null.
  Lines(py::handle x, py::handle y, py::handle axis, py::handle by, const Kind& kind = kReals);

  // The times that were given, or those of the index if the span is a duration, or null.
  Times* times(py::handle given, const char* name, py::handle span);
  // Returns what the kernel writes, in the container of the input.
  py::object compute(void (*kernel)(const WindowRequest&), WindowRequest& request);

  Index rows;

 private:
  // The Series of pkafast._input, which is made for containers.
  void open();
  void place() const;
  void broadcast();
  void sort_rows(py::handle by);
  py::object result_dtype() const;
  void set_tracks(WindowRequest& request, const py::handle* tracks) const;

  const py::handle given_x_, given_y_;
  const Data x_, y_;
  // That of the result.
  Shape shape_;
  int axis_;
  // Both are null unless they are containers.
  py::object opened_, labels_;
  std::optional<RowSorter> sorter_;
  SortedRows sorted_;
  std::optional<Times> times_;
};

}  // namespace pkafast
