// A carry as the numbers of a saved state, and whether any data could have given it.
#pragma once

#include <cstring>

#include "states/histories/histories.hpp"
#include "windows/carries.hpp"
#include "windows/edges.hpp"

namespace pkafast {
namespace {

// What tells the two kinds of carry apart.
template <class Sums>
Sums& sums_of(FadingCarry<Sums>& carry) {
  return carry.sums;
}
template <class Part>
Part& sums_of(ExpandingCarry<Part>& carry) {
  return carry.whole;
}
template <class Sums>
double& flag_of(FadingCarry<Sums>& carry) {
  return carry.infinite;
}
template <class Part>
double& flag_of(ExpandingCarry<Part>& carry) {
  return carry.is_wild;
}

template <class Carry>
constexpr Index kWidesIn = sizeof(sums_of(std::declval<Carry&>())) / sizeof(Wide);
// Three for each Wide, and then the flag.
template <class Carry>
constexpr Index kNumbersIn = 3 * kWidesIn<Carry> + 1;

template <class Carry>
void save_carry(Carry carry, std::vector<double>& numbers) {
  for (Index k = 0; k < kWidesIn<Carry>; ++k) {
    const auto [high, low, exponent] = read_as<Wide>(&sums_of(carry).count + k).parts();
    numbers.insert(numbers.end(), {high, low, exponent});
  }
  numbers.push_back(flag_of(carry));
}

inline bool are_possible(const MeanSums<Wide>&) { return true; }
inline bool are_possible(const SpreadSums<Wide>& sums) { return !(sums.squares < 0); }
inline bool are_possible(const ShapeSums<Wide>& sums) { return !(sums.squares < 0); }
inline bool are_possible(const PairSums<Wide>& sums) {
  return !(sums.squares[0] < 0) && !(sums.squares[1] < 0);
}
inline bool are_possible(const FadingMean<Wide, Wide>&) { return true; }
template <int Series>
bool are_possible(const FadingProducts<Wide, Wide, Series>& sums) {
  return sums.pairs >= 0 && sums.products[0] >= 0 && sums.products[Series - 1] >= 0;
}

template <class Sums>
bool is_possible(const FadingCarry<Sums>& carry) {
  bool are_finite = true;
  for (Index k = 0; k < kWidesIn<FadingCarry<Sums>>; ++k)
    are_finite &= is_finite(read_as<Wide>(&carry.sums.count + k));
  const bool is_sum_of_infinities = carry.infinite == 0 || !is_finite(carry.infinite);
  const bool has_weight = carry.sums.weight > 0, needs_weight = carry.infinite == 0;
  const bool weighs_right = carry.is_empty()
                                ? carry.sums.weight == 0 && carry.infinite == 0
                                : has_weight || (!needs_weight && carry.sums.weight == 0);
  return are_finite && is_sum_of_infinities && weighs_right && are_possible(carry.sums);
}

template <class Part>
bool is_possible(const ExpandingCarry<Part>& carry) {
  return (carry.is_wild == 0 || carry.is_wild == 1) && are_possible(carry.whole.sums);
}

template <class Carry>
Carry restored_carry(const double* numbers) {
  Wide fields[kWidesIn<Carry>];
  for (Index k = 0; k < kWidesIn<Carry>; ++k) {
    const auto parts = read_as<Wide::Parts>(numbers + 3 * k);
    if (!Wide::are_well_formed(parts)) refuse_saved_histories();
    fields[k] = Wide({parts.high, parts.low}, static_cast<Index>(parts.exponent));
  }
  Carry carry{};
  std::memcpy(&sums_of(carry), fields, sizeof fields);
  flag_of(carry) = numbers[3 * kWidesIn<Carry>];
  const double count = sums_of(carry).count.rounded().high;
  const bool is_count = count >= 0 && count < 0x1p63 && is_whole(count);
  if (!is_count || !is_possible(carry)) refuse_saved_histories();
  return carry;
}

}  // namespace
}  // namespace pkafast
