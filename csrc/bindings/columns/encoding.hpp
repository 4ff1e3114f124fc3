// How a column's values are stored, and how to get them out of an Arrow array.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "bindings.hpp"
#include "cells/memory.hpp"
#include "columns/arrow_structs.hpp"

namespace pkafast {

struct Encoding {
  enum Scheme {
    plain,
    bits,
    nulls,
    long_integers,
    text,
    fixed_bytes,
    uuids,
    dictionary,
    runs,
    lists,
    unreadable
  };

  Scheme kind = unreadable;
  // NumPy's number for the type of the decoded values, and their size.
  int type = NPY_VOID;
  Index size = 0;
  // The bytes of a stored integer, index, run end, text offset or fixed entry; 16 for a text's
  // view.
  Index width = 0;
  bool is_signed = true;
  // If so, text is decoded as bytes.
  bool is_binary = false;
  int decimal_places = 0;
  // The values in a row. Positions count values, so only lists make the two differ.
  Index span = 1;
  // A row's shape, and the values of a dictionary, of runs or of lists.
  std::vector<Index> row_shape;
  std::shared_ptr<const Encoding> inner;
  // Arrow's words for the type of the values. Times are decoded as integers.
  std::string format, extension, extension_metadata;

  static Encoding of(const arrow::Schema& schema);
  static Encoding of_numpy(int type, Index size);

  // The same, with long integers decoded as Python's, and not divided by their decimal places.
  Encoding unrounded() const;

  bool is_time() const { return format[0] == 't'; }
  bool holds_plain_text() const {
    return kind == text || (kind == dictionary && inner->kind == text);
  }
  bool holds_numbers() const { return kind != unreadable && type != NPY_OBJECT && !is_time(); }
};

inline bool bit_at(const char* bits, Index i) { return bits[i >> 3] >> (i & 7) & 1; }

// Entry i of an array of the encoding's stored integers.
inline Index integer_at(const Encoding& encoding, const char* integers, Index i) {
  const char* at = integers + i * encoding.width;
  const bool sign = encoding.is_signed;
  switch (encoding.width) {
    case 1:
      return sign ? Index{read_as<std::int8_t>(at)} : read_as<std::uint8_t>(at);
    case 2:
      return sign ? Index{read_as<std::int16_t>(at)} : read_as<std::uint16_t>(at);
    case 4:
      return sign ? Index{read_as<std::int32_t>(at)} : read_as<std::uint32_t>(at);
    default:
      return read_as<Index>(at);
  }
}

// Entry i of an array of text, which must not be null.
template <Index Width>
PKAFAST_INLINE std::string_view text_at(const arrow::Array& array, Index i) {
  const char* entry = array.buffer(1) + Width * (array.offset + i);
  if constexpr (Width != 16) {
    using Offset = std::conditional_t<Width == 4, std::int32_t, std::int64_t>;
    const Offset start = read_as<Offset>(entry);
    return {array.buffer(2) + start,
            static_cast<std::size_t>(read_as<Offset>(entry + Width) - start)};
  }
  // A view is a length, and then either up to 12 bytes, or a prefix, a buffer and an offset.
  const auto word = [&](int k) { return read_as<std::uint32_t>(entry + 4 * k); };
  return {word(0) <= 12 ? entry + 4 : array.buffer(2 + word(2)) + word(3), word(0)};
}

inline std::string_view text_at(const Encoding& encoding, const arrow::Array& array, Index i) {
  return encoding.width == 16  ? text_at<16>(array, i)
         : encoding.width == 8 ? text_at<8>(array, i)
                               : text_at<4>(array, i);
}

// Throws unless the array has the buffers and children that its encoding calls for. Returns whether
// any value may be null.
bool inspect(const Encoding& encoding, const arrow::Array& array);

// Writes `count` values from position `first`, and sets `hidden` for the null ones. That may be
// absent if there are none.
void decode(const Encoding& encoding, const arrow::Array& array, Index first, Index count,
            char* values, bool* hidden);

// Sets `hidden` for the values of null rows, each of which has `span` of them.
void hide_nulls(const arrow::Array& array, Index span, Index first, Index count, bool* hidden);

}  // namespace pkafast
