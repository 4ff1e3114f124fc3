// The lengths of some axes. Unlike a vector it never allocates, which would slow every small call.
#pragma once

#include <algorithm>

#include "calls/python.hpp"
#include "pkafast/twofold.hpp"

namespace pkafast {

class Shape {
 public:
  // Only the places in use are ever written or copied.
  Shape() {}
  Shape(const Shape& other) { *this = other; }
  Shape(std::initializer_list<npy_intp> lengths) : Shape(lengths.begin(), lengths.end()) {}
  template <class Length>
  Shape(const Length* first, const Length* last) {
    while (first != last) push_back(*first++);
  }
  PKAFAST_INLINE Shape& operator=(const Shape& other) {
    rank_ = other.rank_;
    for (std::size_t i = 0; i < rank_; ++i) lengths_[i] = other[i];
    return *this;
  }

  std::size_t size() const { return rank_; }
  bool empty() const { return rank_ == 0; }
  const npy_intp* data() const { return lengths_; }
  const npy_intp* begin() const { return lengths_; }
  const npy_intp* end() const { return lengths_ + rank_; }
  npy_intp operator[](std::size_t axis) const { return lengths_[axis]; }
  npy_intp& operator[](std::size_t axis) { return lengths_[axis]; }
  bool operator==(const Shape& b) const { return std::equal(begin(), end(), b.begin(), b.end()); }
  bool operator!=(const Shape& b) const { return !(*this == b); }

  PKAFAST_INLINE void push_back(npy_intp length) {
    if (rank_ == std::size(lengths_)) bad_value("an array may have at most {} axes", NPY_MAXDIMS);
    lengths_[rank_++] = length;
  }
  // The shape of `count` arrays of this shape, and the way back.
  Shape stacked(npy_intp count) const {
    Shape whole{count};
    for (const npy_intp length : *this) whole.push_back(length);
    return whole;
  }
  Shape of_row() const { return {begin() + !empty(), end()}; }

 private:
  std::size_t rank_ = 0;
  npy_intp lengths_[NPY_MAXDIMS + 2];
};

inline py::object as_tuple(const Shape& shape) {
  return checked(PyArray_IntTupleFromIntp(shape.size(), shape.data()));
}

}  // namespace pkafast
