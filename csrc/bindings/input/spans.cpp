#include "input/spans.hpp"

#include "input/times.hpp"

namespace pkafast {
namespace {

Ratio duration_of(const char* name, py::handle value) {
  Instant length;
  if (read_instant(value, length)) {
    const Ratio unit = nanoseconds_in(length.unit, name);
    return {unit.top * py::int_(length.ticks), unit.bottom};
  }
  const py::object both = python::nanoseconds_in_duration(name, value);
  return {item_of(both, 0), item_of(both, 1)};
}

}  // namespace

Ratio Ratio::of(py::handle number) {
  const py::tuple both = number.attr("as_integer_ratio")();
  return {both[0], both[1]};
}

Twofold<> Ratio::halves() const {
  const py::object high = top / bottom;
  const Ratio taken = of(high);
  const py::object low = (top * taken.bottom - taken.top * bottom) / (bottom * taken.bottom);
  return {high.cast<double>(), low.cast<double>()};
}

std::uint64_t Ratio::floor() const {
  const py::object whole = checked(PyNumber_FloorDivide(top.ptr(), bottom.ptr()));
  return whole > py::int_(UINT64_MAX) ? UINT64_MAX : whole.cast<std::uint64_t>();
}

Ratio nanoseconds_in(PyArray_DatetimeMetaData unit, const char* name) {
  if (unit.base < NPY_FR_W || unit.base == NPY_FR_GENERIC) {
    bad_value("{} must be in a unit of fixed length, such as days, not {!r}", name,
              unit.base == NPY_FR_Y   ? "Y"
              : unit.base == NPY_FR_M ? "M"
                                      : "generic");
  }
  const bool is_finer = unit.base > NPY_FR_ns;
  const py::int_ factor(kNanosecondFactors[unit.base]), count(unit.num);
  return is_finer ? Ratio{count, factor} : Ratio{count * factor};
}

bool is_duration(py::handle value) {
  if (value.is_none() || PyLong_Check(value.ptr()) || PyFloat_Check(value.ptr())) return false;
  return PyUnicode_Check(value.ptr()) || is_timedelta(value) ||
         py::hasattr(py::type::handle_of(value), "nanos");
}

Span read_span(const char* name, py::handle value) {
  if (PyBool_Check(value.ptr())) bad_type("{} must be a number or a duration, not bool", name);
  Span span{{}, is_duration(value)};
  if (span.is_duration) {
    span.size = duration_of(name, value);
  } else {
    const py::float_ number(finite_number(name, value));
    const bool is_integer = PyLong_Check(value.ptr()) || PyArray_IsScalar(value.ptr(), Integer);
    span.size = is_integer ? Ratio{py::int_(held(value))} : Ratio::of(number);
  }
  if (span.size.top <= py::int_(0)) bad_value("{} must be positive, not {}", name, value);
  return span;
}

void register_spans(py::module_& module) {
  module.def("read_span", [](const char* name, py::handle value) {
    const Span span = read_span(name, value);
    return py::make_tuple(span.size.top, span.size.bottom, span.is_duration);
  });
}

}  // namespace pkafast
