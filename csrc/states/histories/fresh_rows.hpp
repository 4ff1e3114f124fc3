// Copies of those rows of a call that the histories need, in the layout of their own.
#pragma once

#include "states/histories/kept_rows.hpp"

namespace pkafast {

// `count` rows from a place in the sorted order.
struct Excerpt {
  Index place, count;
};

class FreshRows {
 public:
  // The copies lie end to end. Their values are still to be read.
  FreshRows(const HistoryRule& rule, const Arrivals& arrivals, std::vector<Excerpt> excerpts);

  // The arguments are those of Extension::take.
  void read(const WindowRequest& lines, const Index* cells, Pacer& pacer);
  RowSpan all() const { return {highs_.get(), lows_.get(), count_}; }

 private:
  template <class T>
  void read_series(const WindowRequest& lines, int track, const WindowLine& line, Index column);
  void keep_low(Index place, double low);

  const RowLayout layout_;
  const int series_;
  const std::uint32_t* const order_;
  const std::vector<Excerpt> excerpts_;
  Index count_ = 0;
  OwnedDoubles highs_, lows_;
};

}  // namespace pkafast
