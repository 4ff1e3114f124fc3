#include "groups/row_keys.hpp"

#include "calls/entry.hpp"
#include "input/lists.hpp"
#include "input/opened.hpp"
#include "input/times.hpp"

namespace pkafast {
namespace {

bool are_text(PyObject* const* items, Index count) {
  return std::all_of(items, items + count,
                     [](PyObject* item) { return item && PyUnicode_CheckExact(item); });
}

bool starts_with_text(py::handle list) {
  const Items items(list);
  return items.size() > 0 && are_text(items.begin(), 1);
}

// Null unless all the items are text.
py::object array_of_text(py::handle list) {
  const npy_intp count = PySequence_Fast_GET_SIZE(list.ptr());
  if (!starts_with_text(list)) return {};
  // NumPy lets other threads run while it clears an array, so the items are looked at after that.
  py::object array = new_array(1, &count, NPY_OBJECT);
  const Items items(list);
  if (items.size() != count) refuse_changed_input();
  if (!are_text(items.begin(), count)) return {};
  std::transform(items.begin(), items.end(), static_cast<PyObject**>(PyArray_DATA(as_array(array))),
                 [](PyObject* item) { return Py_NewRef(item); });
  return array;
}

}  // namespace

py::object plain_labels(py::handle given) {
  if (py::object text = is_short_list(given) ? array_of_text(given) : py::object()) return text;
  py::object found = plain_numbers_or_times(given);
  PyArrayObject* array = found ? as_array(found) : nullptr;
  if (!array || PyArray_NDIM(array) != 1) return {};
  if (holds_keys(array)) return found;
  const bool is_text =
      PyArray_ISOBJECT(array)
          ? PyArray_ISCARRAY_RO(array) &&
                are_text(static_cast<PyObject**>(PyArray_DATA(array)), PyArray_SIZE(array))
          : (PyArray_ISSTRING(array) || PyArray_TYPE(array) == NPY_VSTRING) &&
                PyArray_ISNOTSWAPPED(array);
  return is_text ? found : py::object();
}

std::vector<KeySource> keys_from(py::handle sources) {
  std::vector<KeySource> keys;
  for (const py::handle source : sources) {
    keys.emplace_back(source);
    require_size(keys.back().rows(), keys[0].rows());
  }
  return keys;
}

void require_labels(const Data& labels, Index rows, const char* name) {
  if (labels.rank() != 1 || labels.length(0) != rows)
    bad_value("there are {} rows of values, but {} has shape {}", rows, name,
              as_tuple(labels.shape()));
}

RowKeys::RowKeys(const Data& labels, int rank, bool in_pieces, bool refuses_nan) : labels_(labels) {
  const bool are_at_hand = !labels.is_container() || labels.piece();
  if (!are_at_hand || labels.length(0) > kLongestList || in_pieces)
    reader_ = python::new_row_labels(labels.object(), rank, refuses_nan);
}

void RowKeys::allow_long_pieces() const {
  if (reader_) python::allow_long_pieces(reader_);
}

void RowKeys::expect_trim() const {
  if (reader_) python::expect_trim(reader_);
}

std::vector<KeySource> RowKeys::of(py::handle read) const {
  std::vector<KeySource> keys;
  const auto add = [&](py::handle raw) { keys.emplace_back(item_of(raw, 0), item_of(raw, 1)); };
  if (reader_) {
    if (read.is_none()) return keys;
    for (const py::handle raw : read) add(raw);
  } else if (labels_.is_container()) {
    add(labels_.piece());
  } else {
    keys.emplace_back(labels_.object());
  }
  return keys;
}

bool RowKeys::encode_all(LabelCoder& raw, std::int32_t* codes) const {
  const Index rows = labels_.length(0);
  Index done = 0;
  bool saw_nan = false;
  const auto encode = [&](const std::vector<KeySource>& some) {
    const Index count = some.at(0).rows();
    if (count > rows - done) refuse_changed_input();
    raw.encode(some, 0, count, true, codes + done);
    saw_nan |= any_was_nan(some);
    done += count;
  };
  if (rows > 0) each(encode);
  require_size(done, rows);
  return saw_nan;
}

py::object RowKeys::decode(std::vector<KeySource>& keys, py::object* heading) const {
  if (!reader_) {
    // Text and int64 have that form already.
    keys[0].check_encoding();
    if (!keys[0].is_text() && !keys[0].dtype().is(dtype_of(NPY_INT64)))
      keys[0] = KeySource(python::canonical(keys[0].object()));
    return py::none();
  }
  py::list raw;
  for (const KeySource& key : keys) raw.append(key.object());
  const py::handle before = heading ? *heading : blank_heading();
  const py::object decoded = python::decode_labels(reader_, raw, before);
  keys = keys_from(item_of(decoded, 0));
  if (heading) *heading = item_of(decoded, 2);
  return item_of(decoded, 1);
}

void register_row_keys(py::module_& module) {
  define<plain_or_none<plain_labels>>(module, "plain_labels");
}

}  // namespace pkafast
