// Sweeps a panel into a state for each strip of columns, a few rows at a time and right across, so
// that memory is read nearly in order.
#pragma once

#include "plan/plan.hpp"
#include "simd/strips.hpp"
#include "walk/scratch.hpp"

namespace pkafast {
namespace {

// The last strip steps back over its neighbour, so that no load passes the end of a row.
constexpr Index strip_start(Index strip, Index width) {
  return larger(0, smaller(strip * kLanes, width - kLanes));
}

template <class Source>
struct Panel {
  Source source;
  Index rows, width;

  PKAFAST_INLINE ColumnStrip<Source> strip(Index s) const {
    return {source.from(0, strip_start(s, width)), rows};
  }

  // Rows a multiple of 2 KB apart share L1 sets, so fewer of those go together.
  Index together(Index most) const { return source.value_step % 2048 == 0 ? most / 2 : most; }

  // How far to prefetch. Short rows are one stream, which the hardware fetches better by itself.
  Index ahead(Index together) const {
    return source.value_step <= 256 ? 0 : together * source.value_step;
  }
};

template <class Reducer, class Sums, class Source>
PKAFAST_INLINE void sweep_about_pivots(const Panel<Source>& panel, typename Reducer::State* states,
                                       Findings& findings) {
  const Index strips = vectors_for(panel.width), rows = panel.rows;
  Vec pivots[kPanelColumns / kLanes];
  for (Index s = 0; s < strips; ++s) pivots[s] = Reducer::pivot(panel.strip(s));
  if (rows <= kChain) {
    for (Index s = 0; s < strips; ++s) {
      Sums sums;
      panel.strip(s).add_rows(sums, 0, rows, 1, pivots[s]);
      Reducer::settle(panel.strip(s), pivots[s], sums, states[s], findings);
    }
    return;
  }

  Scratch<Sums, fitting_in<Sums>(8)> room;
  Sums* const sums = room.room_for(strips);
  for (Index s = 0; s < strips; ++s) assign_fields(sums[s], Sums{});
  const Index together = panel.together(kChain), ahead = panel.ahead(together);
  for (Index row = 0; row < rows; row += together) {
    const Index count = smaller(together, rows - row);
    for (Index s = 0; s < strips; ++s) {
      panel.strip(s).template add_rows<true>(sums[s], row, count, 1, pivots[s], ahead);
    }
  }
  for (Index s = 0; s < strips; ++s) {
    Reducer::settle(panel.strip(s), pivots[s], sums[s], states[s], findings);
  }
}

// For sums that need neither a pivot nor restarts.
template <class Reducer, class Sums, class Source>
PKAFAST_INLINE void sweep_abreast(const Panel<Source>& panel, typename Reducer::State* states,
                                  Findings& findings) {
  constexpr Index kAbreast = kLanes == 8 ? 2 : 4;
  const Index rows = panel.rows, together = panel.together(kChain / 2);
  Uninitialised<Sums, kSumPanelColumns / kLanes> kept;
  for (Index row = 0; row < rows; row += together) {
    const Index count = smaller(together, rows - row);
    const Index ahead = rows <= together ? 0 : panel.ahead(together);
    const auto take = [&](auto abreast, Index first) __attribute__((always_inline)) {
      constexpr Index kStrips = decltype(abreast)::value;
      Sums sums[kStrips];
#pragma GCC unroll 4
      for (Index s = 0; s < kStrips; ++s) {
        if (row > 0) assign_fields(sums[s], kept.each[first + s]);
      }
      panel.strip(first).add_abreast(sums, row, count, ahead);
#pragma GCC unroll 4
      for (Index s = 0; s < kStrips; ++s) {
        if (row + count < rows) {
          assign_fields(kept.each[first + s], sums[s]);
        } else {
          Reducer::settle(panel.strip(first + s), Vec{}, sums[s], states[first + s], findings);
        }
      }
    };
    Index s = 0;
    for (; (s + kAbreast) * kLanes <= panel.width; s += kAbreast)
      take(std::integral_constant<Index, kAbreast>{}, s);
    for (; s * kLanes < panel.width; ++s) take(std::integral_constant<Index, 1>{}, s);
  }
}

template <class Reducer, class Source>
PKAFAST_OUTLINE void summarize_panel(const Source source, Index rows, Index width,
                                     typename Reducer::State* states, Findings& findings) {
  using Sums = typename Reducer::template Sums<Source::kMode>;
  const Panel<Source> panel{source, rows, width};
  if constexpr (kRestarts<Sums>) {
    sweep_about_pivots<Reducer, Sums>(panel, states, findings);
  } else {
    sweep_abreast<Reducer, Sums>(panel, states, findings);
  }
}

}  // namespace
}  // namespace pkafast
