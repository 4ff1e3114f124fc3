// One pass over the values. A stretch of a line has its means and deviations laid out beside it,
// and those are kept for as long as the next stretches have the same cells.
#pragma once

#include "cells/scaling.hpp"
#include "pkafast/moments.hpp"
#include "simd/fields.hpp"
#include "walk/convert.hpp"

namespace pkafast {
namespace {

class Standardizer {
 public:
  explicit Standardizer(const Scaling& job) : job_(job), line_(job.axes[0]) {
    // Short rows that follow on from each other, such as pixels, are one line with a period.
    const ScaledAxis& next = job.axes[1];
    if (line_.length <= kStretch / 2 && next.cell == 0 &&
        next.value == line_.value * line_.length && next.result == line_.result * line_.length) {
      period_ = line_.length;
      step_ = kStretch / period_ * period_;
      line_.length *= next.length;
      first_outer_ = 2;
    }
  }

  void run() {
    if (period_ || line_.cell == 0) return visit(job_.rank - 1, 0, 0, 0, 0, line_.length);
    for (Index first = 0; first < line_.length; first += step_)
      visit(job_.rank - 1, 0, 0, 0, first, smaller(line_.length, first + step_));
  }

 private:
  static constexpr Index kStretch = 512;

  void visit(int axis, Index value, Index result, Index cell, Index first, Index last) {
    if (axis >= first_outer_) {
      const ScaledAxis& outer = job_.axes[axis];
      for (Index i = 0; i < outer.length; ++i)
        visit(axis - 1, value + i * outer.value, result + i * outer.result, cell + i * outer.cell,
              first, last);
      return;
    }
    cell += first * line_.cell;
    if (cell != laid_out_) lay_out(cell, smaller(step_, last - first));
    for (Index i = first; i < last; i += step_)
      scale(value + i * line_.value, job_.results + result + i * line_.result,
            smaller(step_, last - i));
  }

  PKAFAST_INLINE Scale<Vec> scales_of(const Moments<2, Vec>& state) const {
    const Vec square = square_of_scale(state, variance(state, job_.ddof), job_.eps);
    return {mean(state), state.mean.low, square_root(square)};
  }

  PKAFAST_OUTLINE void lay_out(Index cell, Index count) {
    Index distinct = period_ ? period_ : count;
    if (line_.cell == 0) distinct = 1;
    in_vectors(distinct, [&](Index i, Index lanes) {
      const double* first = job_.states + cell + i * line_.cell;
      const auto field = [&](int f) {
        if (line_.cell == 1) return load_first(first + f * job_.field_stride, lanes);
        Vec x{};
        for (Index lane = 0; lane < lanes; ++lane)
          x[lane] = first[f * job_.field_stride + lane * line_.cell];
        return x;
      };
      const Scale<Vec> scale = job_.has_scales ? from_fields<Scale<Vec>>(field)
                                               : scales_of(from_fields<Moments<2, Vec>>(field));
      store_first(scale.high, high_ + i, 1, kLanes);
      store_first(scale.low, low_ + i, 1, kLanes);
      store_first(scale.deviation, deviations_ + i, 1, kLanes);
    });
    for (Index done = distinct; done < count; done *= 2) {
      const Index bytes = smaller(done, count - done) * sizeof(double);
      __builtin_memcpy(high_ + done, high_, bytes);
      __builtin_memcpy(low_ + done, low_, bytes);
      __builtin_memcpy(deviations_ + done, deviations_, bytes);
    }
    laid_out_ = cell;
  }

  PKAFAST_OUTLINE void scale(Index offset, char* results, Index count) {
    const Operand& input = job_.values;
    const void* values = input.data + offset;
    bool is_centred = false;
    if (input.type != Type::float64 || input.byte_swapped || line_.value != 8) {
      const Rectangle area{offset, 1, 0, count, line_.value, count};
      is_centred = convert(input, area, copy_);
      values = copy_;
      if (is_centred) convert_centred(input, area, high_, 1, copy_);
    }
    const auto write = [&](auto* to, Index stride) __attribute__((always_inline)) {
      in_vectors(count, [&](Index i, Index lanes) __attribute__((always_inline)) {
        const Vec x = load_first(static_cast<const char*>(values) + 8 * i, lanes);
        const Vec centred =
            (is_centred ? x : x - load_first(high_ + i, lanes)) - load_first(low_ + i, lanes);
        store_first(centred / load_first(deviations_ + i, lanes), to + i * stride, stride, lanes);
      });
    };
    if (job_.float32) {
      write(reinterpret_cast<float*>(results), line_.result / 4);
    } else {
      write(reinterpret_cast<double*>(results), line_.result / 8);
    }
  }

  const Scaling& job_;
  ScaledAxis line_;
  Index period_ = 0, step_ = kStretch, laid_out_ = -1;
  int first_outer_ = 1;
  alignas(64) double high_[kStretch], low_[kStretch], deviations_[kStretch], copy_[kStretch];
};

void standardize(const Scaling& job) { Standardizer(job).run(); }

}  // namespace
}  // namespace pkafast
