// Reads keys where they lie.
#include "groups/keys.hpp"

#include "columns/columns.hpp"
#include "walk/elements.hpp"

namespace pkafast {
namespace {

constexpr Index kTextsAtOnce = TextIndex::kMostRows;
// Integers within this range are looked up directly, in at most 4 MB for each feature.
constexpr Index kWidestSpan = Index{1} << 17;

// A null pointer would mean that the text is missing.
std::string_view present(const char* data, std::size_t length) {
  return {length ? data : "", length};
}

std::string_view present(std::string_view text) { return present(text.data(), text.size()); }

// Lone surrogates, which Python allows, are encoded like any other code point.
char* write_utf8(std::uint32_t point, char* to) {
  if (point < 0x80) {
    *to = static_cast<char>(point);
    return to + 1;
  }
  const int more = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  *to++ = static_cast<char>(0xff80 >> more | point >> 6 * more);
  for (int i = more - 1; i >= 0; --i) *to++ = static_cast<char>(0x80 | (point >> 6 * i & 0x3f));
  return to;
}

// Null if the entry is.
std::string_view arrow_text_at(const Encoding& encoding, const arrow::Array& array, Index i) {
  const char* valid = array.validity();
  return valid && !bit_at(valid, array.offset + i) ? std::string_view{}
                                                   : present(text_at(encoding, array, i));
}

template <Index Width>
void find_texts(const arrow::Array array, Index first, Index count, std::string_view* found) {
  const char* valid = array.validity();
  for (Index i = 0; i < count; ++i) {
    const bool is_null = valid && !bit_at(valid, array.offset + first + i);
    found[i] = is_null ? std::string_view{} : present(text_at<Width>(array, first + i));
  }
}

// Arrays may share any of their buffers, as text and its upper case share their offsets.
bool are_one_array(const arrow::Array& a, const arrow::Array& b) {
  return a.offset == b.offset && a.length == b.length && a.validity() == b.validity() &&
         std::equal(a.buffers, a.buffers + a.buffer_count, b.buffers, b.buffers + b.buffer_count);
}

// Looks each entry up when it is first used.
void encode_dictionary(TextIndex& index, DictionaryCodes& known, const Encoding& encoding,
                       const arrow::Array& array, Index first, Index count, Index rows_in_all,
                       std::int32_t* codes) {
  const arrow::Array& entries = *array.dictionary;
  // A table of codes for far more entries than rows would cost more than it saves.
  const bool remembers = entries.length <= 4 * rows_in_all + 1024;
  if (remembers && !(known.entries && are_one_array(*known.entries, entries))) {
    known.codes.assign(entries.length, kNotLookedUp);
    known.entries = &entries;
  }
  std::string_view texts[kTextsAtOnce];
  std::int32_t found[kTextsAtOnce];
  Index rows[kTextsAtOnce], positions[kTextsAtOnce], wanted = 0;
  const char* valid = array.validity();
  for (Index i = 0; i < count; ++i) {
    const Index at = array.offset + first + i;
    codes[i] = -1;
    if (valid && !bit_at(valid, at)) continue;
    const Index entry = integer_at(encoding, array.buffer(1), at);
    if (entry < 0 || entry >= entries.length)
      throw py::value_error("the Arrow array is damaged: an index points past its values");
    codes[i] = remembers ? known.codes[entry] : kNotLookedUp;
    if (codes[i] != kNotLookedUp) continue;
    rows[wanted] = i;
    positions[wanted] = entry;
    texts[wanted++] = arrow_text_at(*encoding.inner, entries, entry);
  }
  index.encode(texts, wanted, found);
  for (Index k = 0; k < wanted; ++k) {
    codes[rows[k]] = found[k];
    if (remembers) known.codes[positions[k]] = found[k];
  }
}

}  // namespace

std::string_view text_of_object(PyObject* object, std::forward_list<std::string>& copies) {
  if (object && PyBytes_Check(object))
    return present(PyBytes_AS_STRING(object), PyBytes_GET_SIZE(object));
  if (!object || !PyUnicode_Check(object)) throw py::type_error("expected text");
  const void* data = PyUnicode_DATA(object);
  const Py_ssize_t length = PyUnicode_GET_LENGTH(object);
  if (PyUnicode_IS_ASCII(object)) return present(static_cast<const char*>(data), length);
  std::string& copy = copies.emplace_front(4 * length, '\0');
  char* end = copy.data();
  for (Py_ssize_t i = 0; i < length; ++i)
    end = write_utf8(PyUnicode_READ(PyUnicode_KIND(object), data, i), end);
  return present(copy.data(), end - copy.data());
}

KeySource::KeySource(py::handle data, py::handle missing)
    : source_(held(data)), mask_(held(missing)) {
  if (PyArray_Check(data.ptr())) {
    array_ = as_array(data);
    const int type = PyArray_TYPE(array_);
    kind_ = type == NPY_OBJECT    ? objects
            : type == NPY_STRING  ? bytes
            : type == NPY_UNICODE ? code_points
            : type == NPY_VSTRING ? numpy_strings
                                  : numbers;
    if (PyArray_NDIM(array_) != 1 ||
        (kind_ == numbers ? !holds_keys(array_) : PyArray_ISBYTESWAPPED(array_)))
      throw py::type_error("expected a vector of numbers, times or native text");
    rows_ = PyArray_DIM(array_, 0);
  } else if (PyTuple_Check(data.ptr())) {
    const auto parts = py::reinterpret_borrow<py::tuple>(data);
    source_ = parts[0];
    const Columns& columns = source_.cast<const Columns&>();
    kind_ = arrow_text;
    column_ = &columns.columns.at(0);
    first_row_ = parts[1].cast<Index>();
    rows_ = parts[2].cast<Index>();
    if (!column_->encoding.holds_plain_text() || first_row_ < 0 || rows_ < 0 ||
        first_row_ + rows_ > columns.rows)
      throw py::value_error("no such text");
  } else {
    kind_ = texts;
    texts_ = data.cast<std::shared_ptr<Texts>>();
    rows_ = texts_->codes.size();
  }
  if (missing.is_none()) return;
  PyArrayObject* mask = as_array(missing);
  if (!array_ || PyArray_TYPE(mask) != NPY_BOOL || !PyArray_ISCARRAY_RO(mask))
    throw py::type_error("expected a contiguous mask for an array");
  require_size(PyArray_SIZE(mask), rows_);
  missing_ = static_cast<const bool*>(PyArray_DATA(mask));
}

const std::int64_t* KeySource::plain_integers() const {
  const bool is_plain = kind_ == numbers && PyArray_ISINTEGER(array_) && !missing_ &&
                        PyArray_ITEMSIZE(array_) == 8 && PyArray_ISCARRAY_RO(array_);
  return is_plain ? static_cast<const std::int64_t*>(PyArray_DATA(array_)) : nullptr;
}

const TextIndex* KeySource::whole_index() const {
  if (kind_ != texts || rows_ != texts_->index->size()) return nullptr;
  for (Index i = 0; i < rows_; ++i) {
    if (texts_->codes[i] != i) return nullptr;
  }
  return texts_->index.get();
}

void KeySource::read_numbers(Index first, Index step, Index count, std::int64_t* values,
                             bool* missing) const {
  const bool are_times = PyArray_ISDATETIME(array_), is_swapped = PyArray_ISBYTESWAPPED(array_);
  const Index stride = PyArray_STRIDE(array_, 0);
  const char* const data = PyArray_BYTES(array_) + first * stride;
  Type type = Type::int64;
  kernel_type(PyArray_TYPE(array_), PyArray_ITEMSIZE(array_), type);
  for (Index i = 0; i < count; ++i) missing[i] = missing_ && missing_[first + i * step];
  with_type(type, [&](auto element) {
    using T = decltype(element);
    for (Index i = 0; i < count; ++i) {
      const T x = is_swapped ? read_element<T, true>(data + i * step * stride)
                             : read_as<T>(data + i * step * stride);
      if constexpr (std::is_integral_v<T>) {
        values[i] = x;
      } else if (const double real = to_double(x); std::is_same_v<T, Boolean>) {
        values[i] = real;
      } else {
        const double with_one_zero = real + 0.0;
        values[i] = read_as<std::int64_t>(&with_one_zero);
        if (real != real) {
          saw_nan |= !missing[i];
          missing[i] = true;
        }
      }
    }
  });
  for (Index i = 0; are_times && i < count; ++i) missing[i] |= values[i] == INT64_MIN;
}

py::object KeySource::dtype() const {
  if (is_text()) return dtype_of(NPY_OBJECT);
  if (PyArray_ISDATETIME(array_))
    return checked(PyArray_DescrNewByteorder(PyArray_DESCR(array_), NPY_NATIVE));
  const bool is_large = PyArray_ISUNSIGNED(array_) && PyArray_ITEMSIZE(array_) == 8;
  return dtype_of(PyArray_ISFLOAT(array_) ? NPY_DOUBLE : is_large ? NPY_UINT64 : NPY_INT64);
}

void KeySource::suggest_span(IntegerIndex& index, Index rows_to_come) const {
  constexpr Index kSamples = 512;
  if (kind_ != numbers || rows_ == 0) return;
  std::int64_t sample[kSamples], low = INT64_MAX, high = INT64_MIN;
  const Index step = rows_ <= 64 ? 1 : rows_ / std::clamp<Index>(rows_ / 8, 64, kSamples) | 1;
  const Index count = std::min(kSamples, (rows_ + step - 1) / step);
  bool missing[kSamples];
  read_numbers(0, step, count, sample, missing);
  for (Index i = 0; i < count; ++i) {
    if (!missing[i]) {
      low = std::min(low, sample[i]);
      high = std::max(high, sample[i]);
    }
  }
  constexpr std::int64_t kFar = std::int64_t{1} << 61;
  if (low > high || low < -kFar || high > kFar || high - low > kWidestSpan) return;
  const Index margin = (high - low) / count * 8 + 2;
  index.cover(low - margin, high - low + 2 * margin, std::min(kWidestSpan, 256 + 4 * rows_to_come));
}

void KeySource::prepare(DictionaryCodes& dictionary) const {
  // A dictionary is known by its addresses, which must not be given to another.
  if (kind_ != arrow_text || dictionary.owner.is(source_)) return;
  dictionary = {};
  dictionary.owner = source_;
}

void KeySource::encode(KeyIndex& index, DictionaryCodes& dictionary, Index first, Index count,
                       std::int32_t* codes) const {
  if (const std::int64_t* plain = plain_integers())
    return index.integers.encode(plain + first, nullptr, count, codes);
  if (kind_ == numbers) {
    std::int64_t copy[IntegerIndex::kMostRows];
    bool missing[IntegerIndex::kMostRows];
    read_numbers(first, 1, count, copy, missing);
    return index.integers.encode(copy, std::memchr(missing, true, count) ? missing : nullptr, count,
                                 codes);
  }
  for (Index done = 0; done < count; done += kTextsAtOnce) {
    const Index some = std::min(kTextsAtOnce, count - done);
    if (kind_ == arrow_text) {
      encode_arrow(index.texts, dictionary, first_row_ + first + done, some, codes + done);
    } else {
      encode_array(index.texts, first + done, some, codes + done);
    }
  }
}

void KeySource::encode_array(TextIndex& index, Index first, Index count,
                             std::int32_t* codes) const {
  std::string_view found[kTextsAtOnce];
  if (kind_ == texts) {
    for (Index i = 0; i < count; ++i) found[i] = texts_->index->text(texts_->codes[first + i]);
    return index.encode(found, count, codes);
  }
  const Index stride = PyArray_STRIDE(array_, 0), size = PyArray_ITEMSIZE(array_);
  const auto each = [&](auto text_of) {
    const char* const items = PyArray_BYTES(array_) + first * stride;
    for (Index i = 0; i < count; ++i) {
      if (!missing_ || !missing_[first + i]) found[i] = text_of(items + i * stride);
    }
    index.encode(found, count, codes);
  };
  if (kind_ == objects) {
    std::forward_list<std::string> copies;
    each([&](const char* item) { return text_of_object(read_as<PyObject*>(item), copies); });
  } else if (kind_ == bytes) {
    each([&](const char* item) {
      const std::string_view padded(item, size);
      return present(item, padded.find_last_not_of('\0') + 1);
    });
  } else if (kind_ == code_points) {
    const std::unique_ptr<char[]> copies(new char[count * size + 1]);
    char* end = copies.get();
    each([&](const char* item) {
      Index length = size / 4;
      while (length > 0 && read_as<std::uint32_t>(item + 4 * (length - 1)) == 0) --length;
      const char* start = end;
      for (Index k = 0; k < length; ++k)
        end = write_utf8(read_as<std::uint32_t>(item + 4 * k), end);
      return present(start, end - start);
    });
  } else {
    auto* dtype = reinterpret_cast<PyArray_StringDTypeObject*>(PyArray_DESCR(array_));
    const auto release = [](npy_string_allocator* held) { NpyString_release_allocator(held); };
    const std::unique_ptr<npy_string_allocator, decltype(release)> allocator(
        NpyString_acquire_allocator(dtype), release);
    each([&](const char* item) {
      npy_static_string text{};
      const int status = NpyString_load(
          allocator.get(), reinterpret_cast<const npy_packed_static_string*>(item), &text);
      if (status < 0) throw py::value_error("a string cannot be read");
      if (status == 0) return present(text.buf, text.size);
      // A null is missing only if NumPy shows it as an object that is not text.
      if (dtype->na_object && !dtype->has_string_na) return std::string_view{};
      return present(dtype->default_string.buf, dtype->default_string.size);
    });
  }
}

void KeySource::encode_arrow(TextIndex& index, DictionaryCodes& dictionary, Index first,
                             Index count, std::int32_t* codes) const {
  const Encoding& encoding = column_->encoding;
  column_->each_stretch(first, count, [&](const Chunk& chunk, Index from, Index some, Index done) {
    const Index at = chunk.first + from;
    if (encoding.kind == Encoding::dictionary) {
      encode_dictionary(index, dictionary, encoding, *chunk.array, at, some,
                        std::min(chunk.length, 8 * rows_), codes + done);
    } else {
      std::string_view found[kTextsAtOnce];
      const auto find = encoding.width == 16  ? find_texts<16>
                        : encoding.width == 8 ? find_texts<8>
                                              : find_texts<4>;
      find(*chunk.array, at, some, found);
      index.encode(found, some, codes + done);
    }
    for (Index i = 0; chunk.rows && i < some; ++i) {
      if (!bit_at(chunk.rows->validity(), chunk.rows->offset + from + i)) codes[done + i] = -1;
    }
  });
}

}  // namespace pkafast
