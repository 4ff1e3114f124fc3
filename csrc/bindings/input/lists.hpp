// Lists of numbers, converted several times faster than NumPy's general way.
#pragma once

#include "calls/locks.hpp"
#include "plan/request.hpp"

namespace pkafast {

// The items of a list or a tuple. They stay as they are while this lives, unless this thread runs
// Python, makes an array or locks something else.
class Items {
 public:
  explicit Items(py::handle list)
      : locked_(PyList_Check(list.ptr()) ? list : py::handle()),
        first_(PySequence_Fast_ITEMS(list.ptr())),
        size_(PySequence_Fast_GET_SIZE(list.ptr())) {}

  Py_ssize_t size() const { return size_; }
  PyObject* const* begin() const { return first_; }
  PyObject* const* end() const { return first_ + size_; }

 private:
  const Locked locked_;
  PyObject* const* const first_;
  const Py_ssize_t size_;
};

// Null past the end.
inline auto item_at(py::handle list, Py_ssize_t place) {
  const Items items(list);
  return kept(place < items.size() ? items.begin()[place] : nullptr);
}

// An array of lists or tuples that nest regularly and hold at most `most` numbers: Python's, which
// give float64 or int64, or NumPy scalars or arrays that are all alike. Null for anything else.
py::object array_from_list(PyObject* list, Index most);

}  // namespace pkafast
