// Summarises a Run, with the steps that RunWalk would take for its only block.
#pragma once

#include "plan/run.hpp"
#include "reducers/moments.hpp"
#include "walk/output.hpp"
#include "walk/runs.hpp"

namespace pkafast {
namespace {

template <class T, class State>
PKAFAST_INLINE Findings write_one_cell(const State& state, const Output& output) {
  Destination<T> destination{output, 0, 1, 1};
  destination.write(state);
  return destination.findings;
}

template <class Reducer, class Source, class Sums>
PKAFAST_INLINE Findings settle_line(const Runs<Source>& line, Vec pivot, const Sums& sums,
                                    const Output& output) {
  typename Reducer::State state;
  Findings findings = 0;
  Reducer::settle(line, pivot, sums, state, findings);
  return findings | write_one_cell<Vec>(state, output);
}

// It takes no references to what its caller has in registers.
template <class Reducer, class Source, class Sums>
PKAFAST_OUTLINE Findings repair_line(const char* values, Index length, Vec pivot, Sums sums,
                                     const Output& output) {
  return settle_line<Reducer>(Runs<Source>{{values, 0}, length, 1}, pivot, sums, output);
}

template <class Reducer>
constexpr bool kSettlesInDoubles = false;
template <int Order>
constexpr bool kSettlesInDoubles<MomentsReducer<Order>> = true;

template <class Reducer, class Element, Mode M>
PKAFAST_OUTLINE Findings reduce_line(const char* values, Index length, const Output& output) {
  using Sums = typename Reducer::template Sums<M>;
  if (length < 1) __builtin_unreachable();
  const Runs<Source<Element, M>> line{{values, 0}, length, 1};
  const Vec pivot = Reducer::pivot(line);
  const Sums sums = line.template sum<Sums>(pivot);
  if constexpr (kSettlesInDoubles<Reducer>) {
    const auto state = Reducer::in_doubles(length, pivot, sums);
    if (!Reducer::needs_repair(state, pivot[0], sums.sums[1][0]))
      return write_one_cell<double>(state, output);
    const Sums copy = from_fields<Sums>([&](int i) { return sums.sums[i]; });
    return repair_line<Reducer, Source<Element, M>>(values, length, pivot, copy, output);
  } else {
    return settle_line<Reducer>(line, pivot, sums, output);
  }
}

template <class Reducer, class Element>
PKAFAST_INLINE Findings reduce_line(const char* values, const Run& run, const Output& output) {
  return run.omit_nan ? reduce_line<Reducer, Element, Mode::omit_nan>(values, run.length, output)
                      : reduce_line<Reducer, Element, Mode::plain>(values, run.length, output);
}

// It stores whole vectors, since a load of several recent stores must wait for them all to land.
template <class Element>
PKAFAST_INLINE void gather_floats(const Run& run, double* buffer) {
  const SpacedSource<Element> source{run.values.data + run.values.start, 0, run.stride};
  const Index length = run.length;
  Index i = 0;
  for (; i + kLanes <= length; i += kLanes)
    store_first(source.at(0, i).value, buffer + i, 1, kLanes);
  if (i < length) store_first(source.tail(i, length - i).value, buffer + i, 1, kLanes);
}

template <class Reducer>
PKAFAST_OUTLINE Findings reduce_through_buffer(const Run& run, const Output& output) {
  if (!is_one_block(run)) return kNeedsPlan;
  alignas(64) double buffer[kRunBlock];
  const char* const values = reinterpret_cast<const char*>(buffer);
  if (run.values.type <= Type::float32 && !run.values.byte_swapped) {
    if (run.values.type == Type::float64) {
      gather_floats<double>(run, buffer);
    } else {
      gather_floats<float>(run, buffer);
    }
    return reduce_line<Reducer, double>(values, run, output);
  }
  const Rectangle area{run.values.start, 1, 0, run.length, run.stride, run.length};
  double origin = 0;
  const bool is_centred = buffer_line(run.values, area, nullptr, Reducer::kCentres, buffer, origin);
  if (!is_centred) return reduce_line<Reducer, double>(values, run, output);

  typename Reducer::State state;
  Findings findings = 0;
  const auto summarize = [&](auto source) {
    summarize_runs<Reducer>(Runs<decltype(source)>{source, run.length, 1}, state, findings);
  };
  if (run.omit_nan) {
    summarize(Source<double, Mode::omit_nan>{values, 0});
  } else {
    summarize(Source<double, Mode::plain>{values, 0});
  }
  if constexpr (Reducer::kCentres) Reducer::shift(state, splat(origin));
  return findings | write_one_cell<Vec>(state, output);
}

template <class Reducer>
PKAFAST_INLINE Findings reduce_run(const Run& run, const Output& output) {
  if (!lies_in_place(run)) return reduce_through_buffer<Reducer>(run, output);
  if (!is_one_block(run)) return kNeedsPlan;
  const char* const values = run.values.data + run.values.start;
  return run.values.type == Type::float64 ? reduce_line<Reducer, double>(values, run, output)
                                          : reduce_line<Reducer, float>(values, run, output);
}

}  // namespace
}  // namespace pkafast
