// Keys as Python hands them over, and the index that turns them into codes.
#pragma once

#include <forward_list>
#include <optional>

#include "columns/arrow_structs.hpp"
#include "groups/groups.hpp"
#include "groups/label_index.hpp"
#include "input/arrays.hpp"

namespace pkafast {

// In a table of codes, where -1 means none.
constexpr std::int32_t kNotLookedUp = -2;

// A labelled row takes about as long as this many plain values.
constexpr Index kWorkPerRow = 8;

// Some of the texts of an index.
struct Texts {
  std::shared_ptr<TextIndex> index;
  std::vector<std::int32_t> codes;
};

// The codes that the entries of the latest Arrow dictionary have had so far.
struct DictionaryCodes {
  const arrow::Array* entries = nullptr;  // which `owner` keeps alive
  std::vector<std::int32_t> codes;
  py::object owner;
};

// The UTF-8 of str or bytes. Text that is not ASCII is encoded into `copies`, where Python would
// keep a copy for good.
std::string_view text_of_object(PyObject* object, std::forward_list<std::string>& copies);

// The bits of a number or a time in a 64-bit dtype, if that plainly holds it.
std::optional<std::int64_t> bits_in(PyArray_Descr* dtype, py::handle item);

// Whether 64 bits hold each of its numbers or times.
inline bool holds_keys(PyArrayObject* array) {
  return PyArray_ISDATETIME(array) || (PyArray_ISNUMBER(array) && !PyArray_ISCOMPLEX(array) &&
                                       PyArray_TYPE(array) != NPY_LONGDOUBLE);
}

// One key of some rows: an array of numbers, of times, of text or of objects that are text; Texts;
// or Arrow text, as its Columns, its first row and its length. NaN and NaT are missing.
class KeySource {
 public:
  explicit KeySource(py::handle data, py::handle missing = Py_None);
  explicit KeySource(std::shared_ptr<Texts> own)
      : kind_(texts), rows_(own->codes.size()), texts_(std::move(own)) {}

  // The array or the Texts.
  py::object object() const { return source_ ? source_ : py::cast(texts_); }
  // What holds such keys in 64 bits: int64, uint64, float64 or a time. For text, it is object.
  py::object dtype() const;
  // Throws unless all the text is UTF-8, since other bytes could be neither shown nor saved.
  void check_encoding() const;
  // The same keys as an ndarray.
  py::object as_array_of_keys() const;

  bool is_text() const { return kind_ != numbers; }
  // Whether encoding may wait for NumPy's lock on the strings, and so let other threads run.
  bool may_wait() const { return kIsFreeThreaded && kind_ == numpy_strings; }
  bool needs_gil() const { return kind_ == objects || (kind_ == numpy_strings && !may_wait()); }
  Index rows() const { return rows_; }
  // Null unless they are adjacent 64-bit integers, none of them missing.
  const std::int64_t* plain_integers() const;

  // Null unless they are all the texts of an index, in its order.
  const TextIndex* whole_index() const;

  // Lets an empty index look nearby integers up directly, if they seem to lie close together.
  void suggest_span(IntegerIndex& index, Index rows_to_come) const;

  // Needs the GIL.
  void prepare(DictionaryCodes& dictionary) const;
  // At most IntegerIndex::kMostRows. A missing key gets -1.
  void encode(KeyIndex& index, DictionaryCodes& dictionary, Index first, Index count,
              std::int32_t* codes) const;

  // Whether encoding has met a NaN that was not hidden.
  mutable bool saw_nan = false;

 private:
  enum Form { numbers, objects, bytes, code_points, numpy_strings, texts, arrow_text };

  // Writes their bits, and whether each is missing.
  void read_numbers(Index first, Index step, Index count, std::int64_t* values,
                    bool* missing) const;
  void encode_array(TextIndex& index, Index first, Index count, std::int32_t* codes) const;
  void encode_arrow(TextIndex& index, DictionaryCodes& dictionary, Index first, Index count,
                    std::int32_t* codes) const;

  Form kind_;
  Index rows_, first_row_ = 0;
  py::object source_, mask_;
  PyArrayObject* array_ = nullptr;
  const bool* missing_ = nullptr;
  std::shared_ptr<Texts> texts_;
  const struct Column* column_ = nullptr;
};

inline bool need_gil(const std::vector<KeySource>& keys) {
  return std::any_of(keys.begin(), keys.end(),
                     [](const KeySource& key) { return key.needs_gil(); });
}

// For keys that have been encoded.
inline bool any_was_nan(const std::vector<KeySource>& keys) {
  return std::any_of(keys.begin(), keys.end(), [](const KeySource& key) { return key.saw_nan; });
}

// Turns the keys of rows into the codes of an index, and codes back into keys.
class LabelCoder {
 public:
  // If there are `rows_to_come`, integers may get codes that no label has.
  explicit LabelCoder(Index rows_to_come = 0) : rows_to_come_(rows_to_come) {}
  // Works on an index that has been made for the keys.
  explicit LabelCoder(std::shared_ptr<LabelIndex> index) : index_(std::move(index)) {}

  Index size() const { return index_ ? index_->size() : 0; }
  LabelIndex* index() const { return index_.get(); }

  // Makes the index, if these are the first keys, and checks that they fit it.
  LabelIndex& ready_for(const std::vector<KeySource>& keys);

  // Returns the codes of the rows from `first` on, followed by kCodesAhead zeros. The index of one
  // batch is not shared, so other threads may run meanwhile.
  std::vector<std::int32_t> encode(const std::vector<KeySource>& keys, Index first,
                                   bool is_of_batch);
  // The same for a number of rows, with no zeros.
  void encode(const std::vector<KeySource>& keys, Index first, Index rows, bool is_of_batch,
              std::int32_t* codes);

  // The two steps of that, for a batch. Only the first touches Python's objects. The second needs
  // the GIL to be held, by any thread, if a key does.
  void prepare(const std::vector<KeySource>& keys) { prepare(keys, dictionaries_); }
  void encode_prepared(const std::vector<KeySource>& keys, Index first, Index rows,
                       std::int32_t* codes) {
    encode_prepared(keys, dictionaries_, first, rows, codes);
  }
  // The memory that it takes.
  Index bytes() const;

  // Writes the codes of the labels that it has, and -1 for the others.
  void find(const std::vector<KeySource>& keys, Index first, Index rows, std::int32_t* codes);
  // The same for one label, if its keys are plainly of these dtypes. A tuple has one for each.
  std::optional<std::int32_t> find_one(py::handle label, bool is_tuple) const;

  // The keys of the labels with these codes.
  std::vector<KeySource> keys(const std::int32_t* codes, Index count) const;

  // Of each key.
  std::vector<py::object> dtypes;

 private:
  void prepare(const std::vector<KeySource>& keys, std::vector<DictionaryCodes>& dictionaries);
  void encode_prepared(const std::vector<KeySource>& keys,
                       std::vector<DictionaryCodes>& dictionaries, Index first, Index rows,
                       std::int32_t* codes);

  Index rows_to_come_ = 0;
  std::shared_ptr<LabelIndex> index_;
  std::vector<DictionaryCodes> dictionaries_;
};

}  // namespace pkafast
