// One or two series, as lines along an axis that each give a line of results.
#pragma once

#include <optional>

#include "groups/sort.hpp"
#include "input/opened.hpp"
#include "input/times.hpp"
#include "rules/windows.hpp"

namespace pkafast {

// What every window function is given. `y` is null if it takes one series.
struct SeriesArguments {
  py::handle x, y, times, by, axis;
  // The window or the half-life, and which of those it is.
  py::handle span;
  const char* span_name;
  bool needs_heading = false;
};

class Lines {
 public:
  explicit Lines(const SeriesArguments& given);

  // The times that were given, or those of the index if the span is a duration, or null.
  Times* read_times();
  // Returns what the kernel writes, in the container of the input.
  py::object compute(void (*kernel)(WindowRequest&), WindowRequest& request);

  // The steps of that, for a caller that writes the results itself. It may take them again.
  PyArrayObject* result();
  // Calls visit once the request has the tracks of each region in turn.
  template <class Visit>
  void each_region(WindowRequest& request, Visit visit);
  py::object finished_result();
  // Reads all the regions, so that no Python runs between them.
  void read_ahead();

  bool is_grouped() const { return bool(by_); }

  Index rows;
  int axis;
  SortedLabels labels;
  py::object heading = blank_heading();

 private:
  void take_arrays(py::handle given_axis, bool is_grouped);
  void take_opened(py::handle opened);
  py::object new_result() const;
  void set_tracks(WindowRequest& request, const py::handle* tracks) const;

  // The series are here only if every argument is plain.
  Data x_, y_, given_times_, by_;
  // That of the results, for two plain series.
  Shape shape_;
  py::object result_;
  // From the opener: the tracks of each region, and what puts the result in a container, or None.
  py::object regions_, dress_;
  std::optional<RowSorter> sorter_;
  std::optional<Times> times_;
};

template <class Visit>
void Lines::each_region(WindowRequest& request, Visit visit) {
  const auto run = [&](std::initializer_list<py::handle> tracks) {
    set_tracks(request, tracks.begin());
    visit();
  };
  result();
  if (!regions_) return run({x_.object(), {}, y_.object(), {}, result_});
  const py::object regions = checked(PyObject_GetIter(regions_.ptr()));
  while (const py::object tracks = next_of(regions))
    run({item_of(tracks, 0), item_of(tracks, 1), item_of(tracks, 2), item_of(tracks, 3),
         item_of(tracks, 4)});
}

// Other threads may run meanwhile, and Ctrl-C ends it.
void run_interruptibly(void (*kernel)(WindowRequest&), WindowRequest& request);

}  // namespace pkafast
