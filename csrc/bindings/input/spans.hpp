// Lengths of windows and half-lives, which are kept exactly.
#pragma once

#include "input/arguments.hpp"

namespace pkafast {

// Two of Python's integers.
struct Ratio {
  py::object top, bottom = py::int_(1);

  // Of anything that has as_integer_ratio.
  static Ratio of(py::handle number);
  Ratio over(const Ratio& other) const { return {top * other.bottom, bottom * other.top}; }
  Twofold<> halves() const;
  // These stop at the largest uint64.
  std::uint64_t floor() const;
  std::uint64_t ceil() const { return Ratio{top + bottom - py::int_(1), bottom}.floor(); }
  bool is_whole() const { return !is_true(checked(PyNumber_Remainder(top.ptr(), bottom.ptr()))); }
};

// For each of NumPy's units, the nanoseconds in it, or if it is finer, how many make one.
constexpr Index kNanosecondFactors[] = {0,
                                        0,
                                        604800000000000,
                                        0,
                                        86400000000000,
                                        3600000000000,
                                        60000000000,
                                        1000000000,
                                        1000000,
                                        1000,
                                        1,
                                        1000,
                                        1000000,
                                        1000000000,
                                        0};

// The nanoseconds in a unit of NumPy's, which must have a fixed length.
Ratio nanoseconds_in(PyArray_DatetimeMetaData unit, const char* name);

// A positive number, or a duration in nanoseconds.
struct Span {
  Ratio size;
  bool is_duration;
};

bool is_duration(py::handle value);
Span read_span(const char* name, py::handle value);

}  // namespace pkafast
