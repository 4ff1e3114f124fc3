// Working memory. Standard containers would be shared between instruction sets by the linker.
#pragma once

#include <new>

#include "simd/fields.hpp"

namespace pkafast {
namespace {

// How many T fit in this much of the stack. A thread may have only 128 KiB, as with musl, so room
// for states and sums, which grow with the order and the vectors, is measured in bytes.
template <class T>
constexpr Index fitting_in(Index kibibytes) {
  return kibibytes * 1024 / sizeof(T);
}

// Uninitialised room that small calls find on the stack.
template <class T, Index OnStack>
class Scratch {
 public:
  Scratch() {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { release(); }

  // Contents are lost when it grows.
  PKAFAST_INLINE T* room_for(Index count) {
    if (count > capacity_) {
      void* grown = ::operator new(count * sizeof(T), kAlignment);
      release();
      data_ = static_cast<T*>(grown);
      capacity_ = count;
    }
    return data_;
  }

 private:
  static constexpr std::align_val_t kAlignment{64};

  void release() {
    if (capacity_ > OnStack) ::operator delete(data_, kAlignment);
  }

  alignas(64) Uninitialised<T, OnStack> local_;
  T* data_ = local_.each;
  Index capacity_ = OnStack;
};

}  // namespace
}  // namespace pkafast
