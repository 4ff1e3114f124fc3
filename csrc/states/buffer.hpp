// The memory of a state: an array of doubles.
#pragma once

#include <algorithm>
#include <memory>

#include "cells/memory.hpp"
#include "pkafast/extrema.hpp"
#include "pkafast/moments.hpp"

namespace pkafast {

// The most that one cell has.
constexpr Index kMostFields = kDoublesIn<Moments<8>> + kDoublesIn<Extrema<>>;

class Buffer {
 public:
  using Release = void (*)(void* owner);

  // The doubles are not yet written. Those of one cell need no allocation.
  PKAFAST_INLINE explicit Buffer(Index size = 0) : size_(size) {
    if (size > kMostFields) allocate(false);
  }
  static Buffer zeros(Index size);
  // Uses memory that another has allocated, and in the end calls release(owner).
  Buffer(double* data, Index size, void* owner, Release release)
      : size_(size), elsewhere_(data), owner_(owner, release) {}

  Buffer(const Buffer& other) : Buffer(other.size_) { std::copy_n(other.data(), size_, data()); }
  Buffer(Buffer&&) = default;
  Buffer& operator=(Buffer&&) = default;

  Index size() const { return size_; }
  double* data() const { return elsewhere_ ? elsewhere_ : local_; }

 private:
  void allocate(bool is_cleared);

  Index size_;
  double* elsewhere_ = nullptr;
  std::unique_ptr<void, Release> owner_{nullptr, nullptr};
  mutable double local_[kMostFields];
};

}  // namespace pkafast
