// Some labels' kept rows, each followed by their new ones, as one input for the vector kernels.
#pragma once

#include "states/histories/kept_rows.hpp"

namespace pkafast {

class Slab {
 public:
  Slab(const HistoryRule& rule, const Arrivals& arrivals, Pacer& pacer)
      : rule_(rule), layout_(rule), arrivals_(arrivals), pacer_(pacer) {}

  // The fresh rows are the first of a label among the arrivals. Their results are written by the
  // next `flush`, if not before.
  void add(Index label, RowSpan kept, RowSpan fresh);
  void flush();

 private:
  struct Member {
    Index label;
    RowSpan kept, fresh;
  };

  void gather();
  void gather(RowSpan rows, Index first);
  WindowRequest request() const;
  void scatter() const;

  const HistoryRule& rule_;
  const RowLayout layout_;
  const Arrivals& arrivals_;
  Pacer& pacer_;
  std::vector<Member> members_;
  std::vector<std::uint32_t> edges_{0};
  bool has_lows_ = false;
  // They have room for `room_` rows. With lows, each value is two doubles.
  OwnedDoubles values_, times_, results_;
  Index room_ = 0;
};

// Writes the results of `rows` rows from a place in the sorted order. They lie row after row.
void write_results(const Arrivals& arrivals, Index place, Index rows, const double* results);

}  // namespace pkafast
