// Gives each integer label a small code.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "cells/memory.hpp"

namespace pkafast {

class IntegerIndex {
  struct IntegerSlot {
    std::int64_t label = 0;
    std::int32_t code = -1;
  };

 public:
  // A label in the span is its own code, less the lowest. The others are hashed, and get the codes
  // after those in order of appearance. Until one has, the span can grow upwards, as sorted labels
  // do. It stays as it is if it would then be longer than `longest`.
  void cover(std::int64_t lowest, Index span, Index longest) {
    if (span_ > 0) {
      span += lowest - lowest_;
      lowest = lowest_;
    }
    if (hashed() == 0 && span > span_ && span <= longest) {
      lowest_ = lowest;
      span_ = span;
    }
  }

  // Spares an index that is about to get this many labels its growing.
  void reserve(Index labels) {
    labels_.reserve(labels);
    rebuild(std::max(bits_, 65 - __builtin_clzll(labels | 1)));
  }

  // Forgets the codes from `size` on.
  void truncate(Index size) {
    if (size == this->size()) return;
    span_ = std::min(span_, size);
    labels_.resize(size - span_);
    rebuild(bits_);
  }

  Index hashed() const { return static_cast<Index>(labels_.size()); }
  Index bytes() const { return slots_.size() * sizeof(IntegerSlot) + 8 * hashed(); }
  Index size() const { return span_ + hashed(); }
  std::int64_t label(Index code) const {
    return code < span_ ? lowest_ + code : labels_[code - span_];
  }

  // What a loop needs to find the labels seen so far. Adding a label outdates it.
  struct Finder {
    std::uint64_t lowest, span;
    const IntegerSlot* slots;
    int bits;

    PKAFAST_INLINE std::uint64_t offset(std::int64_t label) const {
      return static_cast<std::uint64_t>(label) - lowest;
    }

    PKAFAST_INLINE std::size_t position(std::int64_t label) const {
      std::size_t at = home(label);
      while (__builtin_expect(slots[at].label != label, 0) && slots[at].code >= 0)
        at = (at + 1) & ((std::size_t{1} << bits) - 1);
      return at;
    }

    // Two rounds of Fibonacci hashing. One round clusters labels that step by a Fibonacci number.
    PKAFAST_INLINE std::size_t home(std::int64_t label) const {
      constexpr std::uint64_t kGolden = 0x9e3779b97f4a7c15u;
      const std::uint64_t mixed = static_cast<std::uint64_t>(label) * kGolden;
      return (mixed ^ mixed >> 32) * kGolden >> (64 - bits);
    }
  };

  Finder finder() const {
    return {static_cast<std::uint64_t>(lowest_), static_cast<std::uint64_t>(span_), slots_.data(),
            bits_};
  }

  // The code of a label, or -1.
  std::int32_t find(std::int64_t label) const {
    const Finder known = finder();
    return known.offset(label) < known.span ? known.offset(label)
                                            : slots_[known.position(label)].code;
  }

  static constexpr Index kMostRows = 1024;
  // If so, `encode` gives a new label the code -1.
  bool is_closed = false;

  // Rows that `hidden` marks get code -1.
  void encode(const std::int64_t* labels, const bool* hidden, Index count, std::int32_t* codes) {
    // Dates in order repeat for many rows.
    if (count > 1 && !hidden && labels[0] == labels[count - 1] &&
        std::equal(labels + 1, labels + count, labels)) {
      encode(labels, nullptr, 1, codes);
      return std::fill(codes + 1, codes + count, codes[0]);
    }
    // The first pass takes one look for each label, with no branch on what it finds, so that many
    // looks are under way at once. The second sees to the few that it missed.
    std::int16_t missed[kMostRows];
    Index misses = 0;
    const Finder known = finder();
    const bool large = bits_ > kCachedBits;
    if (large) {
      for (Index i = 0; i < kLookAhead && i < count; ++i)
        __builtin_prefetch(known.slots + known.home(labels[i]));
    }
    for (Index i = 0; i < count; ++i) {
      const std::int64_t label = labels[i];
      prefetch(labels + i, 8 * kMostRows);
      if (large && i + kLookAhead < count)
        __builtin_prefetch(known.slots + known.home(labels[i + kLookAhead]));
      if (known.offset(label) < known.span) {
        codes[i] = static_cast<std::int32_t>(known.offset(label));
        continue;
      }
      const IntegerSlot& slot = known.slots[known.home(label)];
      codes[i] = slot.code;
      missed[misses] = static_cast<std::int16_t>(i);
      misses += (slot.label != label) | (slot.code < 0);
    }
    for (Index k = 0; k < misses; ++k) {
      const Index i = missed[k];
      if (hidden && hidden[i]) continue;
      const Index code = slots_[finder().position(labels[i])].code;
      codes[i] = static_cast<std::int32_t>(code < 0 && !is_closed ? add(labels[i]) : code);
    }
    if (hidden) {
      for (Index i = 0; i < count; ++i) codes[i] = hidden[i] ? -1 : codes[i];
    }
  }

 private:
  static constexpr Index kLookAhead = 32;
  static constexpr int kCachedBits = 15;

  Index add(std::int64_t label) {
    const Index code = size();
    if (code == INT32_MAX) throw std::invalid_argument("there may be at most 2**31 - 1 labels");
    labels_.push_back(label);
    slots_[finder().position(label)] = {label, static_cast<std::int32_t>(code)};
    // Collisions are slow, so a table that fits the cache anyway is kept sparse.
    const bool cached = bits_ <= kCachedBits;
    if (labels_.size() * (cached ? 16 : 2) > slots_.size()) rebuild(bits_ + (cached ? 2 : 1));
    return code;
  }

  void rebuild(int bits) {
    slots_.assign(std::size_t{1} << bits, IntegerSlot{});
    bits_ = bits;
    for (Index code = span_; code < size(); ++code) {
      if (code + kLookAhead < size())
        __builtin_prefetch(&slots_[finder().home(label(code + kLookAhead))]);
      slots_[finder().position(label(code))] = {label(code), static_cast<std::int32_t>(code)};
    }
  }

  std::int64_t lowest_ = 0;
  Index span_ = 0;
  int bits_ = 4;
  std::vector<IntegerSlot> slots_ = std::vector<IntegerSlot>(16);
  std::vector<std::int64_t> labels_;
};

}  // namespace pkafast
