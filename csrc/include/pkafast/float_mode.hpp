// A thread can be told to flush subnormal numbers to zero, as PyTorch and libraries built with
// -ffast-math do, or to round another way. That misreads input and breaks the compensated sums.
#pragma once

#include <cstdint>

#include "pkafast/twofold.hpp"

namespace pkafast {

// Gives this thread IEEE 754's default arithmetic while it lives, and then puts back what it found.
// That costs a few cycles, unless the mode really is another.
//
// The compiler keeps loads and stores within its scope, but not arithmetic on values that are
// already in registers: use in_default_mode for those. The members are always inlined, so no
// instruction set shares a copy with another.
class DefaultFloatMode {
 public:
  __attribute__((always_inline)) DefaultFloatMode() : found_(is_in_force() ? 0 : read()) {
    if (__builtin_expect(found_ & kUnusual, 0)) write(found_ & ~kUnusual);
  }
  __attribute__((always_inline)) ~DefaultFloatMode() {
    if (__builtin_expect(found_ & kUnusual, 0)) write(found_);
  }
  DefaultFloatMode(const DefaultFloatMode&) = delete;
  DefaultFloatMode& operator=(const DefaultFloatMode&) = delete;

  __attribute__((always_inline)) static bool is_in_force() {
#if defined(__x86_64__)
    // Reading MXCSR takes AMD's CPUs 7 ns, a sixth of a push. One addition shows the mode as well:
    // the first lane needs subnormals both in and out, and the next two round in opposite
    // directions.
    using Floats = float __attribute__((vector_size(16)));
    using Bits = std::uint64_t __attribute__((vector_size(16)));
    Floats start = {0x1p-126f, 1, 1, 0};
    std::uint16_t x87;
    __asm__ volatile("fnstcw %1" : "+x"(start), "=m"(x87));
    const Bits wrong = reinterpret_cast<Bits>(start + Floats{-0x1p-149f, 0x3p-25f, 0x1p-25f, 0}) ^
                       reinterpret_cast<Bits>(Floats{0x1p-126f - 0x1p-149f, 1 + 0x1p-23f, 1, 0});
    return !(wrong[0] | wrong[1] | (x87 & kUnusual >> 32));
#else
    return !(read() & kUnusual);
#endif
  }

 private:
#if defined(__x86_64__)
  // MXCSR's FTZ, rounding and DAZ. Above them is the rounding of the x87, which reads long doubles.
  static constexpr std::uint64_t kUnusual = 0x8000 | 0x6000 | 0x0040 | std::uint64_t{0x0c00} << 32;

  __attribute__((always_inline)) static std::uint64_t read() {
    std::uint32_t sse;
    std::uint16_t x87;
    __asm__ volatile("stmxcsr %0\n\tfnstcw %1" : "=m"(sse), "=m"(x87));
    return sse | std::uint64_t{x87} << 32;
  }
  __attribute__((always_inline)) static void write(std::uint64_t mode) {
    const auto sse = static_cast<std::uint32_t>(mode);
    const auto x87 = static_cast<std::uint16_t>(mode >> 32);
    __asm__ volatile("ldmxcsr %0\n\tfldcw %1" : : "m"(sse), "m"(x87) : "memory");
  }
#elif defined(__aarch64__)
  // FPCR's FZ, rounding and FZ16, and the AH and FIZ of Armv8.7.
  static constexpr std::uint64_t kUnusual = 1 << 24 | 3 << 22 | 1 << 19 | 3;

  __attribute__((always_inline)) static std::uint64_t read() {
    std::uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  __attribute__((always_inline)) static void write(std::uint64_t mode) {
    __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory");
  }
#else
  static constexpr std::uint64_t kUnusual = 0;

  static std::uint64_t read() { return 0; }
  static void write(std::uint64_t) {}
#endif

  const std::uint64_t found_;
};

// Returns compute(values...), with all its arithmetic in the default mode.
template <class Compute, class... Values>
static PKAFAST_INLINE auto in_default_mode(Compute compute, Values... values) {
  if (__builtin_expect(DefaultFloatMode::is_in_force(), 1)) return compute(values...);
  // A trip through memory ties the arithmetic to its place between the changes of mode.
  const auto pinned = [](auto value) {
    __asm__ volatile("" : : "r"(&value) : "memory");
    return value;
  };
  const DefaultFloatMode mode;
  return pinned(compute(pinned(values)...));
}

}  // namespace pkafast
