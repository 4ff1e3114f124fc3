// Runs the vector kernels, and then redoes in long doubles whatever held a value too wild for them.
#include "windows/windows.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "isa/dispatch.hpp"
#include "pkafast/float_mode.hpp"
#include "walk/elements.hpp"
#include "windows/fading.hpp"

namespace pkafast {
namespace {

// One line, a row at a time. `Sums` says what is wild.
template <class Sums>
class WideLine {
 public:
  WideLine(const WindowRequest& request, Index line)
      : request_(request), offsets_(line_at(request, line)) {}

  // Returns false if the row is missing.
  bool read(Index row, long double* values) const {
    for (int s = 0; s < Sums::kSeries; ++s) {
      const int track = s ? kSecond : kFirst;
      const Operand &input = request_.inputs[track], &hidden = request_.inputs[track + 1];
      if (hidden.data && hidden.data[at(track + 1, row)]) return false;
      values[s] = with_type(input.type, [&](auto type) -> long double {
        using T = decltype(type);
        const char* address = input.data + at(track, row);
        const T x =
            input.byte_swapped ? read_element<T, true>(address) : read_element<T, false>(address);
        if constexpr (std::is_arithmetic_v<T>) return x;
        return to_double(x);
      });
      if (values[s] != values[s]) return false;
    }
    return true;
  }

  bool is_wild(Index row, bool or_infinite = false) const {
    long double values[Sums::kSeries];
    if (!read(row, values)) return false;
    for (const long double x : values) {
      const long double size = std::fabs(x);
      if (size == kInfinity ? or_infinite
                            : size > Sums::kMost || (size > 0 && size < Sums::kLeast) ||
                                  static_cast<double>(x) != x)
        return true;
    }
    return false;
  }

  bool holds_nan(Index row) const {
    const char* address = request_.result + at(kResult, row);
    return std::isnan(request_.float32 ? read_as<float>(address) : read_as<double>(address));
  }

  void write(Index row, long double result) const {
    char* address = request_.result + at(kResult, row);
    if (request_.float32) {
      *reinterpret_cast<float*>(address) = static_cast<float>(result);
    } else {
      *reinterpret_cast<double*>(address) = static_cast<double>(result);
    }
  }

 private:
  Index at(int track, Index row) const {
    return offsets_.in[track] + row * request_.step.in[track];
  }

  const WindowRequest& request_;
  const Offsets offsets_;
};

// Two stacks: the parts from each row up to a joint, and one part from there on.
template <class Part>
void move_wild_windows(const WindowRequest& request, Index number) {
  constexpr Index kRows = 1024;
  const WideLine<typename Part::Sums> line(request, number);
  const auto with_row = [&](const Part& part, Index row) {
    long double values[Part::kSeries];
    return line.read(row, values) ? part.with(values) : part;
  };
  std::vector<Part> suffixes;
  Part prefix{};
  Index looked = 0, last_wild = -1, joint = -1, taken = 0, starts[kRows], ends[kRows];
  for (Index first = 0; first < request.rows; first += kRows) {
    const Index count = std::min(kRows, request.rows - first);
    find_windows(request.reach, request.rows, first, count, starts, ends);
    for (Index i = 0; i < count; ++i) {
      for (; looked < ends[i]; ++looked) last_wild = line.is_wild(looked) ? looked : last_wild;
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

// An infinity keeps some weight for ever, unless that falls to nothing at once.
template <int Series>
void fade_wild_line(const WindowRequest& request, Index number) {
  using Sums = Fading<long double, Series>;
  const WideLine<Sums> line(request, number);
  Index first_wild = 0;
  while (first_wild < request.rows && !line.is_wild(first_wild, true)) ++first_wild;
  Fader fader(request);
  Sums sums{};
  long double infinite = 0, values[Series];
  for (Index row = 0, latest = 0; row < request.rows; ++row) {
    if (line.read(row, values)) {
      if (request.decay.alpha == 1) infinite = 0;
      for (long double& x : values) {
        if (std::isinf(x)) infinite += x, x = 0;
      }
      const long double least = request.decay.alpha == 1 ? 0 : kUnseen;
      sums = sums.with(values, std::max(least, fader.between(latest, row))), latest = row;
      sums.lift_faint_sums();
    }
    const bool is_mean = request.statistic == Moving::mean && sums.count >= request.min_count;
    if (row >= first_wild || line.holds_nan(row))
      line.write(row, infinite == 0 ? sums.result(request) : is_mean ? infinite : kNan);
  }
}

}  // namespace

void move(const WindowRequest& request) {
  const DefaultFloatMode mode;
  if (request.rows == 0 || request.lines == 0 || !kernels().move(request)) return;
  with_kind(request.statistic, [&](auto kind) {
    for (Index line = 0; line < request.lines; ++line)
      move_wild_windows<typename decltype(kind)::template Of<long double>>(request, line);
  });
}

void weigh_exponentially(const WindowRequest& request) {
  const DefaultFloatMode mode;
  if (request.rows == 0 || request.lines == 0 || !kernels().fade(request)) return;
  for (Index line = 0; line < request.lines; ++line)
    (request.inputs[kSecond].data ? fade_wild_line<2> : fade_wild_line<1>)(request, line);
}

}  // namespace pkafast
