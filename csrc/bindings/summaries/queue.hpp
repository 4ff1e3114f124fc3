// The rows in a window, and two stacks of their moments. Level k of the older stack has the k rows
// before a joint, and the newer rows share one summary from there on. When the last older row has
// left, all the rest become older.
#pragma once

#include <deque>

#include "summaries/cells.hpp"
#include "windows/edges.hpp"

namespace pkafast {

// Two doubles hold any value or time, 64-bit integers included.
using Number = Twofold<>;

// Rows of values, oldest first. `times` is null unless the window goes by time.
struct Rows {
  Index count;
  const Number *values, *times;
};

class Queue {
 public:
  Queue(int order, const Shape& shape, Number span)
      : whole(Cells::empty({order}, shape)), span_(span), newer_(whole.fields.size()) {}

  // Either takes in all the rows, or throws and changes nothing. If it `watches` for Ctrl-C, a
  // signal handler may append first, in which case this returns false and takes in none.
  bool append(Rows rows, bool watches);
  // Puts the joint where a saved state had it, so that it carries on to the same bits.
  void restack(Index older);

  Index rows() const { return rows_; }
  Index older() const { return older_; }

  // The moments of the window.
  Cells whole;
  std::deque<Number> values, times;

 private:
  // Only every so many levels are kept, as marks. Those up to the next are made when they are due.
  static constexpr Index kLevelsPerMark = 128;

  template <class Cell>
  bool append_as(Rows rows, bool watches);
  template <class Cell, class At>
  bool grow(std::vector<double>& cells, At at, Index first, Index count, Index step, bool watches,
            std::vector<double>* marks = nullptr) const;
  template <class Cell>
  void make_levels();
  template <class Cell>
  void publish();
  Index expired(Rows rows) const;
  void store(Rows rows, Index skipped);

  const Number span_;
  Index rows_ = 0, older_ = 0, first_level_ = 0, appends_ = 0;
  std::vector<double> marks_, levels_, newer_;
};

}  // namespace pkafast
