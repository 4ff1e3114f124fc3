// What a window function needs of each label's past to go on from it: the rows in a moving window,
// or else a few sums. Without labels there is one history, with the code 0.
#pragma once

#include <memory>
#include <vector>

#include "states/label_table.hpp"
#include "windows/windows.hpp"

namespace pkafast {

enum class Recall { moving, expanding, exponential };

// What is the same for every label.
struct HistoryRule : WindowRule {
  Recall recall;
  // An expanding window has its times only checked.
  Measure measure;
  // A row has this many cells, each with a value of every series.
  Index width;

  int series() const { return statistic >= Moving::covariance ? 2 : 1; }
  bool is_timed() const { return measure != Measure::rows; }
  bool is_earlier(Moment a, Moment b) const {
    return measure == Measure::real_times ? real_time(a) < real_time(b) : a < b;
  }
};

// Where the results of a call go. A cell's offset is that of its first row.
struct ResultGrid {
  char* data;
  Type type;
  Index step;
  std::vector<Index> offsets;
};

// Lets the owner of the histories run other code during long work. It must throw if that code has
// changed them.
class Pacer {
 public:
  virtual void run(void (*kernel)(WindowRequest&), WindowRequest& request) = 0;
  virtual void pause() = 0;

 protected:
  ~Pacer() = default;
};

// The rows of one call. Their times are in the sorted order, and follow on from the histories'.
struct Arrivals {
  Index rows;
  SortedRows sorted;
  Ticks times;
  // For each of the sorted labels, the code of its history, or -1 if it has none yet.
  Codes codes;
  ResultGrid results;

  Index first_place(Index label) const { return sorted.edges ? sorted.edges[label] : 0; }
  Index rows_of(Index label) const {
    return sorted.edges ? sorted.edges[label + 1] - sorted.edges[label] : rows;
  }
};

// A call that is under way. Its steps come in this order, and only the last changes the histories.
class Extension {
 public:
  virtual ~Extension() = default;
  // Takes some whole lines, and is given the cell of each. The request needs only its tracks.
  virtual void take(const WindowRequest& lines, const Index* cells) = 0;
  // Writes the results that are still missing, once all lines have come.
  virtual void finish() = 0;
  // Each label now has a code below `size`. This may fail, and the next cannot.
  virtual void reserve(const Codes& codes, Index size) = 0;
  virtual void commit(const Codes& codes) noexcept = 0;
};

// The histories of some labels, end to end. docs/state-format.md describes them.
struct SavedHistories {
  std::vector<double> numbers, lows;
  std::vector<Index> counts;
  std::vector<Moment> times;
};

class Histories {
 public:
  static std::unique_ptr<Histories> make(const HistoryRule& rule);
  virtual ~Histories() = default;
  virtual std::unique_ptr<Histories> copy() const = 0;

  // The time of a label's last row, if there are times.
  virtual Moment latest(Index code) const = 0;
  // The arguments must outlive the extension, and the histories must not change before its commit.
  virtual std::unique_ptr<Extension> begin(const Arrivals& arrivals, Pacer& pacer) = 0;
  // Takes in a row of one cell for a label that has a history, and gives its result. Returns false
  // if its time is earlier than the latest. Nothing changes then, or if it throws.
  virtual bool step(Index code, const Twofold<>* values, Moment now, double& result) = 0;

  // These cannot fail. The second takes ascending codes, and numbers their histories from 0.
  virtual void forget(Index code) = 0;
  virtual void keep_only(const Codes& codes) = 0;

  virtual SavedHistories saved(const Codes& codes) const = 0;
  // For new histories. It refuses what no data could have given.
  virtual void restore(const SavedHistories& saved, Index labels) = 0;

  const HistoryRule rule;

 protected:
  explicit Histories(const HistoryRule& rule) : rule(rule) {}
  // Refuses a saved time that is missing or not finite.
  void require_time(Moment time) const;
};

std::unique_ptr<Histories> make_moving_histories(const HistoryRule& rule);
std::unique_ptr<Histories> make_carried_histories(const HistoryRule& rule);

[[noreturn]] void refuse_saved_histories();

// Gives back the memory of a vector that has lost most of its items, if it can.
template <class Item>
void shrink_to(std::vector<Item>& items, std::size_t size) noexcept {
  items.resize(size);
  try {
    items.shrink_to_fit();
  } catch (const std::bad_alloc&) {
  }
}

}  // namespace pkafast
