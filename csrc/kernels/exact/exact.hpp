// The sum of values and of their squares, as integers that round nothing.
#pragma once

#include "tables/table.hpp"

namespace pkafast {

// Every double is a whole number of 2^-kExactUnit, and its square of 2^(-2 kExactUnit).
constexpr int kExactUnit = 1074;

// A signed integer in base 2^32. Carries wait in the spare bits, which is safe for 2^29 additions.
template <int Digits>
struct LongInteger {
  std::int64_t digits[Digits];
};

// Adds size * 2^position, or subtracts it.
template <int Digits>
static PKAFAST_INLINE void add_shifted(LongInteger<Digits>& total, std::uint64_t size,
                                       unsigned position, bool negative) {
  const unsigned shift = position % 32;
  const std::uint64_t upper = size >> (32 - shift);
  const std::int64_t parts[] = {static_cast<std::uint32_t>(size << shift),
                                static_cast<std::uint32_t>(upper),
                                static_cast<std::int64_t>(upper >> 32)};
  const std::int64_t sign = negative ? -1 : 1;
  for (int k = 0; k < 3; ++k) {
    std::int64_t digit = total.digits[position / 32 + k] + sign * parts[k];
    __asm__("" : "+r"(digit));  // as a vector, the next overlapping load would stall
    total.digits[position / 32 + k] = digit;
  }
}

// With room for 2^63 values.
constexpr int kSumDigits = 68, kSquareDigits = 134;

struct Tally {
  std::int64_t finite, nans, positive_infinities, negative_infinities;
};

// All zeros holds no values.
struct ExactSums {
  Tally tally;
  LongInteger<kSumDigits> sum;
  LongInteger<kSquareDigits> squares;
};

// The same with every carry made: little-endian, in two's complement.
struct ExactBytes {
  Tally tally;
  unsigned char sum[4 * kSumDigits], squares[4 * kSquareDigits];
};

// Writes a result for each column, whose type must not be long double. There are at most 2^27 rows.
void sum_exactly(const ColumnGroup& group, ExactBytes* results);

}  // namespace pkafast
