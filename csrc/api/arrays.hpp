// The interface's arrays, as the rules and the kernels take them.
#pragma once

#include "api/status.hpp"
#include "plan/run.hpp"
#include "rules/shapes.hpp"

namespace pkafast {

static_assert(PKAFAST_FLOAT32 == int(Type::float32) && PKAFAST_INT64 == int(Type::int64) &&
              PKAFAST_BOOL == int(Type::boolean));

class ArrayView {
 public:
  PKAFAST_INLINE ArrayView(const pkafast_array* array) : array_(*array) {}

  int rank() const { return array_.rank; }
  Index length(int axis) const { return array_.lengths[axis]; }
  Index stride(int axis) const { return array_.strides[axis]; }
  Shape shape() const { return Shape(array_.lengths, array_.lengths + array_.rank); }
  Type type() const { return Type(array_.type); }
  char* data() const { return static_cast<char*>(const_cast<void*>(array_.data)); }
  Operand operand() const { return {data(), type()}; }

  // Returns false unless it has some values, which lie at even steps in C or Fortran order.
  PKAFAST_INLINE bool find_run(Run& run) const {
    run.values = operand();
    if (__builtin_expect(rank() != 1, 0)) return join_axes(run);
    run.lay_along(length(0), stride(0));
    return run.length > 0;
  }

  // Calls visit with the address of each element, in C order.
  template <class Visit>
  void each_element(Visit visit) const {
    if (rank() == 0) return visit(data());
    visit_from(0, data(), visit);
  }

 private:
  bool join_axes(Run& run) const;

  template <class Visit>
  void visit_from(int axis, char* first, Visit& visit) const {
    for (Index i = 0; i < length(axis); ++i) {
      if (axis + 1 == rank()) {
        visit(first + i * stride(axis));
      } else {
        visit_from(axis + 1, first + i * stride(axis), visit);
      }
    }
  }

  const pkafast_array& array_;
};

// Counts from the end if it is negative.
int checked_axis(Index axis, int rank);
// All of them without an `axis`.
Axes axes_of(ArrayView values, const Index* axis);

// `weights` may be null.
void fill_request(Request& request, ArrayView values, const Axes& axes,
                  const pkafast_array* weights);

}  // namespace pkafast
