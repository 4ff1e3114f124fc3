// The rows in a window, and two stacks of their moments. Level k of the older stack has the k rows
// before a joint, and the newer rows share one summary from there on. When the last older row has
// left, all the rest become older.
#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "states/cells.hpp"
#include "windows/edges.hpp"

namespace pkafast {

// Two doubles hold any value or time, 64-bit integers included.
using Number = Twofold<>;

// Rows of values, oldest first. `times` is null unless the window goes by time.
struct Rows {
  Index count;
  const Number *values, *times;
};

// Called now and then during long work, which it may end by throwing.
using Pause = void (*)();

class Queue {
 public:
  Queue(int order, const Shape& shape, Number span)
      : whole(Cells::empty({order}, shape)), span_(span), newer_(whole.fields.size()) {}
  Queue(const Queue& other);

  // Either takes in all the rows, or throws and changes nothing. `pause` may be null. It may also
  // append to this queue, as a signal handler might, and then this returns false and takes in none.
  bool append(Rows rows, Pause pause);
  // Puts the joint where a saved state had it, so that it carries on to the same bits.
  void restack(Index older);

  Index rows() const { return rows_; }
  Index older() const { return older_; }

  // The moments of the window.
  Cells whole;
  // An append that is under way may have put more behind the window's own rows.
  std::deque<Number> values, times;

 private:
  // Only every so many levels are kept, as marks. Those up to the next are made when they are due.
  static constexpr Index kLevelsPerMark = 128;
  static constexpr Index kValuesPerPause = 4096;

  // The values that have been worked on since the last pause, and which append did that work.
  struct Pace {
    Pause pause;
    Index appends, work = 0;
  };

  // Those that return a bool stop, and return false, if another append came during a pause.
  template <class Cell>
  bool append_as(Rows rows, Pause pause);
  template <class Cell>
  bool add_rows(Rows rows, std::vector<double>& fields, Pace& pace) const;
  template <class Cell, class Row>
  bool add_row(const Cell* from, Row row, Cell* to, Pace& pace) const;
  template <class Cell>
  bool make_marks(Index joint, Index count, std::vector<double>& marks, Pace& pace) const;
  template <class Cell>
  bool make_levels(Index joint, Index count, const std::vector<double>& marks, Pace& pace);
  template <class Cell>
  void publish();
  bool has_done(Index work, Pace& pace) const;
  bool store(Rows rows, Index first, Pace& pace);
  Index expired(Rows rows) const;
  void drop_unfinished();

  const Number span_;
  Index rows_ = 0, older_ = 0, appends_ = 0;
  bool is_unfinished_ = false;
  std::vector<double> marks_, newer_;
  // The levels from `first_level_` on. They can be made again, so a failure may spoil them.
  std::unique_ptr<double[]> levels_;
  Index first_level_ = INT64_MAX, room_for_levels_ = 0;
};

}  // namespace pkafast
