// The state of a Grouped: an index of its labels, and their states in order of arrival. It changes
// only under the GIL.
#include <cstdlib>
#include <cstring>
#include <numeric>

#include "calls/gil.hpp"
#include "groups/sums.hpp"
#include "isa/dispatch.hpp"
#include "pkafast/float_mode.hpp"
#include "shortcuts/arguments.hpp"

namespace pkafast {
namespace {

// realloc moves a large block by remapping its pages, so growing neither copies nor doubles it.
struct Storage {
  double* data = nullptr;
  Index capacity = 0;

  ~Storage() { std::free(data); }

  void reserve(Index doubles) {
    if (doubles <= capacity) return;
    const Index wanted = std::max(doubles, capacity + capacity / 2);
    void* grown = std::realloc(data, wanted * sizeof(double));
    if (!grown) throw std::bad_alloc();
    data = static_cast<double*>(grown), capacity = wanted;
  }
};

class GroupTable {
 public:
  GroupTable(py::handle layout, Index features)
      : layout_(layout_of(layout)), features_(features), block_(layout_.fields() * features) {}

  Index size() const { return labels_.size(); }
  const Labels& labels() const { return labels_; }

  // Shaped (groups, fields, features). It shows later changes only until the table grows.
  py::object states() const {
    npy_intp shape[] = {size(), layout_.fields(), features_};
    const auto view = py::reinterpret_steal<py::object>(
        PyArray_New(&PyArray_Type, 3, shape, NPY_DOUBLE, nullptr, storage_->data, 0,
                    NPY_ARRAY_CARRAY_RO, nullptr));
    using Share = std::shared_ptr<Storage>;
    py::capsule share(new Share(storage_), [](void* own) { delete static_cast<Share*>(own); });
    if (!view || PyArray_SetBaseObject(as_array(view), share.release().ptr()) < 0)
      throw py::error_already_set();
    return view;
  }

  void merge_batch(const std::vector<KeySource>& keys, const GroupedBatch& batch) {
    require_size(keys[0].rows(), batch.size());
    require_size(batch.layout.fields(), layout_.fields()), require_size(batch.features, features_);
    merge_groups(keys, batch.is_modest,
                 [&](Index i, double* room) { return batch.states(i, room); });
  }

  void merge_states(const std::vector<KeySource>& keys, py::handle array) {
    const Doubles states(array);
    require_size(states.size, keys[0].rows() * block_);
    merge_groups(keys, false, [&](Index i, double*) { return states.data + i * block_; });
  }

  // The shortcut for a small batch of plain arrays, into a table of int64 labels.
  bool try_fold(py::handle values, py::handle labels, py::handle weights, py::handle row_shape,
                const std::string& nan_policy) {
    if (!PyArray_CheckExact(values.ptr()) || !PyArray_CheckExact(labels.ptr())) return false;
    PyArrayObject *rows = as_array(values), *keys = as_array(labels);
    const int rank = PyArray_NDIM(rows);
    if (rank < 1 || rank > 2 || rank != PyTuple_Size(row_shape.ptr()) + 1 ||
        PyArray_SIZE(rows) == 0 || PyArray_SIZE(rows) >= kValuesWorthReleasing / kWorkPerRow ||
        !PyArray_ISSIGNED(keys) || PyArray_ISBYTESWAPPED(keys) || PyArray_NDIM(keys) != 1 ||
        PyArray_DIM(keys, 0) != PyArray_DIM(rows, 0))
      return false;
    Request request;
    if (!set_values(request, rows, 1) || request.output.cells != features_ ||
        !set_plain(request, kWeights, weights.ptr()))
      return false;
    request.omit_nan = nan_policy == "omit";
    GroupedBatch batch(layout_, !weights.is_none(), features_, PyArray_DIM(rows, 0));
    batch.label({KeySource(labels, py::none())});
    const Findings findings = batch.add(request, 0);
    if (!is_acceptable(findings | batch.finish(), nan_policy == "raise")) return false;
    const py::object found = batch.labels().key(py::none(), 0, batch.codes(), batch.size());
    merge_batch({KeySource(found, py::none())}, batch);
    return true;
  }

 private:
  // states_of(i, room) gives the states that go with the i-th label. Nothing changes if it throws.
  template <class StatesOf>
  void merge_groups(const std::vector<KeySource>& keys, bool is_modest, StatesOf states_of) {
    constexpr Index kAhead = kCodesAhead / 2;
    const DefaultFloatMode mode;
    const Index count = keys[0].rows(), before = size();
    LabelIndex& index = labels_.ready_for(keys);
    const std::vector<Index> checkpoint = index.checkpoint();
    std::vector<std::int32_t> codes;
    const std::unique_ptr<double[]> own_room(new double[block_]);
    double* const room = own_room.get();
    try {
      codes = before == 0 && count > 0 && keys.size() == 1 ? encode_first(keys)
                                                           : labels_.encode(keys, 0, false);
      for (Index i = 0; i < count; ++i) {
        if (codes[i] < 0) throw py::value_error("a label is missing");
        if (codes[i + kAhead] < before) prefetch(storage_->data, 8 * block_ * codes[i + kAhead]);
        if (codes[i] < before && !(is_modest && holds_little(states_at(codes[i]))))
          check_capacity(states_at(codes[i]), states_of(i, room), features_);
      }
      make_room(before);
    } catch (...) {
      index.roll_back(checkpoint);
      throw;
    }
    for (Index i = 0, filled = before; i < count; ++i) {
      double* target = states_at(codes[i]);
      if (codes[i] < filled) {
        merge_block(target, states_of(i, room));
        continue;
      }
      if (const double* part = states_of(i, target); part != target)
        std::memcpy(target, part, block_ * sizeof(double));
      ++filled;
    }
  }

  // The first labels bring their index with them if they are text, and need none if they are
  // consecutive, as numbered classes are.
  std::vector<std::int32_t> encode_first(const std::vector<KeySource>& keys) {
    KeyIndex& index = labels_.index()->keys[0];
    const Index count = keys[0].rows();
    const std::int64_t* plain = keys[0].plain_integers();
    const auto is_gap = [](std::int64_t a, std::int64_t b) { return a == INT64_MAX || b != a + 1; };
    if (const TextIndex* texts = keys[0].whole_index()) {
      index.texts = *texts;
    } else if (plain && count <= INT32_MAX &&
               std::adjacent_find(plain, plain + count, is_gap) == plain + count) {
      index.integers.set_span(*plain, count);
    } else {
      if (plain) index.integers.reserve(count);
      return labels_.encode(keys, 0, false);
    }
    std::vector<std::int32_t> codes(count + kCodesAhead);
    std::iota(codes.begin(), codes.begin() + count, 0);
    return codes;
  }

  double* states_at(Index group) const { return storage_->data + group * block_; }

  bool holds_little(const double* states) const {
    bool little = true;
    for (Index i = 0; i < features_; ++i)
      little &=
          (read_as<Index>(states + i) < INT64_MAX / 2) & (states[features_ + i] < kModestWeight);
    return little;
  }

  void make_room(Index filled) {
    // A view of the states keeps the old ones.
    if (size() * block_ > storage_->capacity && storage_.use_count() > 1) {
      const auto own = std::make_shared<Storage>();
      own->reserve(size() * block_);
      std::copy_n(storage_->data, filled * block_, own->data);
      storage_ = own;
    }
    storage_->reserve(size() * block_);
  }

  void merge_block(double* target, const double* part) const {
    if (features_ == 1) {
      with_moments(layout_.order, [&](auto empty) {
        using State = decltype(empty);
        store_cell(merge(load_cell<State>(target), load_cell<State>(part)), target);
      });
    } else {
      kernels().merge_cells(layout_.kind(), target, part, features_);
    }
    if (const Index at = layout_.moment_fields() * features_; layout_.extrema)
      kernels().merge_cells(StateKind::extrema, target + at, part + at, features_);
  }

  const Layout layout_;
  const Index features_, block_;
  Labels labels_;
  std::shared_ptr<Storage> storage_ = std::make_shared<Storage>();
};

}  // namespace

void register_group_table(py::module_& module) {
  py::class_<GroupTable>(module, "GroupTable")
      .def(py::init<py::handle, Index>())
      .def("__len__", &GroupTable::size)
      .def("states", &GroupTable::states)
      .def("try_fold", &GroupTable::try_fold)
      .def("merge",
           [](GroupTable& table, const py::tuple& keys, py::handle states) {
             PyArray_Check(states.ptr())
                 ? table.merge_states(key_sources(keys), states)
                 : table.merge_batch(key_sources(keys), states.cast<const GroupedBatch&>());
           })
      .def("key", [](py::handle self, std::size_t k) {
        const GroupTable& table = self.cast<const GroupTable&>();
        return table.labels().key(self, k, nullptr, table.size());
      });
}

}  // namespace pkafast
