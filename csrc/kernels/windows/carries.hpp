// All that came before a row, for the statistics that never let go of a value. It is kept in Wide
// numbers, so that no length of history piles up rounding errors. All zeros holds no values.
//
// `step` takes in one row, whose values are null if it is missing, and returns its result.
#pragma once

#include "windows/fader.hpp"
#include "windows/fading.hpp"
#include "windows/wide_line.hpp"

namespace pkafast {
namespace {

template <class SumsType>
struct FadingCarry {
  using Sums = SumsType;
  Sums sums;
  // The sum of the infinities, which keep some weight for ever unless that falls to nothing at
  // once.
  double infinite;
  // Of the latest value.
  Moment moment;

  bool is_empty() const { return sums.count == 0; }

  PKAFAST_INLINE Wide step(const Readout& readout, Fader& fader, const Wide* values, Moment now) {
    if (values) take(fader, values, now);
    if (sums.count < readout.min_count) return kNan;
    if (infinite == 0) return sums.result(readout);
    return readout.statistic == Moving::mean ? infinite : kNan;
  }

  // Takes in some rows of a line, and writes their results.
  PKAFAST_OUTLINE void walk(const WindowRequest& request, const WindowLine& along, Index first,
                            Index last) {
    const WideLine<Sums> line(request, along);
    Fader fader(request);
    Wide values[Sums::kSeries];
    for (Index row = first; row < last; ++row) {
      const Wide* const present = line.read(row, values) ? values : nullptr;
      line.write(row, step(request, fader, present, moment_at(request.reach, along, row)));
    }
  }

  // Rows are numbered afresh in each call.
  void close(Measure measure, Index rows) {
    if (measure == Measure::rows && !is_empty()) moment -= rows;
  }

 private:
  PKAFAST_INLINE void take(Fader& fader, const Wide* values, Moment now) {
    const Decay& decay = fader.decay;
    const Moment then = is_empty() ? now : moment;
    const bool shares_by_gap = decay.shares_by_gap && !is_empty();
    const Wide share = shares_by_gap ? fader.lost_between(then, now) : decay.share;
    moment = now;
    if (shares_by_gap && share == 0) {
      sums.count += 1;
      return;
    }
    if (decay.kept.high == 0) infinite = 0;
    for (int s = 0; s < Sums::kSeries; ++s)
      infinite += is_finite(values[s]) ? 0 : values[s].rounded().high;
    if (infinite == 0) {
      sums = sums.with(values, factor_for(share, fader.between(then, now), sums.weight));
    } else {
      sums.count += 1;
    }
  }
};

template <class Part>
struct ExpandingCarry {
  using Sums = typename Part::Sums;
  Part whole;
  // 1 once it has a value that is too large or too small for sums in doubles.
  double is_wild;

  PKAFAST_INLINE Wide step(const WindowRule& rule, const Wide* values) {
    const Part before = whole;
    if (values) take(values);
    const Wide own = values ? *values : kNan;
    const Part& window = holds_right_edge(rule.reach.closed) ? whole : before;
    return window.result(rule, rule.statistic == Moving::score ? &own : nullptr);
  }

  PKAFAST_OUTLINE void walk(const WindowRequest& request, const WindowLine& along, Index first,
                            Index last) {
    const WideLine<Sums> line(request, along);
    Wide values[Sums::kSeries];
    for (Index row = first; row < last; ++row)
      line.write(row, step(request, line.read(row, values) ? values : nullptr));
  }

 private:
  PKAFAST_INLINE void take(const Wide* values) {
    whole = whole.with(values);
    for (int s = 0; s < Sums::kSeries; ++s) {
      if (is_wild_for<Sums>(values[s])) is_wild = 1;
    }
  }
};

}  // namespace
}  // namespace pkafast
