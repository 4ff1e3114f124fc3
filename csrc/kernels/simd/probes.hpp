// Loops of a single arithmetic operation, for measuring the cost model's unit times. This is
// compiled with the kernels, once for each instruction set.
#pragma once

#include "isa/dispatch.hpp"
#include "simd/vector.hpp"

namespace pkafast {
namespace {

// Hides a value from the optimiser at no cost, so that no step is folded, merged or vectorised.
template <class T>
PKAFAST_INLINE void keep_in_register(T& value) {
#if defined(__SSE2__)
  __asm__ volatile("" : "+v"(value));
#elif defined(__aarch64__)
  __asm__ volatile("" : "+w"(value));
#else
  __asm__ volatile("" : "+m"(value));
#endif
}

template <class T, int Chains, char Symbol>
double repeat(Index steps, double start, double operand_value) {
  T operand = filled<T>(operand_value), chains[Chains];
  keep_in_register(operand);
  for (T& chain : chains) chain = filled<T>(start);
#pragma GCC unroll 4
  for (Index step = 0; step < steps; ++step) {
#pragma GCC unroll 16
    for (int i = 0; i < Chains; ++i) {
      T x = chains[i];
      x = Symbol == '+' ? x + operand : Symbol == '*' ? x * operand : x / operand;
      keep_in_register(x);
      chains[i] = x;
    }
  }
  const T last = chains[Chains - 1];
  return read_as<double>(&last);
}

template <char Symbol>
double repeat_symbol(const Probe& probe) {
  const auto loop =
      probe.simd
          ? (probe.independent ? repeat<Vec, Probe::kChains, Symbol> : repeat<Vec, 1, Symbol>)
          : (probe.independent ? repeat<double, Probe::kChains, Symbol>
                               : repeat<double, 1, Symbol>);
  return loop(probe.steps, probe.start, probe.operand);
}

double run_probe(const Probe& probe) {
  return probe.symbol == '+'   ? repeat_symbol<'+'>(probe)
         : probe.symbol == '*' ? repeat_symbol<'*'>(probe)
                               : repeat_symbol<'/'>(probe);
}

}  // namespace
}  // namespace pkafast
