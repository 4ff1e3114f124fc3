// The groups of one batch, while it is being summarised.
#include "groups/groups.hpp"

#include <algorithm>

#include "arrays.hpp"
#include "gil.hpp"
#include "layout.hpp"

namespace pkafast {
namespace {

template <class T>
const T* vector_of(py::handle object, int type, Index size) {
  PyArrayObject* array = as_array(object);
  if (!PyArray_EquivTypenums(PyArray_TYPE(array), type) || !PyArray_ISCARRAY_RO(array)) {
    throw py::type_error("expected a contiguous array of another dtype");
  }
  require_size(PyArray_SIZE(array), size);
  return static_cast<const T*>(PyArray_DATA(array));
}

class BatchGroups {
 public:
  BatchGroups(int order, bool weighted, Index features, std::int64_t lowest, Index span)
      : groups_(Groups::make(order, weighted, features, lowest, span)),
        doubles_per_group_(Layout{order, false}.fields() * features) {}

  Findings add(py::handle piece, Index first_feature, py::handle labels, py::handle unlabelled) {
    const ColumnGroup values = column_group(piece);
    const Index rows = values.rows.length;
    const auto* keys = vector_of<std::int64_t>(labels, NPY_INT64, rows);
    const bool* hidden =
        unlabelled.is_none() ? nullptr : vector_of<bool>(unlabelled, NPY_BOOL, rows);
    const ReleasedIfLarge released(rows * values.columns.length);
    return groups_->add(values, first_feature, keys, hidden);
  }

  py::object finish() {
    const std::vector<std::int64_t> labels = groups_->finish();
    npy_intp size = count_ = labels.size();
    const py::object array = new_array(1, &size, NPY_INT64);
    std::copy(labels.begin(), labels.end(),
              static_cast<std::int64_t*>(PyArray_DATA(as_array(array))));
    return array;
  }

  void write(py::handle order, py::handle out) const {
    const Doubles states(out);
    require_size(states.size, count_ * doubles_per_group_);
    groups_->write(vector_of<std::int64_t>(order, NPY_INT64, count_), states.data);
  }

 private:
  std::unique_ptr<Groups> groups_;
  Index doubles_per_group_;
  Index count_ = 0;
};

}  // namespace

void register_groups(py::module_& module) {
  py::class_<BatchGroups>(module, "BatchGroups")
      .def(py::init<int, bool, Index, std::int64_t, Index>())
      .def("add", &BatchGroups::add)
      .def("finish", &BatchGroups::finish)
      .def("write", &BatchGroups::write);
}

}  // namespace pkafast
