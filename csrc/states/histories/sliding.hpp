// Moves one label's window on by a row, in constant time on average, and never subtracts.
//
// There are two stacks. Level k of the older has the k rows before a joint, and the newer rows
// share one part from there on. When the last older row has left, all the rest become older. Only
// every so many levels are kept, as marks. Those up to the next mark are made when they are due.
#pragma once

#include <algorithm>

#include "states/histories/kept_rows.hpp"
#include "windows/edges.hpp"
#include "windows/parts.hpp"

namespace pkafast {
namespace {

// They can be made again from the rows, so they are neither saved nor copied. Rows are numbered
// from the first that is kept.
struct Stacks {
  OwnedDoubles parts;
  // The last window. The joint lies before its start if the stacks must be made again.
  Index start = 0, end = 0, joint = -1;
  // They must also be made again if there are more newer rows than this.
  Index most_newer = 0;
  // Of the levels that have been made.
  Index first_level = 0;
  // There are 2^shift levels to a mark.
  int shift = 0;
  // Whether the parts are in Wide numbers, for the sake of a value that doubles cannot serve.
  bool is_wide = false;

  void renumber(Index dropped) {
    start = std::max<Index>(0, start - dropped);
    end -= dropped;
    joint -= dropped;
  }
};

// A label's kept rows, followed by new ones.
struct Timeline {
  const HistoryRule& rule;
  RowLayout layout;
  RowSpan kept, fresh;

  PKAFAST_INLINE RowSpan at(Index row) const {
    if (row < kept.count) return kept.part(row, 1, layout.pitch);
    return fresh.part(row - kept.count, 1, layout.pitch);
  }
  PKAFAST_INLINE Moment time_of(Index row) const { return read_as<Moment>(at(row).highs); }

  // Returns false if the cell is missing.
  template <int Series, class T>
  PKAFAST_INLINE bool read(Index row, Index cell, T* values) const {
    const RowSpan own = at(row);
    bool is_present = true;
    for (int s = 0; s < Series; ++s) {
      const Index place = layout.first_value + cell * Series + s;
      is_present &= own.highs[place] == own.highs[place];
      if constexpr (std::is_same_v<T, Wide>) {
        values[s] = Wide({own.highs[place], own.lows ? own.lows[place] : 0});
      } else {
        values[s] = own.highs[place];
      }
    }
    return is_present;
  }

  // Whether any value of a row is beyond sums in doubles.
  template <class Sums>
  PKAFAST_INLINE bool is_wild(Index row) const {
    const RowSpan own = at(row);
    for (Index place = layout.first_value; place < layout.pitch; ++place) {
      const double size = __builtin_fabs(own.highs[place]);
      if (size > Sums::kMost && size < kInfinity) return true;
      if (size < Sums::kLeast && size > 0) return true;
      if (own.lows && own.lows[place] != 0) return true;
    }
    return false;
  }
};

// Whether a row at one time has left the window of a later row at another.
PKAFAST_INLINE bool has_left(const HistoryRule& rule, Moment then, Moment now) {
  const auto at = [=](Index row) { return row == 0 ? then : now; };
  if (rule.measure == Measure::whole_times) return WholeTimes(at, rule.reach).has_left(0, 1);
  return RealTimes([=](Index row) { return real_time(at(row)); }, rule.reach).has_left(0, 1);
}

// The stacks of all cells. Each slot has a part for every cell.
template <class Part>
class StackedParts {
 public:
  PKAFAST_INLINE StackedParts(const Timeline& rows, Stacks& stacks)
      : rows_(rows), stacks_(stacks), width_(rows.rule.width) {}

  // Makes all the rows of a window older ones.
  PKAFAST_OUTLINE void restack(Index start, Index end) {
    const Index rows = end - start;
    stacks_.joint = -1;
    stacks_.shift = std::clamp((64 - __builtin_clzll(rows | 1)) / 2, 1, kMostShift);
    stacks_.most_newer = std::max(rows, kLongestChain - 1);
    const Index marks = (rows >> stacks_.shift) + 1;
    reallocate(stacks_.parts, (first_mark() + marks) * width_ * kDoublesIn<Part>);
    stacks_.joint = end;
    stacks_.end = end;
    clear_newer();
    // The newer stack gathers the older rows first.
    for (Index mark = 0; mark < marks; ++mark) {
      const Index level = mark << stacks_.shift;
      for (Index cell = 0; mark > 0 && cell < width_; ++cell) {
        Part part = slot(kRecent)[cell];
        for (Index k = level - levels(); k < level; ++k) part = with_row(part, end - 1 - k, cell);
        slot(kRecent)[cell] = part;
      }
      if (mark > 0 && level % kLongestChain == 0) settle(level);
      for (Index cell = 0; cell < width_; ++cell)
        slot(first_mark() + mark)[cell] = with_settled(slot(kRecent)[cell], cell);
    }
    clear_newer();
  }

  // Writes each cell's result for a row, whose window this is.
  PKAFAST_INLINE void report(Index row, Index start, Index end, double* results) {
    for (; stacks_.end < end; ++stacks_.end) {
      Part* const recent = slot(kRecent);
      for (Index cell = 0; cell < width_; ++cell)
        recent[cell] = with_row(recent[cell], stacks_.end, cell);
      const Index newer = stacks_.end + 1 - stacks_.joint;
      if (newer % kLongestChain == 0) settle(newer);
    }
    const Index level = stacks_.joint - start;
    if (level < stacks_.first_level) make_levels(level);
    const Part* const older = slot(first_level() + level - stacks_.first_level);
    const Readout& readout = rows_.rule;
    const bool scores = Part::kCanScore && readout.statistic == Moving::score;
    for (Index cell = 0; cell < width_; ++cell) {
      Value own[Part::kSeries];
      if (scores) rows_.read<Part::kSeries>(row, cell, own);
      const Value result =
          older[cell].result_with(slot(kRecent)[cell], readout, scores ? own : nullptr);
      if constexpr (std::is_same_v<Value, Wide>) {
        results[cell] = result.rounded().high;
      } else {
        results[cell] = result;
      }
    }
  }

 private:
  using Value = typename Part::Value;
  static constexpr int kMostShift = 9;
  static_assert(Index{1} << kMostShift == kLongestChain);

  // No part takes in more than kLongestChain rows or parts in turn. So in a longer window, the
  // recent rows pass into a second slot now and then, and that into a third.
  enum Slot { kRecent, kSettled, kLongSettled };
  bool settles() const { return stacks_.most_newer >= kLongestChain; }
  Index levels() const { return Index{1} << stacks_.shift; }
  Index first_level() const { return settles() ? kLongSettled + 1 : kRecent + 1; }
  Index first_mark() const { return first_level() + levels(); }
  PKAFAST_INLINE Part* slot(Index place) const {
    return reinterpret_cast<Part*>(stacks_.parts.get()) + place * width_;
  }

  PKAFAST_INLINE Part with_row(const Part& part, Index row, Index cell) const {
    Value values[Part::kSeries];
    return rows_.read<Part::kSeries>(row, cell, values) ? part.with(values) : part;
  }

  PKAFAST_OUTLINE static Part joined(const Part& a, const Part& b) { return a.joined(b); }

  PKAFAST_INLINE Part with_settled(const Part& part, Index cell) const {
    if (!settles()) return part;
    return joined(joined(slot(kLongSettled)[cell], slot(kSettled)[cell]), part);
  }

  void clear_newer() {
    std::fill_n(slot(kRecent), first_level() * width_, Part{});
    stacks_.first_level = INT64_MAX;
  }

  PKAFAST_OUTLINE void settle(Index newer_rows) {
    const auto pass_on = [&](Slot from, Slot to) {
      for (Index cell = 0; cell < width_; ++cell) {
        slot(to)[cell] = joined(slot(to)[cell], slot(from)[cell]);
        slot(from)[cell] = {};
      }
    };
    pass_on(kRecent, kSettled);
    if (newer_rows % (kLongestChain * kLongestChain) == 0) pass_on(kSettled, kLongSettled);
    stacks_.first_level = INT64_MAX;
  }

  // The levels take in what has settled, so that a result needs only one join.
  PKAFAST_OUTLINE void make_levels(Index top) {
    const Index mark = top >> stacks_.shift, first = mark << stacks_.shift;
    for (Index cell = 0; cell < width_; ++cell) {
      Part part = with_settled(slot(first_mark() + mark)[cell], cell);
      slot(first_level())[cell] = part;
      for (Index level = first + 1; level <= top; ++level) {
        part = with_row(part, stacks_.joint - level, cell);
        slot(first_level() + level - first)[cell] = part;
      }
    }
    stacks_.first_level = first;
  }

  const Timeline& rows_;
  Stacks& stacks_;
  const Index width_;
};

template <class Part>
PKAFAST_OUTLINE void report_in_wide(const Timeline& rows, Stacks& stacks, Index row, Index start,
                                    Index end, double* results) {
  StackedParts<Part>(rows, stacks).report(row, start, end, results);
}

// Writes each cell's result for the row after the last that the stacks have seen.
template <class Family>
void slide(const Timeline& rows, Stacks& stacks, Index row, double* results) {
  using Narrow = typename Family::template Of<double>;
  using Sums = typename Narrow::Sums;
  using Broad = typename Family::template Of<Wide>;
  const HistoryRule& rule = rows.rule;
  Index start = stacks.start, end = row + 1;
  if (rule.is_timed()) {
    const Moment now = rows.time_of(row);
    while (start < row && has_left(rule, rows.time_of(start), now)) ++start;
    if (!holds_right_edge(rule.reach.closed)) {
      end = std::max(start, stacks.end);
      while (rule.is_earlier(rows.time_of(end), now)) ++end;
    }
  } else {
    start = std::max<Index>(0, row - rule.reach.behind);
    end += rule.reach.ahead;
  }
  const bool are_spent = start > stacks.joint || end - stacks.joint > stacks.most_newer;
  if (are_spent || (!stacks.is_wide && rows.is_wild<Sums>(row))) {
    stacks.is_wide = false;
    for (Index each = start; each <= row; ++each) stacks.is_wide |= rows.is_wild<Sums>(each);
    if (stacks.is_wide) {
      StackedParts<Broad>(rows, stacks).restack(start, end);
    } else {
      StackedParts<Narrow>(rows, stacks).restack(start, end);
    }
  }
  stacks.start = start;
  if (stacks.is_wide) return report_in_wide<Broad>(rows, stacks, row, start, end, results);
  StackedParts<Narrow>(rows, stacks).report(row, start, end, results);
}

using Slide = void (*)(const Timeline&, Stacks&, Index, double*);

inline Slide slide_for(Moving statistic) {
  return with_part_family(statistic, [](auto family) -> Slide { return slide<decltype(family)>; });
}

struct MovingHistory {
  KeptRows rows;
  Stacks stacks;
};

}  // namespace
}  // namespace pkafast
