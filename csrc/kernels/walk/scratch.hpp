// Working memory. Standard containers would be shared between instruction sets by the linker.
#pragma once

#include <new>

#include "simd/vector.hpp"

namespace pkafast {
namespace {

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

  alignas(64) T local_[OnStack];
  T* data_ = local_;
  Index capacity_ = OnStack;
};

}  // namespace
}  // namespace pkafast
