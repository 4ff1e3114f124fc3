// Arrow's schemas -> encodings.
#include "columns/encoding.hpp"

#include <cstdio>
#include <cstdlib>

namespace pkafast {
namespace {

// Metadata is a count of entries, and then keys and values, each behind its length.
std::string metadata_entry(const char* metadata, std::string_view wanted) {
  if (!metadata) return {};
  const auto number = [&] {
    const auto value = read_as<std::int32_t>(metadata);
    metadata += sizeof value;
    return value;
  };
  const auto text = [&] {
    const std::size_t length = number();
    const std::string_view value(metadata, length);
    metadata += length;
    return value;
  };
  for (int entries = number(); entries > 0; --entries) {
    const std::string_view key = text(), value = text();
    if (key == wanted) return std::string(value);
  }
  return {};
}

Encoding decoded_as(Encoding::Scheme kind, int type, Index size, Index width = 0) {
  Encoding encoding;
  encoding.kind = kind;
  encoding.type = type;
  encoding.size = size;
  encoding.width = width;
  return encoding;
}

Encoding long_integers(int bits, bool is_signed, int decimal_places = 0) {
  if (bits != 32 && bits != 64 && bits != 128 && bits != 256) return {};
  Encoding encoding =
      decoded_as(Encoding::long_integers, NPY_LONGDOUBLE, sizeof(long double), bits / 8);
  encoding.is_signed = is_signed;
  encoding.decimal_places = decimal_places;
  return encoding;
}

Encoding of_format(const std::string& format) {
  static constexpr struct {
    char letter;
    int type, size;
  } kPlain[] = {{'g', NPY_FLOAT64, 8}, {'l', NPY_INT64, 8},  {'f', NPY_FLOAT32, 4},
                {'i', NPY_INT32, 4},   {'s', NPY_INT16, 2},  {'c', NPY_INT8, 1},
                {'L', NPY_UINT64, 8},  {'I', NPY_UINT32, 4}, {'S', NPY_UINT16, 2},
                {'C', NPY_UINT8, 1},   {'e', NPY_HALF, 2}};
  for (const auto& [letter, type, size] : kPlain) {
    if (format.size() == 1 && format[0] == letter) return Encoding::of_numpy(type, size);
  }
  const auto objects = [&](Encoding::Scheme kind, Index width) {
    Encoding encoding = decoded_as(kind, NPY_OBJECT, sizeof(PyObject*), width);
    encoding.is_binary = format != "u" && format != "U" && format != "vu";
    return encoding;
  };
  if (format == "u" || format == "z") return objects(Encoding::text, 4);
  if (format == "U" || format == "Z") return objects(Encoding::text, 8);
  if (format == "vu" || format == "vz") return objects(Encoding::text, 16);
  if (int width; std::sscanf(format.c_str(), "w:%d", &width) == 1 && width > 0)
    return objects(Encoding::fixed_bytes, width);
  if (format == "b") return decoded_as(Encoding::bits, NPY_BOOL, 1);
  if (format == "n") return decoded_as(Encoding::nulls, NPY_DOUBLE, 8);
  if (format == "tdD" || format == "tts" || format == "ttm")
    return Encoding::of_numpy(NPY_INT32, 4);
  if (format.size() > 2 && format[0] == 't' && format[1] != 'i')
    return Encoding::of_numpy(NPY_INT64, 8);
  // Polars' own 128-bit integers.
  if (format == "_pli128" || format == "_plu128") return long_integers(128, format[3] == 'i');
  int digits, places, bits = 128;
  if (std::sscanf(format.c_str(), "d:%d,%d,%d", &digits, &places, &bits) >= 2)
    return long_integers(bits, true, places);
  return {};
}

Encoding around(Encoding::Scheme kind, const arrow::Schema& values) {
  const auto inner = std::make_shared<const Encoding>(Encoding::of(values));
  Encoding encoding = *inner;
  if (inner->kind != Encoding::unreadable) encoding.kind = kind;
  encoding.inner = inner;
  return encoding;
}

// Values that are found through integers: a dictionary's indices, or the ends of runs.
Encoding indirect(Encoding::Scheme kind, const char* integer_format, const arrow::Schema& values) {
  const Encoding integers = of_format(integer_format);
  Encoding encoding = around(kind, values);
  if (!PyTypeNum_ISINTEGER(integers.type) || !encoding.row_shape.empty())
    encoding.kind = Encoding::unreadable;
  encoding.width = integers.size;
  encoding.is_signed = PyTypeNum_ISSIGNED(integers.type);
  return encoding;
}

Encoding of_storage(const arrow::Schema& schema) {
  const std::string format = schema.format;
  if (schema.dictionary) return indirect(Encoding::dictionary, schema.format, *schema.dictionary);
  if (format == "+r" && schema.child_count == 2)
    return indirect(Encoding::runs, schema.children[0]->format, *schema.children[1]);
  if (format.rfind("+w:", 0) == 0 && schema.child_count == 1) {
    Encoding encoding = around(Encoding::lists, *schema.children[0]);
    const Index length = std::atoll(schema.format + 3);
    // An inner tensor's own shape would be lost.
    if (length < 0 || (!encoding.extension.empty() && !encoding.row_shape.empty()) ||
        __builtin_mul_overflow(encoding.span, length, &encoding.span))
      encoding.kind = Encoding::unreadable;
    encoding.row_shape.insert(encoding.row_shape.begin(), length);
    return encoding;
  }
  Encoding encoding = of_format(format);
  encoding.format = format;
  return encoding;
}

// An extension type's storage may mean anything, so only those known here are read.
void interpret_extension(Encoding& encoding) {
  const std::string &name = encoding.extension, &metadata = encoding.extension_metadata;
  const auto mentions = [&](const char* word) { return metadata.find(word) != std::string::npos; };
  if (name == "arrow.fixed_shape_tensor" && encoding.kind == Encoding::lists) return;
  if (name == "arrow.bool8" && encoding.format == "c" && encoding.kind == Encoding::plain) {
    encoding.type = NPY_BOOL;
  } else if (name == "arrow.opaque" && encoding.format == "w:16" && mentions("DuckDB") &&
             mentions("hugeint\"")) {
    encoding = long_integers(128, !mentions("uhugeint"));
  } else if (name == "arrow.uuid" && encoding.kind == Encoding::fixed_bytes &&
             encoding.width == 16) {
    encoding.kind = Encoding::uuids;
  } else if (name == "pandas.period" && encoding.format == "l") {
    encoding.format = "t";  // a time, though of no format that Arrow knows
  } else {
    encoding.kind = Encoding::unreadable;
  }
}

}  // namespace

Encoding Encoding::of_numpy(int type, Index size) { return decoded_as(plain, type, size); }

Encoding Encoding::unrounded() const {
  Encoding exact = *this;
  exact.type = NPY_OBJECT;
  exact.size = sizeof(PyObject*);
  if (inner) exact.inner = std::make_shared<const Encoding>(inner->unrounded());
  return exact;
}

Encoding Encoding::of(const arrow::Schema& schema) {
  Encoding encoding = of_storage(schema);
  std::string name = metadata_entry(schema.metadata, "ARROW:extension:name");
  if (name.empty() || (encoding.kind == unreadable && !encoding.extension.empty())) return encoding;
  encoding.extension = std::move(name);
  encoding.extension_metadata = metadata_entry(schema.metadata, "ARROW:extension:metadata");
  interpret_extension(encoding);
  return encoding;
}

}  // namespace pkafast
