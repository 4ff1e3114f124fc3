// Keys as Python hands them over, and the index that turns them into codes.
#pragma once

#include "columns/arrow_structs.hpp"
#include "groups/groups.hpp"
#include "groups/label_index.hpp"
#include "input/arrays.hpp"

namespace pkafast {

// A labelled row takes about as long as this many plain values.
constexpr Index kWorkPerRow = 8;

// Some of the texts of an index, which `owner` keeps alive.
struct Texts {
  py::object owner;
  TextIndex* index;
  std::vector<std::int32_t> codes;
};

// The codes that the entries of the latest Arrow dictionary have had so far.
struct DictionaryCodes {
  const arrow::Array* entries = nullptr;  // which `owner` keeps alive
  std::vector<std::int32_t> codes;
  py::object owner;
};

// One key of some rows: an array of integers, of text or of objects that are text; Texts; or Arrow
// text, as its Columns, its first row and its length.
class KeySource {
 public:
  KeySource(py::handle data, py::handle missing);

  bool is_text() const { return kind_ != integers; }
  bool needs_gil() const { return kind_ == objects || kind_ == numpy_strings; }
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

 private:
  enum Kind { integers, objects, bytes, code_points, numpy_strings, texts, arrow_text };

  void read_integers(Index first, Index step, Index count, std::int64_t* values) const;
  void encode_array(TextIndex& index, Index first, Index count, std::int32_t* codes) const;
  void encode_arrow(TextIndex& index, DictionaryCodes& dictionary, Index first, Index count,
                    std::int32_t* codes) const;

  Kind kind_;
  Index rows_, first_row_ = 0;
  py::handle source_;
  PyArrayObject* array_ = nullptr;
  const bool* missing_ = nullptr;
  const Texts* texts_ = nullptr;
  const struct Column* column_ = nullptr;
};

class Labels {
 public:
  // If there are `rows_to_come`, integers may get codes that no label has.
  explicit Labels(Index rows_to_come = 0) : rows_to_come_(rows_to_come) {}

  Index size() const { return index_ ? index_->size() : 0; }
  LabelIndex* index() const { return index_.get(); }

  // Makes the index, if these are the first keys, and checks that they fit it.
  LabelIndex& ready_for(const std::vector<KeySource>& keys);

  // Returns the codes of the rows from `first` on, followed by kCodesAhead zeros. The index of one
  // batch is not shared, so other threads may run meanwhile.
  std::vector<std::int32_t> encode(const std::vector<KeySource>& keys, Index first,
                                   bool is_of_batch);

  // One key of the labels with these codes: an array of int64, or Texts.
  py::object key(py::handle self, std::size_t k, const std::int32_t* codes, Index count) const;

 private:
  Index rows_to_come_;
  std::unique_ptr<LabelIndex> index_;
  std::vector<DictionaryCodes> dictionaries_;
};

// Each key is a pair of its data and a mask of where it is missing, or None.
std::vector<KeySource> key_sources(const py::sequence& keys);

}  // namespace pkafast
