#include "states/buffer.hpp"

#include <cstdlib>

#if defined(__linux__)
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace pkafast {
namespace {

// Huge pages spare a large state most of its page faults. The system is free to ignore this.
void ask_for_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE)
  constexpr std::size_t kLarge = 1 << 22;
  if (bytes < kLarge) return;
  const std::size_t page = sysconf(_SC_PAGESIZE);
  const std::size_t skipped = page - reinterpret_cast<std::uintptr_t>(memory) % page;
  madvise(static_cast<char*>(memory) + skipped, bytes - skipped, MADV_HUGEPAGE);
#endif
}

}  // namespace

Buffer Buffer::zeros(Index size) {
  Buffer buffer;
  buffer.size_ = size;
  if (size > kMostFields) {
    buffer.allocate(true);
  } else {
    std::fill_n(buffer.local_, kMostFields, 0);
  }
  return buffer;
}

void Buffer::allocate(bool is_cleared) {
  if (size_ > PTRDIFF_MAX / Index{sizeof(double)}) throw std::bad_alloc();
  const std::size_t bytes = size_ * sizeof(double);
  void* const memory = is_cleared ? std::calloc(bytes, 1) : std::malloc(bytes);
  if (!memory) throw std::bad_alloc();
  owner_ = {memory, [](void* own) { std::free(own); }};
  elsewhere_ = static_cast<double*>(memory);
  ask_for_huge_pages(memory, bytes);
}

}  // namespace pkafast
