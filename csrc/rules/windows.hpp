// What the arguments of the window functions mean, as long as they count rows.
#pragma once

#include <optional>
#include <string_view>

#include "rules/numbers.hpp"
#include "windows/windows.hpp"

namespace pkafast {

[[noreturn]] __attribute__((cold)) void refuse_series_of_no_axes();

// The shape of the results of two series whose lines lie `along` an axis.
Shape shape_of_results(const Shape& x, const Shape& y, int along);

Closed closed_named(std::string_view name);

// Sets the reach and the usual min_count. Without a length, the window expands. Returns the most
// that min_count may be.
Index set_window_of_rows(WindowRule& rule, std::optional<Index> length, bool is_centred,
                         Closed closed);

void require_one_decay(int given);
Decay decay_of_alpha(double alpha);
Decay decay_of_span(double span);
Decay decay_of_com(double com);
// For adjust=False.
void give_fixed_share(Decay& decay);

// Where one of a request's tracks lies. It is absent if its rank is negative.
struct TrackLayout {
  int rank = -1;
  const Shape::Length *lengths, *strides;
};

// Sets the request's lines, which lie `along` an axis of the result. The tracks are in the order of
// Track, and each broadcasts to the result as a series may.
void lay_out_lines(WindowRequest& request, const TrackLayout (&tracks)[kTracks], int along);

}  // namespace pkafast
