// A counting sort of rows by the codes of their labels.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "groups/sorted_rows.hpp"

namespace pkafast {

class RowSorter {
 public:
  static constexpr Index kMostRows = UINT32_MAX;

  // Codes are below `bound`, or -1 for no label. Labels come in the order of their first rows, and
  // keep the order of their own. If each is one run already, there is no `order`. The result lasts
  // until the next sort, whose cost follows the rows and not the bound. An interrupt ruins both.
  SortedRows sort(const std::int32_t* row_codes, Index rows, Index bound,
                  Interrupt interrupt = {}) {
    const auto in_parts = [&](auto work) {
      constexpr Index kRowsAtOnce = 1 << 20;
      for (Index first = 0; first < rows; first += kRowsAtOnce) {
        if (interrupt.requested && interrupt.requested(interrupt.context)) return;
        work(first, std::min(rows, first + kRowsAtOnce));
      }
    };
    cursors_.resize(bound + 1);
    codes.clear();
    order_.reset();
    std::uint32_t* const cursors = cursors_.data() + 1;
    Index runs = 0;
    in_parts([&](Index first, Index last) {
      // A run that goes on from the part before has been counted.
      if (first > 0 && row_codes[first] == row_codes[first - 1]) --runs;
      Index row = first;
      while (row < last) {
        const std::int32_t code = row_codes[row];
        Index end = row + 1;
        while (end < last && row_codes[end] == code) ++end;
        if (cursors[code] == 0 && code >= 0) codes.push_back(code);
        cursors[code] += end - row;
        row = end;
        ++runs;
      }
    });
    const Index labels = codes.size();
    edges_.assign(labels + 1, 0);
    for (Index k = 0; k < labels; ++k) {
      std::uint32_t& cursor = cursors[codes[k]];
      const std::uint32_t count = cursor;
      cursor = edges_[k];
      edges_[k + 1] = cursor + count;
    }
    cursors[-1] = edges_[labels];
    if (runs > labels) {
      order_.reset(new std::uint32_t[rows]);
      in_parts([&, order = order_.get()](Index first, Index last) {
        for (Index row = first; row < last; ++row) {
          const std::uint32_t place = cursors[row_codes[row]]++;
          prefetch(order + place, 64);
          order[place] = row;
        }
      });
    }
    for (const std::int32_t code : codes) cursors[code] = 0;
    cursors[-1] = 0;
    return {labels, edges_.data(), order_.get()};
  }

  // Of each label.
  std::vector<std::int32_t> codes;

 private:
  // The first is for the code -1. They are all 0 between sorts.
  std::vector<std::uint32_t> cursors_, edges_;
  std::unique_ptr<std::uint32_t[]> order_;
};

}  // namespace pkafast
