// Looks labels up without adding them.
#include <cmath>

#include "groups/keys.hpp"
#include "input/times.hpp"

namespace pkafast {

std::optional<std::int64_t> bits_in(PyArray_Descr* dtype, py::handle item) {
  if (PyTypeNum_ISDATETIME(dtype->type_num)) {
    Instant time;
    if (!read_instant(item, time) || time.type != dtype->type_num || time.ticks == INT64_MIN)
      return {};
    const PyArray_DatetimeMetaData unit = unit_of(dtype);
    const Index from = kNanosecondFactors[time.unit.base], to = kNanosecondFactors[unit.base];
    if (!from || !to || time.unit.num != 1 || unit.num != 1) return {};
    if (time.unit.base == unit.base) return time.ticks;
    if (time.unit.base > NPY_FR_ns || unit.base > NPY_FR_ns) return {};
    if (from < to)
      return time.ticks % (to / from) ? std::nullopt : std::optional(time.ticks / (to / from));
    return __builtin_mul_overflow(time.ticks, from / to, &time.ticks) ? std::nullopt
                                                                      : std::optional(time.ticks);
  }
  Twofold<> number;
  if (!read_number(item.ptr(), number) || !(std::fabs(number.high) < 0x1p63)) return {};
  if (dtype->type_num == NPY_DOUBLE) {
    const double with_one_zero = number.high + 0.0;
    return number.low == 0 ? std::optional(read_as<std::int64_t>(&with_one_zero)) : std::nullopt;
  }
  const auto whole = static_cast<std::int64_t>(number.high);
  if (whole != number.high || (whole < 0 && PyTypeNum_ISUNSIGNED(dtype->type_num))) return {};
  return whole + static_cast<std::int64_t>(number.low);
}

void LabelCoder::find(const std::vector<KeySource>& keys, Index first, Index rows,
                      std::int32_t* codes) {
  const auto open = [](LabelIndex* index) { index->set_closed(false); };
  const std::unique_ptr<LabelIndex, decltype(open)> closed(index_.get(), open);
  closed->set_closed(true);
  encode(keys, first, rows, false, codes);
}

std::optional<std::int32_t> LabelCoder::find_one(py::handle label, bool is_tuple) const {
  PyObject* const object = label.ptr();
  if (is_tuple &&
      !(PyTuple_Check(object) && std::size_t(PyTuple_GET_SIZE(object)) == dtypes.size()))
    return {};
  std::int32_t code = -1;
  for (std::size_t k = 0; k < dtypes.size(); ++k) {
    PyObject* const item = is_tuple ? PyTuple_GET_ITEM(object, k) : object;
    const KeyIndex& key = index_->keys[k];
    std::int32_t own;
    if (key.is_text) {
      if (!PyUnicode_Check(item)) return {};
      std::forward_list<std::string> copies;
      own = key.texts.find(text_of_object(item, copies));
    } else {
      const std::optional<std::int64_t> bits = bits_in(as_descr(dtypes[k]), item);
      if (!bits) return {};
      own = key.integers.find(*bits);
    }
    code = k == 0 ? own : index_->find_extended(k, own, code);
  }
  return code;
}

}  // namespace pkafast
