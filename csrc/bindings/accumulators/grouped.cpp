// The state of a Grouped.
#include <thread>

#include "accumulators/state.hpp"
#include "calls/entry.hpp"
#include "groups/batch.hpp"
#include "input/times.hpp"

namespace pkafast {
namespace {

// Numbers, times or text, with none of Python's markers of a missing value.
py::object plain_labels(py::handle given) {
  const auto are_text = [](PyObject* const* items, Index count) {
    return std::all_of(items, items + count,
                       [](PyObject* item) { return item && PyUnicode_CheckExact(item); });
  };
  if (is_short_list(given)) {
    const npy_intp count = PySequence_Fast_GET_SIZE(given.ptr());
    PyObject** items = PySequence_Fast_ITEMS(given.ptr());
    if (count > 0 && are_text(items, count)) {
      py::object array = new_array(1, &count, NPY_OBJECT);
      std::transform(items, items + count, static_cast<PyObject**>(PyArray_DATA(as_array(array))),
                     [](PyObject* item) { return Py_NewRef(item); });
      return array;
    }
  }
  py::object found = plain_numbers_or_times(given);
  PyArrayObject* array = found ? as_array(found) : nullptr;
  if (!array || PyArray_NDIM(array) != 1 || holds_keys(array))
    return array && PyArray_NDIM(array) == 1 ? found : py::object();
  const bool is_text =
      PyArray_ISOBJECT(array)
          ? PyArray_ISCARRAY_RO(array) &&
                are_text(static_cast<PyObject**>(PyArray_DATA(array)), PyArray_SIZE(array))
          : (PyArray_ISSTRING(array) || PyArray_TYPE(array) == NPY_VSTRING) &&
                PyArray_ISNOTSWAPPED(array);
  return is_text ? found : py::object();
}

const Kind kLabels{plain_labels, "open_keys"};
const Kind kTables{[](py::handle) { return py::object(); }, "open_tables"};

// Takes the keys of Python's Labels, in which text is wrapped, and returns their nesting.
py::object take_keys(py::handle labels, Groups& groups) {
  groups.keys.clear();
  for (py::handle key : labels.attr("keys")) {
    groups.keys.emplace_back(PyArray_Check(key.ptr()) ? held(key) : key.attr("source"));
    require_size(groups.keys.back().rows(), groups.keys[0].rows());
  }
  return labels.attr("nesting");
}

// Widening a table's keys runs Python for long, and must start again if a label comes meanwhile.
// So while one thread has its turn at that, the others wait.
class Turn {
 public:
  explicit Turn(std::thread::id& whose) : whose_(whose) {}
  ~Turn() { whose_ = is_ours_ ? std::thread::id() : whose_; }

  // Not for ever, because a forked child may inherit the turn of a thread that it lacks.
  void wait() const {
    constexpr int kMostMilliseconds = 5000;
    for (int i = 0; whose_ != std::thread::id() && whose_ != std::this_thread::get_id(); ++i) {
      if (i == kMostMilliseconds) whose_ = {};
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      const py::gil_scoped_release released;
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }
  void take() { wait(), whose_ = std::this_thread::get_id(), is_ours_ = true; }

 private:
  std::thread::id& whose_;
  bool is_ours_ = false;
};

class GroupedState final : public State {
 public:
  GroupedState(Layout layout, NanPolicy policy) : layout_(layout), policy_(policy) {}

  std::unique_ptr<State> copy() const override {
    auto twin = std::make_unique<GroupedState>(*this);
    if (table_) twin->table_ = std::make_shared<GroupTable>(*table_);
    twin->widener_ = {};
    return twin;
  }
  // Sorting comes first, so that the next read need not do it again.
  std::unique_ptr<State> snapshot() const override {
    if (table_) table_->order();
    return copy();
  }
  std::unique_ptr<State> blank() const override {
    return std::make_unique<GroupedState>(layout_, policy_);
  }

  CellView cells() override {
    static const Shape kNoGroups{0};
    return table_ ? table_->sorted_cells() : CellView{nullptr, layout_, kNoGroups, 0, 0, 0};
  }

  void merge(const State& state) override {
    const auto& other = static_cast<const GroupedState&>(state);
    require_same("order", layout_.order, other.layout_.order);
    require_same("extrema", layout_.extrema, other.layout_.extrema);
    if (!other.table_) return;
    const GroupTable theirs = *other.table_;
    absorb(theirs.groups(), theirs.row_shape, theirs.nesting, py::object(other.heading));
  }

  // The sorted keys as a list of arrays, and their nesting.
  py::object labels() {
    if (!table_) return py::make_tuple(py::list(), py::none());
    const py::object nesting = table_->nesting;
    const std::vector<KeySource> keys = table_->labels.keys(table_->order().data(), table_->size());
    py::list arrays;
    for (const KeySource& key : keys) arrays.append(key.as_array_of_keys());
    return py::make_tuple(arrays, nesting);
  }

  py::object contents() override {
    const py::object now = heading, fields = cells().fields(), sorted = labels();
    return py::make_tuple(now, fields, sorted);
  }

  // Here the labels are Python's Labels, or None if there are none.
  void restore(const py::tuple& contents) override {
    const Cells saved(layout_, py::handle(contents[1]));
    if (contents[2].is_none()) return;
    const Index count = saved.shape[0], features = saved.count / count;
    if (features == 0) bad_value("the rows are empty");
    Groups groups{{}, [&](Index i, double* room) {
                    for (Index field = 0; field < layout_.fields(); ++field)
                      std::copy_n(saved.data() + field * saved.count + i * features, features,
                                  room + field * features);
                    return room;
                  }};
    const py::object nesting = take_keys(contents[2], groups);
    require_size(groups.keys[0].rows(), count);
    absorb(groups, saved.shape.of_row(), nesting, blank_heading());
    const std::vector<std::int32_t>& order = table_->order();
    if (table_->size() != count || !std::is_sorted(order.begin(), order.end()))
      bad_value("the labels are not sorted");
  }

  void take(const Data& given, const Data& labels, const Data& weights) {
    // The kernel gets at most this many values at a time, which keeps Ctrl-C prompt.
    constexpr Index kValuesAtOnce = 1 << 22;
    if (given.rank() == 0 || (given.length(0) > 0 && given.is_empty()))
      bad_value("values must have shape (n, ...) with no empty row, not {}",
                as_tuple(given.shape()));
    const Shape row_shape = given.shape().of_row();
    const Index rows = given.length(0);
    const bool has_containers =
        given.is_container() || labels.is_container() || weights.is_container();
    py::object theirs = has_containers
                            ? helper("heading_of_groups")(given.object(), labels.object(),
                                                          weights.object(), heading)
                            : blank_heading();
    if (!is_blank(given, {})) require_rows(row_shape);
    const bool has_columns =
        labels.rank() == 2 && labels.length(1) > 0 && is_true(helper("is_table")(labels.object()));
    if ((labels.rank() != 1 && !has_columns) || labels.length(0) != rows)
      bad_value("there are {} rows of values, but labels has shape {}", rows,
                as_tuple(labels.shape()));

    const Index features = product_of(row_shape);
    const Data values = given.is_container() && features > kFewFeatures
                            ? Data(given.object().attr("in_wide_pieces")())
                            : given;
    const Axes axes = Axes::range(0, 1);
    Reduction input(values, axes, policy_, placed_weights(weights, values, axes));
    if (has_containers) input.opened(labels.object());
    // Python reads the keys too, unless they are one short array, beside values in one piece.
    py::object reader;
    if (labels.is_container() || rows > kLongestList || input.size() > kValuesAtOnce ||
        !input.is_whole())
      reader = helper("RowLabels")(labels.object(), values.rank(), policy_ == NanPolicy::raise);
    if (rows == 0) return;

    GroupedBatch batch(layout_, bool(weights), features, rows, policy_);
    if (!reader) batch.label({KeySource(labels.object())});
    const auto add = [&](const Piece& piece) {
      if (piece.others && !piece.others[py::int_(0)].is_none()) {
        std::vector<KeySource> keys;
        for (py::handle key : piece.others[py::int_(0)])
          keys.emplace_back(key[py::int_(0)], key[py::int_(1)]);
        batch.label(std::move(keys));
      }
      batch.add(piece.request, piece.first_cell);
    };
    input.each_piece(add, kValuesAtOnce, reader ? py::make_tuple(reader) : py::object());
    Groups groups = batch.finish();
    if (groups.keys.empty()) return;
    const py::object nesting = decode(groups, reader, theirs);
    absorb(std::move(groups), row_shape, nesting, theirs);
  }

 private:
  // Gives the distinct keys of a batch their one form, which text and int64 have already.
  static py::object decode(Groups& groups, py::handle reader, py::object& heading) {
    const KeySource& first = groups.keys[0];
    if (!reader) {
      first.check_encoding();
      if (!first.is_text() && !first.dtype().is(dtype_of(NPY_INT64)))
        groups.keys[0] = KeySource(helper("canonical")(first.object()));
      return py::none();
    }
    py::list raw;
    for (const KeySource& key : groups.keys) raw.append(key.object());
    const py::object labels = reader.attr("decode")(raw), units = labels.attr("units");
    if (is_true(units))
      heading = heading.attr("with_unit")("labels", py::str(", ").attr("join")(units));
    return take_keys(labels, groups);
  }

  void require_rows(const Shape& shape) const {
    if (table_ && shape != table_->row_shape)
      bad_value("the new rows have shape {}, but those so far had {}", as_tuple(shape),
                as_tuple(table_->row_shape));
  }

  // Converts the part's keys to the dtypes of the table's. Where those must widen, it returns the
  // table's groups with such keys, which can happen only a few times in an accumulator's life.
  static Groups fit_keys(const GroupTable& table, Groups& part, const py::object& nesting) {
    if (!are_equal(nesting, table.nesting)) helper("refuse_nesting")(table.nesting, nesting);
    Groups ours;
    for (std::size_t k = 0; k < part.keys.size(); ++k) {
      const py::object dtype = table.labels.dtypes[k], other = part.keys[k].dtype();
      if (PyArray_EquivTypes(as_descr(dtype), as_descr(other))) continue;
      const py::cpp_function own([&] {
        if (ours.keys.empty()) ours = table.groups();
        return ours.keys[k].object();
      });
      const py::tuple fitted = helper("fitted")(own, dtype, part.keys[k].object(), other);
      if (!fitted[0].is_none()) ours.keys[k] = KeySource(fitted[0]);
      part.keys[k] = KeySource(fitted[1]);
    }
    return ours;
  }

  void absorb(Groups part, const Shape& row_shape, const py::object& nesting,
              const py::object& theirs) {
    for (Turn turn(widener_);; turn.take()) {
      turn.wait();
      const std::shared_ptr<GroupTable> before = table_;
      require_rows(row_shape);
      const Groups widened = before ? fit_keys(*before, part, nesting) : Groups();
      const bool widens = !widened.keys.empty();
      py::object both = agreed(theirs);
      if (table_ != before || (widens && widened.keys[0].rows() != before->size())) continue;
      const auto table =
          before && !widens ? before : std::make_shared<GroupTable>(layout_, row_shape, nesting);
      if (widens) table->merge(widened);
      table->merge(part);
      table_ = table, heading = std::move(both);
      return;
    }
  }

  const Layout layout_;
  const NanPolicy policy_;
  // Null until there is a label.
  std::shared_ptr<GroupTable> table_;
  std::thread::id widener_;
};

py::object new_groups(py::handle order, py::handle extrema, py::handle policy) {
  return owner_of(std::make_unique<GroupedState>(Layout{order.cast<int>(), is_true(extrema)},
                                                 nan_policy_of(policy)));
}

py::object update_groups(py::handle self, py::handle given, py::handle given_labels,
                         py::handle given_weights) {
  const Data values(given), labels(given_labels, "labels", kLabels),
      weights = Data::optional(given_weights, "weights");
  return feed(*Kept<GroupedState>(self), &GroupedState::take, values, labels, weights), held(self);
}

// split(table) gives its values, its labels, and its weights or None.
py::object update_groups_by(py::handle self, py::handle tables, py::handle split,
                            py::handle given_weights) {
  const auto take = [&](GroupedState& state, const Data& table, const Data& weights) {
    if (table.shape() == Shape{0}) return;  // an iterator with no tables
    const py::tuple parts = split(table.object());
    state.take(Data(parts[0]), Data(parts[1], "labels", kLabels),
               parts[2].is_none() ? weights : Data(parts[2], "weights"));
  };
  const Data table(tables, "values", kTables), weights = Data::optional(given_weights, "weights");
  return feed(*Kept<GroupedState>(self), take, table, weights), held(self);
}

py::object labels_of_groups(py::handle self) { return Kept<GroupedState>(self)->labels(); }
py::object fields_of_groups(py::handle self) { return Kept<GroupedState>(self)->cells().fields(); }

}  // namespace

void register_grouped(py::module_& module) {
  define<new_groups>(module, "new_groups");
  define<update_groups>(module, "update_groups");
  define<update_groups_by>(module, "update_groups_by");
  define<labels_of_groups>(module, "labels_of_groups");
  define<fields_of_groups>(module, "fields_of_groups");
  module.def("refuse_nan_label", refuse_nan_label);
}

}  // namespace pkafast
