// Runs the vector kernels, and then redoes each window that held a value too wild for them.
#include "windows/windows.hpp"

#include <algorithm>
#include <vector>

#include "isa/dispatch.hpp"
#include "pkafast/float_mode.hpp"
#include "windows/parts.hpp"
#include "windows/wide_line.hpp"

namespace pkafast {
namespace {

// Two stacks: the parts from each row up to a joint, and one part from there on.
template <class Part>
void move_wild_windows(const WindowRequest& request, Index number, Patience& patience) {
  constexpr Index kRows = 1024;
  const WideLine<typename Part::Sums> line(request, line_at(request, number));
  const auto with_row = [&](const Part& part, Index row) {
    Wide values[Part::kSeries];
    return !has_ended(patience, request.interrupt) && line.read(row, values) ? part.with(values)
                                                                             : part;
  };
  std::vector<Part> suffixes;
  Part prefix{};
  Index looked = 0, last_wild = -1, joint = -1, taken = 0, starts[kRows], ends[kRows];
  for (Index first = 0; first < request.rows; first += kRows) {
    const Index count = std::min(kRows, request.rows - first);
    find_windows(request.reach, request.rows, first, count, starts, ends);
    for (Index i = 0; i < count; ++i) {
      for (; looked < ends[i]; ++looked) last_wild = line.is_wild(looked) ? looked : last_wild;
      if (has_ended(patience, request.interrupt)) return;
      if (last_wild < starts[i]) continue;
      if (starts[i] > joint) {
        joint = taken = starts[i] == 0 ? 0 : ends[i], prefix = {};
        suffixes.assign(1, Part{});
        for (Index row = joint - 1; row >= starts[i]; --row)
          suffixes.push_back(with_row(suffixes.back(), row));
      }
      for (; taken < ends[i]; ++taken) prefix = with_row(prefix, taken);
      line.write(first + i, suffixes[joint - starts[i]].result_with(prefix, request));
    }
  }
}

}  // namespace

void move(const WindowRequest& request) {
  const DefaultFloatMode mode;
  if (request.rows == 0 || request.lines == 0) return;
  if (!kernels().move(request) && !may_pass_doubles(request)) return;
  with_kind(request.statistic, [&](auto kind) {
    Patience patience;
    for (Index line = 0; line < request.lines && !patience.has_ended; ++line)
      move_wild_windows<typename decltype(kind)::template Of<Wide>>(request, line, patience);
  });
}

void weigh_exponentially(const WindowRequest& request) {
  const DefaultFloatMode mode;
  if (request.rows > 0 && request.lines > 0) kernels().fade(request);
}

}  // namespace pkafast
