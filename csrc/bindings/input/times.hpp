// The times of observations.
#pragma once

#include "groups/sorted_rows.hpp"
#include "input/data.hpp"
#include "input/spans.hpp"
#include "windows/ticks.hpp"

namespace pkafast {

// A date or a duration as NumPy would store it. One with a zone counts in UTC.
struct Instant {
  std::int64_t ticks;
  int type;
  PyArray_DatetimeMetaData unit;
};

inline PyArray_DatetimeMetaData unit_of(PyArray_Descr* times) {
  return reinterpret_cast<PyArray_DatetimeDTypeMetaData*>(PyDataType_C_METADATA(times))->meta;
}

// Returns false unless it is a date, a datetime or a timedelta of Python, NumPy or pandas.
bool read_instant(py::handle object, Instant& instant);
bool is_timedelta(py::handle object);

// Like plain_array, but a short list may hold dates, or durations, of one type.
py::object plain_numbers_or_times(py::handle given);

py::object plain_times(py::handle given);

// Bits for the kinds of datetime among some times. NumPy's own say nothing of a zone.
enum Zones : unsigned { kWithoutZone = 1, kWithZone = 2, kMixedZones = 3 };
// Of one time, or of any container of them.
unsigned zones_in(py::handle times);
void warn_of_mixed_zones();

// Those of a state's latest times. They only lead to a warning, and are not saved.
struct LatestZones {
  unsigned zones = 0;

  PKAFAST_INLINE bool clash_with(unsigned theirs) const {
    return (zones ^ theirs) == kMixedZones && zones && theirs;
  }
  PKAFAST_INLINE void follow(unsigned theirs) {
    if (theirs) zones = theirs;
  }
};

// Of the times that were given, or else of the index of the values.
unsigned zones_of_rows(py::handle values, py::handle times);

enum class Clock { rows, numbers, dates, durations };
constexpr const char* kClockNames[] = {"rows", "numbers", "dates", "durations"};

// What the ticks of some times stand for.
struct TimeScale {
  Clock clock = Clock::numbers;
  bool is_real = false;
  PyArray_DatetimeMetaData unit{};
  // If there are no times, any span fits them.
  bool is_empty = false;

  // Of int64, float64 or a dtype of times, and the way back.
  static TimeScale of(py::handle dtype);
  py::object dtype() const;
  bool has_ticks_of(const TimeScale& other) const;

  // Throws unless a span and these times are both numbers, or neither.
  void require_like(const char* name, bool is_duration) const;
  Ratio in_ticks(const char* name, const Span& span) const;
};

// One time for each row, read where they lie. They are finite and never decrease within a label.
class Times {
 public:
  // If the rows are `sorted`, so are these, in a copy if they have to move.
  Times(const Data& times, Index rows, const SortedRows& sorted = {});
  // The time of a single row.
  explicit Times(py::handle time);
  Times(const Times&) = delete;

  // Makes the differences between ticks finite, and as exact as they can be. Returns the factor by
  // which that has scaled them.
  double fit_for_steps();
  // Whether that would change nothing.
  bool are_fit_for_steps() const;
  // The times in their sorted order, and the way to put the same times in another dtype.
  py::handle array() const { return array_; }
  void replace(py::object array);
  // A number, or else nanoseconds.
  Twofold<> instant(Index row) const;

  Ticks ticks;
  Index rows = 1;
  TimeScale scale;

 private:
  void read(const Data& times);
  void point_at(py::object array);
  void check_order() const;
  bool have_finite_steps() const;

  const SortedRows sorted_;
  py::object array_, dropped_;
  Instant only_;
};

}  // namespace pkafast
