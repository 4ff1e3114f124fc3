// Keys -> codes, and codes -> keys.
#include "calls/gil.hpp"
#include "groups/keys.hpp"

namespace pkafast {
namespace {

py::object decoded_text(std::string_view text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), text.size(), "surrogatepass");
  if (!decoded) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(decoded);
}

// Bytes that are not UTF-8 could be neither shown nor saved. The source is Texts, or an array.
void check_encoding(py::handle source) {
  const auto check = [](std::string_view text) {
    if (std::any_of(text.begin(), text.end(), [](char byte) { return byte & 0x80; }))
      decoded_text(text);
  };
  if (py::isinstance<Texts>(source)) {
    const Texts& texts = source.cast<const Texts&>();
    for (std::int32_t code : texts.codes) check(texts.index->text(code));
  } else if (PyArray_Check(source.ptr()) && PyArray_TYPE(as_array(source)) == NPY_OBJECT) {
    for (py::handle item : source) {
      if (PyBytes_Check(item.ptr())) check(item.cast<std::string_view>());
    }
  }
}

py::object as_objects(const Texts& texts) {
  const npy_intp size = texts.codes.size();
  py::object array = new_array(1, &size, NPY_OBJECT);
  auto** items = static_cast<PyObject**>(PyArray_DATA(as_array(array)));
  for (npy_intp i = 0; i < size; ++i)
    Py_XSETREF(items[i], decoded_text(texts.index->text(texts.codes[i])).release().ptr());
  return array;
}

template <class T, class Make>
py::object vector_from(npy_intp size, int type, Make make) {
  py::object array = new_array(1, &size, type);
  T* items = static_cast<T*>(PyArray_DATA(as_array(array)));
  for (npy_intp i = 0; i < size; ++i) items[i] = make(i);
  return array;
}

// Integers that sort as the texts do.
py::object ranks_of(const Texts& texts) {
  const std::vector<std::int32_t>& sorted = texts.index->sorted();
  std::vector<std::int32_t> ranks(sorted.size());
  for (std::size_t i = 0; i < sorted.size(); ++i) ranks[sorted[i]] = static_cast<std::int32_t>(i);
  return vector_from<std::int64_t>(texts.codes.size(), NPY_INT64,
                                   [&](Index i) { return ranks[texts.codes[i]]; });
}

py::object find_text(py::handle objects) {
  PyArrayObject* array = as_array(objects);
  if (PyArray_TYPE(array) != NPY_OBJECT || PyArray_NDIM(array) != 1)
    throw py::type_error("expected a vector of objects");
  return vector_from<bool>(PyArray_DIM(array, 0), NPY_BOOL, [&](Index i) {
    PyObject* item = read_as<PyObject*>(PyArray_GETPTR1(array, i));
    return item && (PyUnicode_Check(item) || PyBytes_Check(item));
  });
}

}  // namespace

std::vector<KeySource> key_sources(const py::sequence& keys) {
  std::vector<KeySource> sources;
  for (py::handle key : keys) {
    const auto pair = key.cast<py::tuple>();
    sources.emplace_back(pair[0], pair[1]);
    require_size(sources.back().rows(), sources[0].rows());
  }
  if (sources.empty()) throw py::value_error("labels need at least one key");
  return sources;
}

LabelIndex& Labels::ready_for(const std::vector<KeySource>& keys) {
  if (!index_) {
    dictionaries_.resize(keys.size());
    index_ = std::make_unique<LabelIndex>(keys.size());
    for (std::size_t k = 0; k < keys.size(); ++k) {
      index_->keys[k].is_text = keys[k].is_text();
      if (rows_to_come_) keys[k].suggest_span(index_->keys[k].integers, rows_to_come_);
    }
  }
  require_size(keys.size(), index_->keys.size());
  for (std::size_t k = 0; k < keys.size(); ++k) {
    if (keys[k].is_text() != index_->keys[k].is_text)
      throw py::type_error("a key changed its kind");
  }
  return *index_;
}

std::vector<std::int32_t> Labels::encode(const std::vector<KeySource>& keys, Index first,
                                         bool is_of_batch) {
  constexpr Index kAtOnce = IntegerIndex::kMostRows;
  LabelIndex& index = ready_for(keys);
  // An index that lasts must not keep anyone's data alive.
  std::vector<DictionaryCodes> passing(is_of_batch ? 0 : keys.size());
  std::vector<DictionaryCodes>& dictionaries = is_of_batch ? dictionaries_ : passing;
  bool keeps_gil = !is_of_batch;
  for (std::size_t k = 0; k < keys.size(); ++k) {
    keys[k].prepare(dictionaries[k]);
    keeps_gil |= keys[k].needs_gil();
  }
  const Index rows = keys[0].rows() - first;
  std::vector<std::int32_t> codes(rows + kCodesAhead);
  const ReleasedIfLarge released(keeps_gil ? 0 : rows * kWorkPerRow);
  for (Index done = 0; done < rows; done += kAtOnce) {
    const Index count = std::min(kAtOnce, rows - done);
    keys[0].encode(index.keys[0], dictionaries[0], first + done, count, &codes[done]);
    for (std::size_t k = 1; k < keys.size(); ++k) {
      std::int32_t own[kAtOnce];
      keys[k].encode(index.keys[k], dictionaries[k], first + done, count, own);
      index.extend(k, own, count, &codes[done]);
    }
  }
  return codes;
}

py::object Labels::key(py::handle self, std::size_t k, const std::int32_t* codes,
                       Index count) const {
  if (!index_) throw py::value_error("there are no labels");
  KeyIndex& key = index_->keys.at(k);
  const auto code_of = [&](Index i) { return index_->key_code(codes ? codes[i] : i, k); };
  if (!key.is_text)
    return vector_from<std::int64_t>(count, NPY_INT64,
                                     [&](Index i) { return key.integers.label(code_of(i)); });
  Texts texts{py::reinterpret_borrow<py::object>(self), &key.texts,
              std::vector<std::int32_t>(count)};
  for (Index i = 0; i < count; ++i) texts.codes[i] = code_of(i);
  return py::cast(std::move(texts));
}

void register_labels(py::module_& module) {
  py::class_<Texts>(module, "Texts")
      .def("__len__", [](const Texts& texts) { return texts.codes.size(); })
      .def("as_objects", as_objects)
      .def("ranks", ranks_of);
  module.def("check_encoding", check_encoding);
  module.def("find_text", find_text);
}

}  // namespace pkafast
