// One or two series, as lines along an axis that each give a line of results.
#pragma once

#include <optional>

#include "groups/sort.hpp"
#include "input/times.hpp"
#include "rules/windows.hpp"

namespace pkafast {

// What every window function is given. `y` is null if it takes one series.
struct SeriesArguments {
  py::handle x, y, times, by, axis;
  // The window or the half-life, and which of those it is.
  py::handle span;
  const char* span_name;
  bool is_window_of_rows = false;
};

class Lines {
 public:
  explicit Lines(const SeriesArguments& given);

  // The times that were given, or those of the index if the span is a duration, or null.
  Times* read_times();
  // Returns what the kernel writes, in the container of the input.
  py::object compute(void (*kernel)(WindowRequest&), WindowRequest& request);

  Index rows;

 private:
  void take_arrays(py::handle axis, bool is_grouped);
  void take_opened(py::handle opened);
  py::object new_result() const;
  void set_tracks(WindowRequest& request, const py::handle* tracks) const;

  // The series are here only if every argument is plain.
  Data x_, y_, given_times_, by_;
  int axis_;
  // That of the results, for two plain series.
  Shape shape_;
  py::object result_;
  // From the opener: the tracks of each region, and what puts the result in a container, or None.
  py::object regions_, dress_;
  std::optional<RowSorter> sorter_;
  SortedRows sorted_;
  std::optional<Times> times_;
};

}  // namespace pkafast
