// Arrow arrays -> values as NumPy holds them.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "columns/encoding.hpp"

namespace pkafast {
namespace {

void require_of_array(bool holds, const char* fault) {
  if (!holds) throw py::value_error(std::string("the Arrow array is damaged: ") + fault);
}

// Two's complement, lowest word first.
long double long_integer_at(const Encoding& encoding, const char* integers, Index i) {
  if (encoding.width <= 8) return integer_at(encoding, integers, i);
  const char* words = integers + i * encoding.width;
  const bool negative = encoding.is_signed && read_as<std::int8_t>(words + encoding.width - 1) < 0;
  long double magnitude = 0;
  for (Index at = encoding.width - 8; at >= 0; at -= 8) {
    const auto word = read_as<std::uint64_t>(words + at);
    magnitude = magnitude * 0x1p64L + (negative ? ~word : word);
  }
  return negative ? -(magnitude + 1) : magnitude;
}

void decode_long_integers(const Encoding& encoding, const char* integers, Index first, Index count,
                          long double* values) {
  const int places = encoding.decimal_places;
  const long double power = std::pow(10.0L, std::abs(places));
  for (Index i = 0; i < count; ++i) {
    const long double whole = long_integer_at(encoding, integers, first + i);
    values[i] = places > 0 ? whole / power : whole * power;
  }
}

void decode_as_integer_objects(const Encoding& encoding, const char* integers, Index first,
                               Index count, PyObject** values) {
  for (Index i = 0; i < count; ++i) {
    const char* words = integers + (first + i) * encoding.width;
    Index at = std::max<Index>(0, encoding.width - 8);
    py::object whole = encoding.width <= 8  ? py::int_(integer_at(encoding, words, 0))
                       : encoding.is_signed ? py::int_(read_as<std::int64_t>(words + at))
                                            : py::int_(read_as<std::uint64_t>(words + at));
    for (at -= 8; at >= 0; at -= 8)
      whole = (whole << py::int_(64)) + py::int_(read_as<std::uint64_t>(words + at));
    Py_XSETREF(values[i], whole.release().ptr());
  }
}

// In lower case, as Python's str() gives it.
PyObject* text_of_uuid(const char* bytes) {
  char text[36], *end = text;
  for (int i = 0; i < 16; ++i) {
    if (i == 4 || i == 6 || i == 8 || i == 10) *end++ = '-';
    *end++ = "0123456789abcdef"[bytes[i] >> 4 & 15];
    *end++ = "0123456789abcdef"[bytes[i] & 15];
  }
  return PyUnicode_FromStringAndSize(text, sizeof text);
}

PyObject* object_at(const Encoding& encoding, const arrow::Array& array, Index i) {
  if (encoding.kind != Encoding::text) {
    const char* entry = array.buffer(1) + (array.offset + i) * encoding.width;
    return encoding.kind == Encoding::uuids ? text_of_uuid(entry)
                                            : PyBytes_FromStringAndSize(entry, encoding.width);
  }
  const std::string_view text = text_at(encoding, array, i);
  return encoding.is_binary ? PyBytes_FromStringAndSize(text.data(), text.size())
                            : PyUnicode_DecodeUTF8(text.data(), text.size(), "surrogateescape");
}

void decode_objects(const Encoding& encoding, const arrow::Array& array, Index first, Index count,
                    PyObject** values, const bool* hidden) {
  for (Index i = 0; i < count; ++i) {
    if (hidden && hidden[i]) continue;
    Py_XSETREF(values[i], object_at(encoding, array, first + i));
    if (!values[i]) throw py::error_already_set();
  }
}

template <Index Size>
void copy_entries(const char* entries, const Index* positions, Index count, char* values) {
  for (Index i = 0; i < count; ++i)
    std::memcpy(values + i * Size, entries + positions[i] * Size, Size);
}

// Decodes the entries at scattered positions, of which the hidden ones mean nothing.
void decode_at(const Encoding& encoding, const arrow::Array& array, const Index* positions,
               Index count, char* values, bool* hidden) {
  const Index size = encoding.size;
  if (encoding.kind == Encoding::plain && array.length > 0 && !array.validity()) {
    const auto copy = size == 8   ? copy_entries<8>
                      : size == 4 ? copy_entries<4>
                      : size == 2 ? copy_entries<2>
                                  : copy_entries<1>;
    return copy(array.buffer(1) + array.offset * size, positions, count, values);
  }
  for (Index i = 0; i < count; ++i) {
    if (hidden && hidden[i]) continue;
    decode(encoding, array, positions[i], 1, values + i * size, hidden ? hidden + i : nullptr);
  }
}

// locate(i) is where the i-th value lies in `entries`.
template <class Locate>
void decode_indirect(const Encoding& encoding, const arrow::Array& entries, Index count,
                     char* values, bool* hidden, Locate locate) {
  constexpr Index kAtOnce = 256;
  Index positions[kAtOnce];
  for (Index done = 0; done < count; done += kAtOnce) {
    const Index some = std::min(kAtOnce, count - done);
    for (Index i = 0; i < some; ++i) {
      const bool is_null = hidden && hidden[done + i];
      positions[i] = is_null ? 0 : locate(done + i);
      require_of_array(is_null || (positions[i] >= 0 && positions[i] < entries.length),
                       "an index points past its values");
    }
    decode_at(*encoding.inner, entries, positions, some, values + done * encoding.size,
              hidden ? hidden + done : nullptr);
  }
}

void decode_runs(const Encoding& encoding, const arrow::Array& array, Index first, Index count,
                 char* values, bool* hidden) {
  const arrow::Array& ends = *array.children[0];
  const auto has_ended = [&](Index run, Index position) {
    return run < ends.length && integer_at(encoding, ends.buffer(1), ends.offset + run) <= position;
  };
  Index run = 0;
  for (Index step = Index{1} << 61; step > 0; step /= 2) {
    if (has_ended(run + step - 1, first)) run += step;
  }
  decode_indirect(encoding, *array.children[1], count, values, hidden, [&](Index i) {
    while (has_ended(run, first + i)) ++run;
    return run;
  });
}

bool has_values(const arrow::Array& array, Index buffers) {
  return array.buffer_count >= buffers && (array.length == 0 || array.buffer(1));
}

}  // namespace

bool inspect(const Encoding& encoding, const arrow::Array& array) {
  const auto require = [](bool holds) { require_of_array(holds, "it lacks a buffer or a child"); };
  switch (encoding.kind) {
    case Encoding::unreadable:
    case Encoding::nulls:
      return true;
    case Encoding::dictionary:
      require(has_values(array, 2) && array.dictionary);
      return inspect(*encoding.inner, *array.dictionary) || array.validity();
    case Encoding::runs:
      require(array.child_count == 2 && has_values(*array.children[0], 2));
      return inspect(*encoding.inner, *array.children[1]);
    case Encoding::lists:
      require(array.child_count == 1 &&
              array.children[0]->length >= (array.offset + array.length) * encoding.row_shape[0]);
      return inspect(*encoding.inner, *array.children[0]) || array.validity();
    default:
      require(has_values(array, encoding.kind == Encoding::text ? 3 : 2));
      return array.validity();
  }
}

void hide_nulls(const arrow::Array& array, Index span, Index first, Index count, bool* hidden) {
  const char* valid = array.validity();
  if (!valid) return;
  if (span != 1) {
    for (Index row = first / span; row * span < first + count; ++row) {
      if (bit_at(valid, array.offset + row)) continue;
      std::fill(hidden + std::max<Index>(row * span - first, 0),
                hidden + std::min((row + 1) * span - first, count), true);
    }
    return;
  }
  first += array.offset;
  Index i = 0;
  for (; i < count && (first + i) % 8; ++i) hidden[i] |= !bit_at(valid, first + i);
  for (; i + 8 <= count; i += 8) {
    // Each byte keeps one bit of its own copy, and the addition carries that bit to its top.
    const std::uint64_t nulls = static_cast<std::uint8_t>(~valid[(first + i) / 8]);
    const std::uint64_t kept = nulls * 0x0101010101010101u & 0x8040201008040201u;
    const std::uint64_t flags = read_as<std::uint64_t>(hidden + i) |
                                ((kept + 0x7f7f7f7f7f7f7f7fu) >> 7 & 0x0101010101010101u);
    std::memcpy(hidden + i, &flags, 8);
  }
  for (; i < count; ++i) hidden[i] |= !bit_at(valid, first + i);
}

void decode(const Encoding& encoding, const arrow::Array& array, Index first, Index count,
            char* values, bool* hidden) {
  if (encoding.kind == Encoding::unreadable) throw py::type_error("the column cannot be read");
  if (encoding.kind == Encoding::nulls) {
    std::fill_n(hidden, count, true);
    return;
  }
  const Index at = array.offset * encoding.span + first;
  if (encoding.kind == Encoding::runs)
    return decode_runs(encoding, array, at, count, values, hidden);
  hide_nulls(array, encoding.span, first, count, hidden);
  switch (encoding.kind) {
    case Encoding::bits:
      for (Index i = 0; i < count; ++i) values[i] = bit_at(array.buffer(1), at + i);
      return;
    case Encoding::long_integers:
      if (encoding.type == NPY_OBJECT)
        return decode_as_integer_objects(encoding, array.buffer(1), at, count,
                                         reinterpret_cast<PyObject**>(values));
      return decode_long_integers(encoding, array.buffer(1), at, count,
                                  reinterpret_cast<long double*>(values));
    case Encoding::text:
    case Encoding::fixed_bytes:
    case Encoding::uuids:
      return decode_objects(encoding, array, first, count, reinterpret_cast<PyObject**>(values),
                            hidden);
    case Encoding::dictionary:
      return decode_indirect(encoding, *array.dictionary, count, values, hidden, [&](Index i) {
        return integer_at(encoding, array.buffer(1), at + i);
      });
    case Encoding::lists:
      return decode(*encoding.inner, *array.children[0], at, count, values, hidden);
    default:
      std::memcpy(values, array.buffer(1) + at * encoding.size, count * encoding.size);
  }
}

}  // namespace pkafast
