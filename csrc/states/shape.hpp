// The lengths of some axes. A few need no allocation, which would slow every small call.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>

#include "states/refusals.hpp"

namespace pkafast {

class Shape {
 public:
  using Length = std::ptrdiff_t;

  Shape() = default;
  Shape(Shape&&) = default;
  Shape& operator=(Shape&&) = default;
  Shape(std::initializer_list<Length> lengths) : Shape(lengths.begin(), lengths.end()) {}
  template <class Integer>
  Shape(const Integer* first, const Integer* last) {
    for (; first != last; ++first) push_back(*first);
  }
  PKAFAST_INLINE Shape(const Shape& other)
      : rank_(other.rank_),
        few_(other.few_),
        many_(other.many_ ? new Many(*other.many_) : nullptr) {}

  std::size_t size() const { return rank_; }
  bool empty() const { return rank_ == 0; }
  const Length* data() const { return many_ ? many_->data() : few_.data(); }
  const Length* begin() const { return data(); }
  const Length* end() const { return data() + rank_; }
  Length operator[](std::size_t axis) const { return data()[axis]; }
  bool operator==(const Shape& b) const { return std::equal(begin(), end(), b.begin(), b.end()); }
  bool operator!=(const Shape& b) const { return !(*this == b); }

  PKAFAST_INLINE void push_back(Length length) {
    if (rank_ >= few_.size()) make_room();
    Length* const lengths = many_ ? many_->data() : few_.data();
    lengths[rank_] = length;
    ++rank_;
  }
  // The shape of `count` arrays of this shape, and the way back.
  Shape stacked(Length count) const {
    Shape whole{count};
    for (const Length length : *this) whole.push_back(length);
    return whole;
  }
  Shape of_row() const { return empty() ? Shape() : Shape(begin() + 1, end()); }

 private:
  // A saved state has up to two axes more than its data.
  using Many = std::array<Length, kMaxAxes + 2>;

  __attribute__((noinline)) void make_room() {
    if (rank_ == Many().size())
      refuse("an array may have at most " + std::to_string(kMaxAxes) + " axes");
    if (many_) return;
    many_ = std::make_unique<Many>();
    std::copy(few_.begin(), few_.end(), many_->begin());
  }

  std::size_t rank_ = 0;
  std::array<Length, 4> few_{};
  std::unique_ptr<Many> many_;
};

// Throws std::bad_alloc if no memory could hold a state for each element.
inline Index product_of(const Shape& shape) {
  Index product = 1;
  for (const Index length : shape) {
    const bool overflows = __builtin_mul_overflow(product, length, &product);
    if (overflows || product > INT64_MAX / 256) throw std::bad_alloc();
  }
  return product;
}

}  // namespace pkafast
