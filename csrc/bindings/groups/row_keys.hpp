// The labels of a batch's rows, as an argument gives them.
#pragma once

#include "groups/keys.hpp"
#include "input/data.hpp"

namespace pkafast {

// A vector of numbers, times or text, with none of Python's markers of a missing value.
py::object plain_labels(py::handle given);

// A kernel gets at most this many labelled values at a time, which keeps Ctrl-C prompt.
constexpr Index kValuesAtOnce = 1 << 22;

// Takes the `sources` of Python's Labels.
std::vector<KeySource> keys_from(py::handle sources);

// Throws unless there is a label for each row.
void require_labels(const Data& labels, Index rows, const char* name);

class RowKeys {
 public:
  // Python reads the keys unless they are at hand and few, beside values that are not `in_pieces`.
  // Its reader takes regions of `rank` axes.
  RowKeys(const Data& labels, int rank, bool in_pieces, bool refuses_nan = false);

  // For a caller that holds no codes for all of a piece's rows, and may use threads on long ones.
  void allow_long_pieces() const;

  // Null if there is none.
  py::handle reader() const { return reader_; }
  // The keys of a piece, given what the reader made of it. There are none if its rows are those of
  // the piece before.
  std::vector<KeySource> of(py::handle read) const;

  // Calls visit with the keys of some rows at a time, in order.
  template <class Visit>
  void each(Visit visit) const {
    if (!reader_) return visit(of({}));
    const py::object parts = python::parts_of_labels(reader_);
    while (const py::object part = next_piece_of(parts)) visit(of(part));
  }

  // Writes a code for every row, and returns whether a key was NaN.
  bool encode_all(LabelCoder& raw, std::int32_t* codes) const;

  // Gives distinct keys their one form, in which some may turn out to be equal. Returns their
  // nesting, and adds any unit to the heading.
  py::object decode(std::vector<KeySource>& keys, py::object* heading = nullptr) const;
  // Whether any key only stands for its label, as the number of a category or a period does.
  bool has_codes() const { return reader_ && is_true(python::has_codes(reader_)); }

  // For a caller that only looks labels up, and need not know them all at once. After
  // `expect_trim`, each `trim` has the reader drop the objects that it has numbered, if they are
  // many. It returns whether it did, in which case their numbers come again for others.
  void expect_trim() const;
  bool trim() const { return reader_ && is_true(python::trim_labels(reader_)); }

 private:
  const Data& labels_;
  py::object reader_;
};

}  // namespace pkafast
