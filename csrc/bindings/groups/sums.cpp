#include "groups/sums.hpp"

#include "calls/gil.hpp"
#include "pkafast/float_mode.hpp"

namespace pkafast {

// Each code that no label has costs a group's states, so wide groups afford few of them.
GroupedBatch::GroupedBatch(Layout layout, bool weighted, Index features, Index rows)
    : layout(layout),
      features(features),
      weighted_(weighted),
      labels_(features <= kFewFeatures ? rows : std::min(rows, 1024 / features)),
      groups_(BatchGroups::make(layout.order, layout.extrema, weighted, features, rows)) {}

void GroupedBatch::label(std::vector<KeySource> keys) {
  keys_ = std::move(keys), is_encoded_ = false;
  labels_.ready_for(keys_);
}

Findings GroupedBatch::add(const Request& values, Index first_feature) {
  const DefaultFloatMode mode;
  const Index rows = values.axes[0].length;
  require_size(rows, keys_.at(0).rows());
  Index done = 0;
  if (const std::int64_t* plain = keys_[0].plain_integers();
      plain && keys_.size() == 1 && values.rank == 1) {
    const ReleasedIfLarge released(rows * kWorkPerRow);
    done = groups_->add_plain(column_group(values), plain, labels_.index()->keys[0].integers);
  }
  if (done == rows) return 0;
  if (!is_encoded_) row_codes_ = labels_.encode(keys_, done, true);
  is_encoded_ = done == 0;

  Request rest = values;
  rest.axes[0].length -= done;
  for (int role = 0; role < kInputs; ++role)
    rest.inputs[role].start += done * rest.axes[0].stride[role];
  const ReleasedIfLarge released(rows * values.output.cells * kWorkPerRow);
  return groups_->add(rest, first_feature, {row_codes_.data(), labels_.size()});
}

Findings GroupedBatch::finish() {
  const DefaultFloatMode mode;
  keys_.clear();
  live_ = groups_->finish();
  const std::unique_ptr<double[]> room(weighted_ ? new double[layout.fields() * features]
                                                 : nullptr);
  for (Index i = 0; weighted_ && i < size(); ++i) {
    const double* weights = states(i, room.get()) + features;
    for (Index feature = 0; feature < features; ++feature) {
      if (!is_finite(weights[feature])) return kBadWeight;
      is_modest &= weights[feature] < kModestWeight;
    }
  }
  return 0;
}

namespace {

// Holds the keys that are in use, and places a piece among the features.
struct PythonBatch : GroupedBatch {
  PythonBatch(py::handle layout, bool weighted, const py::tuple& row_shape, Index rows)
      : GroupedBatch(layout_of(layout), weighted, product_of(row_shape), rows),
        row_shape(row_shape) {}

  static Index product_of(const py::tuple& lengths) {
    Index product = 1;
    for (py::handle length : lengths) product *= length.cast<Index>();
    return product;
  }

  Findings add_piece(py::handle piece, const py::tuple& corner) {
    Request request;
    set_piece(request, piece, 1);
    require_size(request.rank, row_shape.size() + 1), require_size(corner.size(), row_shape.size());
    Index first = 0, stride = 1;
    for (int axis = request.rank - 1; axis > 0; --axis) {
      const Index start = corner[axis - 1].cast<Index>(),
                  length = row_shape[axis - 1].cast<Index>();
      if (start < 0 || start + request.axes[axis].length > length)
        throw py::value_error("no such features");
      request.axes[axis].stride[kOutput] = stride;
      first += start * stride, stride *= length;
    }
    return add(request, first);
  }

  py::tuple row_shape;
  py::object keys;
};

}  // namespace

void register_grouped_batch(py::module_& module) {
  module.attr("FEW_FEATURES") = kFewFeatures;
  py::class_<GroupedBatch>(module, "GroupedBatchBase");
  py::class_<PythonBatch, GroupedBatch>(module, "GroupedBatch")
      .def(py::init<py::handle, bool, const py::tuple&, Index>())
      .def("label",
           [](PythonBatch& batch, const py::tuple& keys) {
             batch.label(key_sources(keys));
             batch.keys = keys;
           })
      .def("add", &PythonBatch::add_piece)
      .def("finish", &PythonBatch::finish)
      .def("__len__", &PythonBatch::size)
      .def("key", [](py::handle self, std::size_t k) {
        const PythonBatch& batch = self.cast<const PythonBatch&>();
        return batch.labels().key(self, k, batch.codes(), batch.size());
      });
}

}  // namespace pkafast
