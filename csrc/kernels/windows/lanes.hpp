// Lays stretches of lines side by side, one in each lane, and puts results back.
#pragma once

#include "walk/convert.hpp"
#include "walk/scratch.hpp"
#include "windows/tiles.hpp"
#include "windows/wide_line.hpp"

namespace pkafast {
namespace {

// Step k of a stretch is row `origin + k` of its line. Only rows from `first` to before `last`
// exist.
struct Stretch {
  const WindowLine* line;
  Index origin, first, last;

  bool operator==(const Stretch& b) const {
    return line == b.line && origin == b.origin && first == b.first && last == b.last;
  }
};

enum Oddity : unsigned {
  kGaps = 1,  // something is missing, or not an ordinary number
  kWild = 2,  // a finite value is too large or too small for the sums
  kInfinite = 4,
  kLong = 8,  // a value has more digits than a double, so all must be redone with two
};
constexpr unsigned kStop = kLong | +kInterrupted;

// Calls run with a Value: one vector, and if that finds a long number, two. They give the same bits
// for numbers that one can hold.
template <class Action>
Findings in_narrowest_values(Action run) {
  const Findings found = run(Vec{});
  return found & kLong ? run(Twofold<Vec>{}) : found;
}

// Fetches what the next stretches will read and write, while the arithmetic leaves the bus idle.
template <int Series>
struct Lookahead {
  const char* starts[Series + 1];
  Index strides[Series + 1], offsets[Series + 1];

  PKAFAST_INLINE void step() {
    for (int k = 0; k <= Series; ++k) {
      prefetch(starts[k], offsets[k]);
      offsets[k] += strides[k];
    }
  }
};

class LaneMover {
 public:
  // A caller that uses `look_ahead` needs no other prefetching. Rows beyond the ends of a line are
  // read as `padding`.
  explicit LaneMover(const WindowRequest& request, bool prefetches = true, double padding = kNan)
      : request_(request), prefetches_(prefetches), padding_(padding) {}

  template <int Series>
  Lookahead<Series> look_ahead(const Stretch* inputs, const Stretch* results, Index steps) const {
    Lookahead<Series> ahead;
    for (int k = 0; k <= Series; ++k) {
      const int input_track = k ? kSecond : kFirst;
      const int track = k == Series ? kResult : input_track;
      const Stretch* lanes = k == Series ? results : inputs;
      const Stretch& last = lanes[kLanes - 1];
      const Index step = request_.step.in[track];
      const Index across = last.line->in[track] - lanes[kLanes - 2].line->in[track];
      const bool is_abreast = across != 0 && larger(across, -across) < larger(step, -step);
      ahead.starts[k] = k == Series ? request_.result : request_.inputs[track].data;
      ahead.strides[k] = is_abreast ? step : kLanes * step;
      ahead.offsets[k] =
          last.line->in[track] + last.origin * step + (is_abreast ? kLanes * across : steps * step);
    }
    return ahead;
  }

  // Missing values become NaN. The tile has room for whole vectors of steps. Returns Oddity bits,
  // unless it is known that the stretch `is_plain`.
  template <class Sums, class Value>
  unsigned load(const Stretch* lanes, Index steps, Vec* const* tiles, bool is_plain = false) {
    unsigned odd = 0;
    for (int s = 0; s < Sums::kSeries; ++s) {
      const int track = s ? kSecond : kFirst;
      Vec* const* halves = tiles + s * kFields<Value>;
      const bool is_long = load_series(track, lanes, steps, halves[0]);
      if constexpr (kFields<Value> == 2) load_low_halves(track, lanes, steps, halves[1], is_long);
      if (kFields<Value> == 1 && is_long) odd |= kLong;
      if (!is_plain) odd |= oddities(halves[0], steps, Sums::kLeast, Sums::kMost);
    }
    return odd;
  }

  PKAFAST_OUTLINE void store(const Stretch* lanes, Index steps, const Vec* tile) {
    const bool prefetches = prefetches_;
    const Type type = request_.result_type;
    const Index step = request_.step.in[kResult];
    const Index size = type == Type::float64 ? 8 : type == Type::float32 ? 4 : 0;
    const auto address = [&](Index lane, Index row) {
      return request_.result + lanes[lane].line->in[kResult] + row * step;
    };
    if (size && are_adjacent(lanes, kResult, size)) {
      char* row = address(0, lanes[0].origin);
      for (Index k = 0, count = existing(lanes[0], steps).count; k < count; ++k) {
        if (prefetches) prefetch(row, 128);
        if (size == 4) {
          store_first(tile[k], reinterpret_cast<float*>(row), 1, kLanes);
        } else {
          store_first(tile[k], reinterpret_cast<double*>(row), 1, kLanes);
        }
        row += step;
      }
      return;
    }
    const Index padded = larger(steps, kLanes);
    double* to[kLanes];
    for (Index lane = 0; lane < kLanes; ++lane) {
      const bool in_place = step == 8 && size == 8 && lies_whole(lanes[lane], padded);
      to[lane] = in_place ? reinterpret_cast<double*>(address(lane, lanes[lane].origin))
                          : staged(lane, padded);
    }
    for (Index next = 0; next < padded; next += kLanes) {
      const Index k = smaller(next, padded - kLanes);  // the last square steps back to fit
      Vec square[kLanes];
#pragma GCC unroll 8
      for (Index i = 0; i < kLanes; ++i) square[i] = tile[k + i];
      transpose_square(square);
#pragma GCC unroll 8
      for (Index i = 0; i < kLanes; ++i) {
        if (prefetches) prefetch(to[i] + k, 8 * kLanes * steps);
        store_first(square[i], to[i] + k, 1, kLanes);
      }
    }
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Index count = smaller(steps, lanes[lane].last - lanes[lane].origin);
      if (to[lane] != staged(lane, padded) || count <= 0) continue;
      if (request_.sorted.order) {
        scatter_rows(to[lane], count, address(lane, 0), rows_of(lanes[lane], 0));
        continue;
      }
      char* first = address(lane, lanes[lane].origin);
      if (size == 8) scatter(to[lane], count, reinterpret_cast<double*>(first), step / 8);
      if (size == 4) scatter(to[lane], count, reinterpret_cast<float*>(first), step / 4);
      if (size == 0) {
        for (Index k = 0; k < count; ++k) write_result(to[lane][k], type, first + k * step);
      }
    }
  }

 private:
  static Index pitch_for(Index steps) { return (vectors_for(steps) + 1) * kLanes; }

  double* staged(Index lane, Index steps) {
    return staging_.room_for(kLanes * pitch_for(steps)) + lane * pitch_for(steps);
  }

  // The steps of a stretch that are rows of its line.
  struct Existing {
    Index from, count;
  };
  static Existing existing(const Stretch& lane, Index steps) {
    const Index from = smaller(steps, larger(0, lane.first - lane.origin));
    return {from, larger(0, smaller(steps, lane.last - lane.origin) - from)};
  }

  const std::uint32_t* rows_of(const Stretch& lane, Index step) const {
    return request_.sorted.order + (lane.line->first + lane.origin + step);
  }

  // Some rows of a track, which are copied together if they lie apart.
  struct TrackRows {
    Operand input;
    Rectangle area;
  };
  TrackRows find(int track, const Stretch& lane, Existing rows) {
    Operand input = request_.inputs[track];
    const Index start = lane.line->in[track], step = request_.step.in[track], count = rows.count;
    if (!request_.sorted.order)
      return {input, {start + (lane.origin + rows.from) * step, 1, 0, count, step, count}};
    const Index size = size_of(input.type);
    char* const copy = gathered_.room_for(count * size);
    gather_rows(input.data + start, step, size, rows_of(lane, rows.from), count, copy);
    input.data = copy;
    return {input, {0, 1, 0, count, size, count}};
  }

  void scatter_rows(const double* from, Index count, char* to, const std::uint32_t* rows) const {
    const Type type = request_.result_type;
    const Index step = request_.step.in[kResult];
    // A store that misses the cache holds up all after it, but many prefetches go at once.
    for (Index k = 0; k < count; ++k) prefetch(to, rows[k] * step);
    const auto write = [=](Type known) __attribute__((always_inline)) {
      for (Index k = 0; k < count; ++k) write_result(from[k], known, to + rows[k] * step);
    };
    if (type == Type::float64) {
      write(Type::float64);
    } else {
      write(type);
    }
  }

  bool lies_whole(const Stretch& lane, Index steps) const {
    return !request_.sorted.order && lane.first <= lane.origin && lane.origin + steps <= lane.last;
  }

  bool are_adjacent(const Stretch* lanes, int track, Index size) const {
    if (request_.sorted.order) return false;
    for (Index lane = 1; lane < kLanes; ++lane) {
      if (lanes[lane].line->in[track] != lanes[0].line->in[track] + lane * size ||
          lanes[lane].origin != lanes[0].origin || lanes[lane].first != lanes[0].first ||
          lanes[lane].last != lanes[0].last)
        return false;
    }
    return true;
  }

  template <class T>
  static PKAFAST_INLINE void scatter(const double* from, Index count, T* to, Index stride) {
    in_vectors(count, [&](Index i, Index lanes) __attribute__((always_inline)) {
      store_first(pkafast::load(from + i), to + i * stride, stride, lanes);
    });
  }

  PKAFAST_OUTLINE static unsigned oddities(const Vec* tile, Index steps, double least,
                                           double most) {
    // With the sign shifted out, sizes order as integers, and their high words say enough.
    // Negated, they order backwards but for zero; plus `kNanWrap`, a quiet NaN wraps round to zero.
    using Bits = std::uint64_t __attribute__((vector_size(sizeof(Vec))));
    using Words = std::uint32_t __attribute__((vector_size(sizeof(Vec))));
    constexpr std::uint64_t kNanWrap = std::uint64_t{1} << 52, kLowWord = UINT32_MAX;
    const auto size_of = [](Vec x) { return reinterpret_cast<Bits>(x) << 1; };
    const auto exceeds = [](Bits a, Bits b) { return any(reinterpret_cast<Mask>(a > b)); };
    const auto raise = [](Words& bound, Bits x) {
      bound = bound > reinterpret_cast<Words>(x) ? bound : reinterpret_cast<Words>(x);
    };
    Words largest{}, smallest{};
#pragma GCC unroll 4
    for (Index k = 0; k < steps; ++k) {
      raise(largest, size_of(tile[k]));
      raise(smallest, -size_of(tile[k]));
    }
    const Bits top = size_of(splat(most)) & ~kLowWord;
    if (least == 0 ||
        !exceeds(reinterpret_cast<Bits>(smallest) | kLowWord, -size_of(splat(least)))) {
      if (!exceeds(reinterpret_cast<Bits>(largest), top)) return 0;
      largest = Words{};
#pragma GCC unroll 4
      for (Index k = 0; k < steps; ++k) raise(largest, size_of(tile[k]) + kNanWrap);
      if (!exceeds(reinterpret_cast<Bits>(largest), top)) return kGaps;
    }
    Mask wild{}, infinite{};
    for (Index k = 0; k < steps; ++k) {
      const Vec size = magnitude(tile[k]);
      wild |= ((size > most) & (size < kInfinity)) | ((size < least) & (size > 0));
      infinite |= size == kInfinity;
    }
    return kGaps | (any(wild) ? +kWild : 0) | (any(infinite) ? +kInfinite : 0);
  }

  // Returns whether digits were lost.
  bool stage(int track, const Stretch& lane, Index steps, double* line) {
    const auto [from, count] = existing(lane, steps);
    for (Index k = 0; k < from; k += kLanes) store_first(splat(padding_), line + k, 1, kLanes);
    for (Index k = from + count; k < steps; k += kLanes)
      store_first(splat(padding_), line + k, 1, kLanes);
    if (count == 0) return false;
    const auto [input, place] = find(track, lane, {from, count});
    const bool is_copy =
        input.type == Type::float64 && !input.byte_swapped && place.column_stride == 8;
    if (is_copy) __builtin_memcpy(line + from, input.data + place.offset, 8 * count);
    const bool inexact = !is_copy && convert(input, place, line + from);
    if (request_.inputs[track + 1].data) {
      const auto [hidden, area] = find(track + 1, lane, {from, count});
      transform<Boolean, false>(hidden.data, area, line + from, [](Boolean x, double value, Index) {
        const std::int64_t bits = read_as<std::int64_t>(&value) | -std::int64_t{x.byte != 0};
        return read_as<double>(&bits);  // all ones is a NaN
      });
    }
    return inexact;
  }

  // Returns whether digits were lost, in which case every lane has been staged.
  PKAFAST_OUTLINE bool load_series(int track, const Stretch* lanes, Index steps, Vec* tile) {
    const bool prefetches = prefetches_;
    const Operand& input = request_.inputs[track];
    const Index step = request_.step.in[track], size = input.type == Type::float32 ? 4 : 8;
    const bool is_plain = (input.type == Type::float64 || input.type == Type::float32) &&
                          !input.byte_swapped && !request_.inputs[track + 1].data;
    const auto address = [&](Index lane) {
      return input.data + lanes[lane].line->in[track] + lanes[lane].origin * step;
    };
    if (is_plain && are_adjacent(lanes, track, size)) {
      // Copies, which the stores below cannot alias.
      const char* const data = input.data;
      const Index start = lanes[0].line->in[track] + lanes[0].origin * step;
      const auto [from, count] = existing(lanes[0], steps);
      for (Index k = 0; k < from; ++k) tile[k] = splat(padding_);
      for (Index k = from + count; k < steps; ++k) tile[k] = splat(padding_);
      for (Index k = from, last = from + count; k < last; ++k) {
        const char* row = data + (start + k * step);
        if (prefetches) prefetch(row, 128);
        tile[k] = size == 4 ? pkafast::load<float>(row) : pkafast::load(row);
      }
      return false;
    }
    const Index padded = vectors_for(steps) * kLanes;
    const char* from[kLanes];
    bool inexact = false;
    for (Index lane = 0; lane < kLanes; ++lane) {
      if (is_plain && step == 8 && size == 8 && lies_whole(lanes[lane], padded)) {
        from[lane] = address(lane);
      } else if (is_plain && lane > 0 && lanes[lane] == lanes[lane - 1]) {
        from[lane] = from[lane - 1];
      } else {
        inexact |= stage(track, lanes[lane], padded, staged(lane, padded));
        from[lane] = reinterpret_cast<const char*>(staged(lane, padded));
      }
    }
    transpose_in(from, padded, tile,
                 prefetches ? kLanes * 8 * (lanes[1].origin - lanes[0].origin) : 0);
    return inexact;
  }

  // What the doubles that load_series has just staged lack.
  PKAFAST_OUTLINE void load_low_halves(int track, const Stretch* lanes, Index steps, Vec* tile,
                                       bool is_long) {
    const Index padded = vectors_for(steps) * kLanes;
    if (!is_long) {
      __builtin_memset(tile, 0, padded * sizeof(Vec));
      return;
    }
    const char* from[kLanes];
    for (Index lane = 0; lane < kLanes; ++lane) {
      double* lows = low_staging_.room_for(kLanes * padded) + lane * padded;
      const Existing rows = existing(lanes[lane], padded);
      if (rows.count < padded) __builtin_memset(lows, 0, padded * sizeof(double));
      if (rows.count > 0) {
        const auto [input, area] = find(track, lanes[lane], rows);
        convert_centred(input, area, staged(lane, padded) + rows.from, 1, lows + rows.from);
      }
      from[lane] = reinterpret_cast<const char*>(lows);
    }
    transpose_in(from, padded, tile, 0);
  }

  const WindowRequest& request_;
  const bool prefetches_;
  const double padding_;
  Scratch<double, fitting_in<double>(12)> staging_;
  Scratch<double, 8> low_staging_;
  Scratch<char, 64> gathered_;
};

// The values whose results are being found, for a score in a window that does not end with them.
template <class Part>
class OwnValues {
 public:
  typename TilesFor<Part>::View load(LaneMover& mover, const Stretch* results, Index steps) {
    const Index pitch = steps + kLanes;
    typename TilesFor<Part>::View view;
    Vec* next = room_.room_for(kFields<typename Part::Value> * Part::kSeries * pitch);
    for (Vec*& tile : view.each) {
      tile = next;
      next += pitch;
    }
    oddities |=
        mover.load<typename Part::Sums, typename Part::Value>(results, steps, view.each, true);
    return view;
  }

  unsigned oddities = 0;

 private:
  Scratch<Vec, 1> room_;
};

}  // namespace
}  // namespace pkafast
