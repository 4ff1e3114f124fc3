#include "input/times.hpp"

#include <datetime.h>

#include "calls/entry.hpp"
#include "input/lists.hpp"

namespace pkafast {
namespace {

constexpr Index kMicrosecondsPerDay = 86'400'000'000;

Index days_since_1970(PyObject* date) {
  // With the year starting in March, the leap day comes last.
  const Index month = (PyDateTime_GET_MONTH(date) + 9) % 12;
  const Index year = PyDateTime_GET_YEAR(date) - month / 10;
  return 365 * year + year / 4 - year / 100 + year / 400 + (306 * month + 5) / 10 +
         PyDateTime_GET_DAY(date) - 719469;
}

Index microseconds_in(PyObject* delta) {
  return PyDateTime_DELTA_GET_DAYS(delta) * kMicrosecondsPerDay +
         PyDateTime_DELTA_GET_SECONDS(delta) * Index{1'000'000} +
         PyDateTime_DELTA_GET_MICROSECONDS(delta);
}

py::object array_of(Instant first, npy_intp length) {
  const py::object scalar = checked(first.type == NPY_DATETIME ? PyArrayScalar_New(Datetime)
                                                               : PyArrayScalar_New(Timedelta));
  reinterpret_cast<PyDatetimeScalarObject*>(scalar.ptr())->obmeta = first.unit;
  return new_array(1, &length, checked(PyArray_DescrFromScalar(scalar.ptr())));
}

unsigned zones_of_one(PyObject* time) {
  // pandas' NaT is a datetime of the year 1.
  if (!PyDateTime_Check(time) || PyDateTime_GET_YEAR(time) == 1) return 0;
  return PyDateTime_DATE_GET_TZINFO(time) == Py_None ? kWithoutZone : kWithZone;
}

py::object in_order(py::object vector, const std::uint32_t* order) {
  if (!order) return vector;
  PyArrayObject* from = as_array(vector);
  py::object moved = new_array_like(vector, vector.attr("dtype"));
  gather_rows(PyArray_BYTES(from), PyArray_STRIDE(from, 0), PyArray_ITEMSIZE(from), order,
              PyArray_SIZE(from), PyArray_BYTES(as_array(moved)));
  return moved;
}

[[noreturn]] void refuse_missing_time(Index row) {
  bad_value("the time of row {} is missing or not finite: drop that row", row);
}

}  // namespace

py::object plain_times(py::handle given) {
  if (PyUnicode_Check(given.ptr()))
    bad_type("times must be the times themselves, not the name of a column");
  py::object array = plain_numbers_or_times(given);
  const int type = array ? PyArray_TYPE(as_array(array)) : NPY_VOID;
  const bool is_plain = PyTypeNum_ISINTEGER(type) || PyTypeNum_ISDATETIME(type) ||
                        (PyTypeNum_ISFLOAT(type) && type != NPY_LONGDOUBLE);
  if (type == NPY_DATETIME && is_short_list(given) && zones_in(given) == kMixedZones)
    warn_of_mixed_zones();
  return is_plain ? array : py::object();
}

unsigned zones_in(py::handle times) {
  PyObject* const object = times.ptr();
  if (PyDateTime_Check(object)) return zones_of_one(object);
  if (PyList_Check(object) || PyTuple_Check(object)) {
    unsigned zones = 0;
    for (PyObject* const time : Items(times)) zones |= zones_of_one(time);
    return zones;
  }
  if (PyArray_IsScalar(object, Datetime) || PyDate_Check(object)) return 0;
  if (PyArray_Check(object) && !PyArray_ISOBJECT(as_array(times))) return 0;
  const py::object has_zone = python::has_zone(times);
  if (has_zone.is_none()) return 0;
  return is_true(has_zone) ? kWithZone : kWithoutZone;
}

void warn_of_mixed_zones() { python::warn_of_mixed_zones(); }

unsigned zones_of_rows(py::handle values, py::handle times) {
  return times.is_none() ? zones_in(py::getattr(values, "index", py::tuple())) : zones_in(times);
}

bool is_timedelta(py::handle object) {
  return PyDelta_Check(object.ptr()) || PyArray_IsScalar(object.ptr(), Timedelta);
}

bool read_instant(py::handle given, Instant& instant) {
  PyObject* object = given.ptr();
  const int type = is_timedelta(given) ? NPY_TIMEDELTA : NPY_DATETIME;
  if (PyArray_IsScalar(object, Datetime) || PyArray_IsScalar(object, Timedelta)) {
    const auto& scalar = *reinterpret_cast<PyDatetimeScalarObject*>(object);
    instant = {scalar.obval, type, scalar.obmeta};
    return true;
  }
  if (!PyDate_Check(object) && !PyDelta_Check(object)) return false;
  // pandas' own have nanoseconds.
  const bool is_pythons =
      PyDateTime_CheckExact(object) || PyDate_CheckExact(object) || PyDelta_CheckExact(object);
  if (!is_pythons && py::hasattr(given, "asm8")) return read_instant(given.attr("asm8"), instant);
  instant = {0, type, {NPY_FR_us, 1}};
  if (type == NPY_TIMEDELTA) {
    if (std::abs(PyDateTime_DELTA_GET_DAYS(object)) >= INT64_MAX / kMicrosecondsPerDay)
      return false;
    instant.ticks = microseconds_in(object);
    return true;
  }
  if (!PyDateTime_Check(object)) {
    instant = {days_since_1970(object), type, {NPY_FR_D, 1}};
    return true;
  }
  const Index minutes = PyDateTime_DATE_GET_HOUR(object) * 60 + PyDateTime_DATE_GET_MINUTE(object);
  instant.ticks = days_since_1970(object) * kMicrosecondsPerDay +
                  (minutes * 60 + PyDateTime_DATE_GET_SECOND(object)) * 1'000'000 +
                  PyDateTime_DATE_GET_MICROSECOND(object);
  if (PyDateTime_DATE_GET_TZINFO(object) == Py_None) return true;
  const py::object offset = given.attr("utcoffset")();
  if (PyDelta_Check(offset.ptr())) instant.ticks -= microseconds_in(offset.ptr());
  return true;
}

py::object plain_numbers_or_times(py::handle given) {
  py::object array = plain_array(given);
  if (array || !is_short_list(given)) return array;
  // A zone is Python code, which could change a list.
  const py::tuple items = held(given);
  Instant first, next;
  if (items.empty() || !read_instant(items[0], first)) return {};
  array = array_of(first, items.size());
  auto* ticks = static_cast<std::int64_t*>(PyArray_DATA(as_array(array)));
  for (py::handle item : items) {
    if (!read_instant(item, next) || next.type != first.type || next.unit.base != first.unit.base ||
        next.unit.num != first.unit.num)
      return {};
    *ticks++ = next.ticks;
  }
  return array;
}

TimeScale TimeScale::of(py::handle dtype) {
  const int type = as_descr(dtype)->type_num;
  if (!PyTypeNum_ISDATETIME(type)) return {Clock::numbers, PyTypeNum_ISFLOAT(type)};
  return {type == NPY_DATETIME ? Clock::dates : Clock::durations, false, unit_of(as_descr(dtype))};
}

py::object TimeScale::dtype() const {
  if (clock == Clock::numbers) return dtype_of(is_real ? NPY_DOUBLE : NPY_INT64);
  return array_of({0, clock == Clock::dates ? NPY_DATETIME : NPY_TIMEDELTA, unit}, 0).attr("dtype");
}

bool TimeScale::has_ticks_of(const TimeScale& other) const {
  return clock == other.clock && is_real == other.is_real && unit.base == other.unit.base &&
         unit.num == other.unit.num;
}

void TimeScale::require_like(const char* name, bool is_duration) const {
  if (is_empty || is_duration == (clock != Clock::numbers)) return;
  if (is_duration)
    bad_type(
        "{} is a duration, but the times are numbers: give it as a number, or the times as dates",
        name);
  bad_type("the times are {}, so {} must be a duration, like '1h'", kClockNames[int(clock)], name);
}

Ratio TimeScale::in_ticks(const char* name, const Span& span) const {
  require_like(name, span.is_duration);
  return clock == Clock::numbers ? span.size : span.size.over(nanoseconds_in(unit, name));
}

Times::Times(const Data& times, Index rows, const SortedRows& sorted)
    : rows(rows), sorted_(sorted) {
  read(times);
}

Times::Times(py::handle time) {
  ticks = {{reinterpret_cast<const char*>(&only_.ticks), Type::int64}, 8};
  int needs_array = 0;
  if (PyFloat_Check(time.ptr())) {
    std::memcpy(&only_.ticks, &reinterpret_cast<PyFloatObject*>(time.ptr())->ob_fval, 8);
    ticks.values.type = Type::float64;
    scale.is_real = true;
  } else if (PyLong_CheckExact(time.ptr())) {
    only_.ticks = PyLong_AsLongLongAndOverflow(time.ptr(), &needs_array);
  } else if (read_instant(time, only_) && kNanosecondFactors[only_.unit.base]) {
    scale.clock = only_.type == NPY_DATETIME ? Clock::dates : Clock::durations;
    scale.unit = only_.unit;
  } else {
    needs_array = 1;
  }
  if (!needs_array) {
    check_order();
    return;
  }
  const py::object times = py::make_tuple(time);
  const Data plain = Data::plain(times, plain_times);
  read(plain ? plain : Data::described(python::open_one_time(times)));
}

void Times::read(const Data& times) {
  if (times.rank() != 1 || times.length(0) != rows)
    bad_value("there are {} rows of values, but times has shape {}", rows, as_tuple(times.shape()));
  py::object array = held(times.object());
  if (times.is_container()) {
    if (!times.piece()) refuse_changed_input();
    array = item_of(times.piece(), 0);
    dropped_ = item_of(times.piece(), 1);
  }
  if (PyArray_SIZE(as_array(array)) != rows) refuse_changed_input();
  if (const int type = PyArray_TYPE(as_array(array)); PyTypeNum_ISDATETIME(type)) {
    scale.unit = unit_of(PyArray_DESCR(as_array(array)));
    if (type == NPY_DATETIME && !kNanosecondFactors[scale.unit.base]) {
      array = array.attr("astype")("M8[D]");
      scale.unit = {NPY_FR_D, 1};
    }
    if (!kNanosecondFactors[scale.unit.base]) nanoseconds_in(scale.unit, "the times");
    scale.clock = type == NPY_DATETIME ? Clock::dates : Clock::durations;
  }
  point_at(in_order(array, sorted_.order));
  if (is_given(dropped_)) dropped_ = in_order(dropped_, sorted_.order);
  check_order();
}

void Times::point_at(py::object array) {
  array_ = std::move(array);
  PyArrayObject* own = as_array(array_);
  ticks = {{PyArray_BYTES(own), Type::int64, PyArray_ISBYTESWAPPED(own)}, PyArray_STRIDE(own, 0)};
  if (scale.clock == Clock::numbers) describe(own, ticks.values);
  scale.is_real = are_real(ticks);
  scale.is_empty = rows == 0;
}

void Times::check_order() const {
  const auto check = [&](auto at, auto is_missing) {
    each_label(sorted_, rows, [&](Index first, Index last) {
      bool is_ordered = !(is_missing(at(first)) || is_missing(at(last - 1)));
      for (Index place = first + 1; place < last; ++place) is_ordered &= at(place) >= at(place - 1);
      if (is_ordered) return;
      for (Index place = first; place < last; ++place) {
        if (!is_missing(at(place))) continue;
        if (ticks.values.type != Type::uint64) refuse_missing_time(row_at(sorted_, place));
        bad_value("integer times must be below 2**63: subtract the first from them");
      }
      for (Index place = first + 1; place < last; ++place) {
        if (at(place) >= at(place - 1)) continue;
        bad_value(
            "times must not decrease{}, but row {} has {!s} after {!s}: sort the rows by time",
            sorted_.edges ? " within a label" : "", row_at(sorted_, place), array_[py::int_(place)],
            array_[py::int_(place - 1)]);
      }
    });
  };
  if (are_real(ticks))
    return with_ticks<double>(ticks,
                              [&](auto at) { check(at, [](double x) { return !is_finite(x); }); });
  const bool is_unsigned = ticks.values.type == Type::uint64;
  with_ticks<Index>(ticks, [&](auto at) {
    check(at, [&](Index x) {
      return is_unsigned ? x < 0 : scale.clock != Clock::numbers && x == INT64_MIN;
    });
  });
}

double Times::fit_for_steps() {
  if (is_given(dropped_)) {
    const py::object steps = array_.attr("copy")();
    dropped_ = dropped_.attr("copy")();
    double* const high = Doubles(steps).data;
    const double* const low = Doubles(dropped_).data;
    each_label(sorted_, rows, [&](Index first, Index last) {
      for (Index i = last - 1; i >= first; --i)
        high[i] = (high[i] - high[first]) + (low[i] - low[first]);
    });
    point_at(steps);
  }
  if (have_finite_steps()) return 1;
  point_at(array_ / py::int_(2));
  return 0.5;
}

bool Times::have_finite_steps() const {
  if (!are_real(ticks)) return true;
  bool are_finite = true;
  each_label(sorted_, rows, [&](Index first, Index last) {
    are_finite &= is_finite(tick_at<double>(ticks, last - 1) - tick_at<double>(ticks, first));
  });
  return are_finite;
}

bool Times::are_fit_for_steps() const { return !is_given(dropped_) && have_finite_steps(); }

void Times::replace(py::object array) {
  scale = TimeScale::of(array.attr("dtype"));
  point_at(std::move(array));
}

Twofold<> Times::instant(Index row) const {
  if (are_real(ticks)) return {tick_at<double>(ticks, row), 0};
  const Index time = tick_at<Index>(ticks, row);
  if (scale.clock == Clock::numbers) return two_doubles(time);
  Index tick, nanoseconds;
  bool overflows = scale.unit.base > NPY_FR_ns;
  overflows |= __builtin_mul_overflow(kNanosecondFactors[scale.unit.base], scale.unit.num, &tick);
  overflows |= __builtin_mul_overflow(time, tick, &nanoseconds);
  if (overflows)
    bad_value("a Window keeps whole nanoseconds within 292 years of 1970: use numbers");
  return two_doubles(nanoseconds);
}

void register_times(py::module_& module) {
  PyDateTime_IMPORT;
  if (!PyDateTimeAPI) throw py::error_already_set();
  define<plain_or_none<plain_times>>(module, "plain_times");
  module.def("refuse_missing_time", refuse_missing_time);
  module.def("mixes_zones", [](const py::list& times) { return zones_in(times) == kMixedZones; });
  module.def("numpy_time", [](py::handle time) -> py::object {
    const py::object array = plain_numbers_or_times(py::make_tuple(time));
    if (!array) bad_value("{!r} does not fit in 64 bits of microseconds", time);
    return array[py::int_(0)];
  });
}

}  // namespace pkafast
