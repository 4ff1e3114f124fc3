// Gives each integer label a small code.
#pragma once

#include <stdexcept>
#include <vector>

#include "request.hpp"

namespace pkafast {

class LabelIndex {
 public:
  // Labels known to lie in [lowest, lowest + span) are their own codes, less `lowest`. With a span
  // of zero they are hashed, and coded in order of appearance.
  LabelIndex(std::int64_t lowest, Index span) : lowest_(lowest), span_(span) {
    if (span == 0) rebuild(10);
  }

  Index size() const { return span_ ? span_ : static_cast<Index>(labels_.size()); }
  std::int64_t label(Index code) const { return span_ ? lowest_ + code : labels_[code]; }

  // Rows that `hidden` marks get code -1.
  void encode(const std::int64_t* labels, const bool* hidden, Index count, std::int32_t* codes) {
    if (span_ && !hidden) {
      std::uint64_t outside = 0;
      for (Index i = 0; i < count; ++i) {
        const std::uint64_t code = offset(labels[i]);
        outside |= code | (span_ - 1 - code);
        codes[i] = static_cast<std::int32_t>(code);
      }
      if (outside >> 63) refuse_change();
      return;
    }
    for (Index i = 0; i < count; ++i) {
      if (!span_ && i + kLookAhead < count)
        __builtin_prefetch(&slots_[home(labels[i + kLookAhead])]);
      codes[i] = hidden && hidden[i] ? -1 : span_ ? code_in_span(labels[i]) : find(labels[i]);
    }
  }

 private:
  static constexpr Index kLookAhead = 16;

  struct Slot {
    std::int64_t label;
    std::int32_t code = -1;
  };

  [[noreturn]] static void refuse_change() {
    throw std::invalid_argument("the labels changed while they were being read");
  }

  std::uint64_t offset(std::int64_t label) const {
    return static_cast<std::uint64_t>(label) - static_cast<std::uint64_t>(lowest_);
  }

  std::int32_t code_in_span(std::int64_t label) const {
    if (offset(label) >= static_cast<std::uint64_t>(span_)) refuse_change();
    return static_cast<std::int32_t>(offset(label));
  }

  // Two rounds of Fibonacci hashing. One round clusters labels that step by a Fibonacci number.
  std::size_t home(std::int64_t label) const {
    constexpr std::uint64_t kGolden = 0x9e3779b97f4a7c15u;
    const std::uint64_t mixed = static_cast<std::uint64_t>(label) * kGolden;
    return (mixed ^ mixed >> 32) * kGolden >> (64 - bits_);
  }

  Slot& slot_for(std::int64_t label) {
    std::size_t at = home(label);
    while (slots_[at].code >= 0 && slots_[at].label != label) at = (at + 1) & (slots_.size() - 1);
    return slots_[at];
  }

  std::int32_t find(std::int64_t label) {
    Slot& slot = slot_for(label);
    if (slot.code >= 0) return slot.code;
    if (labels_.size() == INT32_MAX)
      throw std::invalid_argument("a batch may hold at most 2**31 - 1 groups");
    const auto code = static_cast<std::int32_t>(labels_.size());
    slot = {label, code};
    labels_.push_back(label);
    // Collisions mispredict, so a table that fits the cache anyway is kept sparse.
    if (labels_.size() * (bits_ < 16 ? 16 : 2) > slots_.size())
      rebuild(bits_ + (bits_ < 16 ? 2 : 1));
    return code;
  }

  void rebuild(int bits) {
    bits_ = bits;
    slots_.assign(std::size_t{1} << bits, Slot{});
    for (std::size_t code = 0; code < labels_.size(); ++code) {
      slot_for(labels_[code]) = {labels_[code], static_cast<std::int32_t>(code)};
    }
  }

  std::int64_t lowest_;
  Index span_;
  int bits_ = 0;
  std::vector<Slot> slots_;
  std::vector<std::int64_t> labels_;
};

}  // namespace pkafast
