// Checks that a count, a mean and a variance could have come from data.
#pragma once

#include "pkafast/moments.hpp"
#include "rules/numbers.hpp"

namespace pkafast {

struct Prior {
  Index count;
  // The variance is 0 if there are too few values to have one.
  double mean, variance;

  // The state of data whose weights are equal, and add up to `weight`.
  Moments<> moments(double weight, double ddof) const {
    const double squares = weight == count ? weight : weight * weight / std::max<Index>(count, 1);
    return {count, {weight, 0}, squares, {mean, 0}, {{variance * std::max(weight - ddof, 0.0), 0}}};
  }
};

// A count as it was given. If it is an integer that an Index holds, it is `exact`.
struct GivenCount {
  double size;
  bool is_exact = false;
  Index exact = 0;
};

// Null if there is none.
PKAFAST_INLINE const char* fault_of_prior(const GivenCount& count, double mean, double variance,
                                          double ddof) {
  const double size = count.size;
  if (size < 0) return "the count is negative";
  if (!count.is_exact && size >= 0x1p63) return "the count is past 2**63 - 1";
  if (!count.is_exact && size != __builtin_floor(size))
    return "the count is not a whole number: give a fractional total to from_stats as weight=";
  if (variance < 0) return "the variance is negative";
  if (size == 0) return nullptr;
  if (size == 1 && variance > 0) {
    return ddof ? "one value cannot have a positive sample variance"
                : "one value cannot have a positive variance";
  }
  if (size > 1 && size <= ddof) return "the count must exceed ddof=";
  // NaN or infinity in the data leaves a mean that is not finite and a variance of NaN, together.
  const bool has_variance = variance == variance;
  if (!is_finite(mean) && has_variance)
    return "the mean is not finite but the variance is a number";
  if (is_finite(mean) && !has_variance && size > 1)
    return "the variance is NaN but the mean is finite";
  return nullptr;
}

[[noreturn]] __attribute__((cold)) void refuse_prior(const std::string& count, double mean,
                                                     double variance, double ddof,
                                                     std::string fault);

// For a message, show_count() gives the count as the caller wrote it.
template <class ShowCount>
PKAFAST_INLINE Prior checked_prior(const GivenCount& count, double mean, double variance,
                                   double ddof, ShowCount show_count) {
  const char* const fault = fault_of_prior(count, mean, variance, ddof);
  if (fault) refuse_prior(show_count(), mean, variance, ddof, fault);
  if (count.size == 0) return {0, 0, 0};
  const Index whole = count.is_exact ? count.exact : static_cast<Index>(count.size);
  return {whole, mean, whole == 1 && is_finite(mean) ? 0 : variance};
}

}  // namespace pkafast
