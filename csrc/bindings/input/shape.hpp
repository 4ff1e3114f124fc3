// The lengths of some axes. A few need no allocation, which would slow every small call.
#pragma once

#include <algorithm>
#include <array>
#include <memory>

#include "calls/python.hpp"
#include "pkafast/twofold.hpp"

namespace pkafast {

class Shape {
 public:
  Shape() = default;
  Shape(Shape&&) = default;
  Shape& operator=(Shape&&) = default;
  PKAFAST_INLINE Shape(const Shape& other)
      : rank_(other.rank_),
        few_(other.few_),
        many_(other.many_ ? new Many(*other.many_) : nullptr) {}
  Shape(std::initializer_list<npy_intp> lengths) : Shape(lengths.begin(), lengths.end()) {}
  template <class Length>
  Shape(const Length* first, const Length* last) {
    while (first != last) push_back(*first++);
  }

  std::size_t size() const { return rank_; }
  bool empty() const { return rank_ == 0; }
  const npy_intp* data() const { return many_ ? many_->data() : few_.data(); }
  const npy_intp* begin() const { return data(); }
  const npy_intp* end() const { return data() + rank_; }
  npy_intp operator[](std::size_t axis) const { return data()[axis]; }
  bool operator==(const Shape& b) const { return std::equal(begin(), end(), b.begin(), b.end()); }
  bool operator!=(const Shape& b) const { return !(*this == b); }

  PKAFAST_INLINE void push_back(npy_intp length) {
    if (rank_ >= few_.size()) make_room();
    (many_ ? many_->data() : few_.data())[rank_++] = length;
  }
  // The shape of `count` arrays of this shape, and the way back.
  Shape stacked(npy_intp count) const {
    Shape whole{count};
    for (const npy_intp length : *this) whole.push_back(length);
    return whole;
  }
  Shape of_row() const { return {begin() + !empty(), end()}; }

 private:
  using Many = std::array<npy_intp, NPY_MAXDIMS + 2>;

  __attribute__((noinline)) void make_room() {
    if (rank_ == Many().size()) bad_value("an array may have at most {} axes", NPY_MAXDIMS);
    if (!many_) std::copy(few_.begin(), few_.end(), (many_ = std::make_unique<Many>())->begin());
  }

  std::size_t rank_ = 0;
  std::array<npy_intp, 4> few_{};
  std::unique_ptr<Many> many_;
};

inline py::object as_tuple(const Shape& shape) {
  return checked(PyArray_IntTupleFromIntp(shape.size(), shape.data()));
}

}  // namespace pkafast
