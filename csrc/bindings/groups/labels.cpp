// Keys -> codes, and codes -> keys.
#include "calls/gil.hpp"
#include "groups/keys.hpp"

namespace pkafast {
namespace {

py::object decoded_text(std::string_view text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), text.size(), "surrogatepass");
  if (decoded || !PyErr_ExceptionMatches(PyExc_UnicodeDecodeError)) return checked(decoded);
  PyErr_Clear();
  bad_value("labels that are bytes must be UTF-8: decode them, or convert them with hex()");
}

template <class T, class Make>
py::object vector_from(npy_intp size, py::object dtype, Make make) {
  py::object array = new_array(1, &size, std::move(dtype));
  T* items = static_cast<T*>(PyArray_DATA(as_array(array)));
  for (npy_intp i = 0; i < size; ++i) items[i] = make(i);
  return array;
}

PyArrayObject* vector_of_objects(py::handle objects) {
  PyArrayObject* array = as_array(objects);
  if (PyArray_TYPE(array) != NPY_OBJECT || PyArray_NDIM(array) != 1)
    throw py::type_error("expected a vector of objects");
  return array;
}

py::object find_text(py::handle objects) {
  PyArrayObject* array = vector_of_objects(objects);
  return vector_from<bool>(PyArray_DIM(array, 0), dtype_of(NPY_BOOL), [&](Index i) {
    PyObject* item = read_as<PyObject*>(PyArray_GETPTR1(array, i));
    return item && (PyUnicode_Check(item) || PyBytes_Check(item));
  });
}

constexpr int kMostNesting = 32;

// It must come before a tuple is hashed or searched, which recurses without a limit.
void require_shallow(PyObject* label, int depth = 0) {
  if (!label || !PyTuple_Check(label)) return;
  if (depth == kMostNesting) bad_value("labels may be tuples nested at most {} deep", depth);
  for (Index i = 0; i < PyTuple_GET_SIZE(label); ++i)
    require_shallow(PyTuple_GET_ITEM(label, i), depth + 1);
}

void require_all_shallow(py::handle objects) {
  PyArrayObject* array = vector_of_objects(objects);
  for (Index i = 0; i < PyArray_DIM(array, 0); ++i)
    require_shallow(read_as<PyObject*>(PyArray_GETPTR1(array, i)));
}

}  // namespace

void KeySource::check_encoding() const {
  const auto check = [](std::string_view text) {
    if (std::any_of(text.begin(), text.end(), [](char byte) { return byte & 0x80; }))
      decoded_text(text);
  };
  for (Index i = 0; kind_ == texts && i < rows_; ++i) check(texts_->index->text(texts_->codes[i]));
  for (Index i = 0; kind_ == objects && i < rows_; ++i) {
    // Decoding may start the garbage collector, and so let another thread replace the item.
    const py::object item = held(read_as<PyObject*>(PyArray_GETPTR1(array_, i)));
    if (item && PyBytes_Check(item.ptr())) check(item.cast<std::string_view>());
  }
}

py::object KeySource::as_array_of_keys() const {
  if (kind_ != texts) return source_;
  return vector_from<PyObject*>(rows_, dtype(), [&](Index i) {
    return decoded_text(texts_->index->text(texts_->codes[i])).release().ptr();
  });
}

LabelIndex& LabelCoder::ready_for(const std::vector<KeySource>& keys) {
  if (!index_) {
    dictionaries_.resize(keys.size());
    index_ = std::make_shared<LabelIndex>(keys.size());
    for (std::size_t k = 0; k < keys.size(); ++k) {
      index_->keys[k].is_text = keys[k].is_text();
      dtypes.push_back(keys[k].dtype());
    }
  }
  require_size(keys.size(), index_->keys.size());
  for (std::size_t k = 0; k < keys.size(); ++k) {
    if (keys[k].is_text() != index_->keys[k].is_text)
      throw py::type_error("a key changed its kind");
    if (rows_to_come_) keys[k].suggest_span(index_->keys[k].integers, rows_to_come_);
  }
  return *index_;
}

std::vector<std::int32_t> LabelCoder::encode(const std::vector<KeySource>& keys, Index first,
                                             bool is_of_batch) {
  std::vector<std::int32_t> codes(keys.at(0).rows() - first + kCodesAhead);
  encode(keys, first, keys[0].rows() - first, is_of_batch, codes.data());
  return codes;
}

void LabelCoder::encode(const std::vector<KeySource>& keys, Index first, Index rows,
                        bool is_of_batch, std::int32_t* codes) {
  // An index that lasts must not keep anyone's data alive.
  std::vector<DictionaryCodes> passing(is_of_batch ? 0 : keys.size());
  std::vector<DictionaryCodes>& dictionaries = is_of_batch ? dictionaries_ : passing;
  prepare(keys, dictionaries);
  const ReleasedIfLarge released(is_of_batch && !need_gil(keys) ? rows * kWorkPerRow : 0);
  encode_prepared(keys, dictionaries, first, rows, codes);
}

void LabelCoder::prepare(const std::vector<KeySource>& keys,
                         std::vector<DictionaryCodes>& dictionaries) {
  ready_for(keys);
  for (std::size_t k = 0; k < keys.size(); ++k) keys[k].prepare(dictionaries[k]);
}

Index LabelCoder::bytes() const {
  Index total = index_ ? index_->bytes() : 0;
  for (const DictionaryCodes& dictionary : dictionaries_) total += 4 * dictionary.codes.size();
  return total;
}

void LabelCoder::encode_prepared(const std::vector<KeySource>& keys,
                                 std::vector<DictionaryCodes>& dictionaries, Index first,
                                 Index rows, std::int32_t* codes) {
  constexpr Index kAtOnce = IntegerIndex::kMostRows;
  LabelIndex& index = *index_;
  for (Index done = 0; done < rows; done += kAtOnce) {
    const Index count = std::min(kAtOnce, rows - done);
    keys[0].encode(index.keys[0], dictionaries[0], first + done, count, &codes[done]);
    for (std::size_t k = 1; k < keys.size(); ++k) {
      std::int32_t own[kAtOnce];
      keys[k].encode(index.keys[k], dictionaries[k], first + done, count, own);
      index.extend(k, own, count, &codes[done]);
    }
  }
}

std::vector<KeySource> LabelCoder::keys(const std::int32_t* codes, Index count) const {
  std::vector<KeySource> found;
  for (KeyIndex& key : index_->keys) {
    const auto code_of = [&, k = found.size()](Index i) { return index_->key_code(codes[i], k); };
    if (key.is_text) {
      Texts texts{{index_, &key.texts}, std::vector<std::int32_t>(count)};
      for (Index i = 0; i < count; ++i) texts.codes[i] = code_of(i);
      found.emplace_back(std::make_shared<Texts>(std::move(texts)));
    } else {
      found.emplace_back(vector_from<std::int64_t>(
          count, dtypes[found.size()], [&](Index i) { return key.integers.label(code_of(i)); }));
    }
  }
  return found;
}

void register_labels(py::module_& module) {
  py::class_<Texts, std::shared_ptr<Texts>>(module, "Texts");
  module.def("check_encoding", [](py::handle text) { KeySource(text).check_encoding(); });
  module.def("find_text", find_text);
  module.def("require_shallow", [](py::handle label) { require_shallow(label.ptr()); });
  module.def("require_all_shallow", require_all_shallow);
  module.attr("MAX_NESTING") = kMostNesting;
}

}  // namespace pkafast
