#include "states/histories/fresh_rows.hpp"

#include <algorithm>

#include "states/refusals.hpp"

namespace pkafast {
namespace {

// What rounding to a double has taken from a value.
template <class T>
PKAFAST_INLINE double low_half(T value, double high) {
  if constexpr (std::is_same_v<T, LongDouble>) {
    const double size = __builtin_fabs(high);
    const bool has_room_for_both = size >= 1e-290 && size < kInfinity;
    if (!has_room_for_both && is_finite(value) && value != high)
      refuse("a window that carries on keeps values from 1e-290 to 1e308: scale the longdoubles");
  }
  return is_finite(high) ? centred(value, high) : 0;
}

}  // namespace

FreshRows::FreshRows(const HistoryRule& rule, const Arrivals& arrivals,
                     std::vector<Excerpt> excerpts)
    : layout_(rule),
      series_(rule.series()),
      order_(arrivals.sorted.order),
      excerpts_(std::move(excerpts)) {
  for (const Excerpt& excerpt : excerpts_) count_ += excerpt.count;
  reallocate(highs_, count_ * layout_.pitch);
  if (!rule.is_timed()) return;
  double* row = highs_.get();
  for (const auto [first, count] : excerpts_) {
    for (Index place = first; place < first + count; ++place) {
      const Moment time = moment_at(arrivals.times, place);
      std::memcpy(row, &time, sizeof time);
      row += layout_.pitch;
    }
  }
}

void FreshRows::read(const WindowRequest& lines, const Index* cells, Pacer& pacer) {
  constexpr Index kValuesPerPause = 1 << 16;
  Index unpaused = 0;
  for (Index number = 0; number < lines.lines; ++number) {
    const WindowLine line = line_at(lines, number);
    for (int s = 0; s < series_; ++s) {
      const int track = s ? kSecond : kFirst;
      const Index column = layout_.first_value + cells[number] * series_ + s;
      with_type(lines.inputs[track].type,
                [&](auto type) { read_series<decltype(type)>(lines, track, line, column); });
    }
    unpaused += count_;
    if (unpaused < kValuesPerPause) continue;
    pacer.pause();
    unpaused = 0;
  }
}

template <class T>
void FreshRows::read_series(const WindowRequest& lines, int track, const WindowLine& line,
                            Index column) {
  const char* const data = lines.inputs[track].data + line.in[track];
  const char* const hidden = lines.inputs[track + 1].data;
  const bool is_swapped = lines.inputs[track].byte_swapped;
  const Index step = lines.step.in[track], pitch = layout_.pitch;
  double* const highs = highs_.get();
  Index to = column;
  for (const auto [first, count] : excerpts_) {
    for (Index place = first; place < first + count; ++place) {
      const Index row = order_ ? order_[place] : place;
      if (hidden && hidden[line.in[track + 1] + row * lines.step.in[track + 1]]) {
        highs[to] = kNan;
      } else {
        const char* const address = data + row * step;
        const T value = is_swapped ? read_element<T, true>(address) : read_as<T>(address);
        highs[to] = to_double(value);
        if constexpr (kExceedsDouble<T>) keep_low(to, low_half(value, highs[to]));
      }
      to += pitch;
    }
  }
}

PKAFAST_INLINE void FreshRows::keep_low(Index place, double low) {
  if (low == 0) return;
  if (!lows_) {
    reallocate(lows_, count_ * layout_.pitch);
    std::fill_n(lows_.get(), count_ * layout_.pitch, 0.0);
  }
  lows_[place] = low;
}

}  // namespace pkafast
