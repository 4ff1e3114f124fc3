#include "accumulators/grouped.hpp"

#include "calls/entry.hpp"
#include "groups/batch.hpp"

namespace pkafast {

py::object GroupedState::contents() {
  const py::object now = heading, fields = fields_of(cells()), sorted = labels();
  return py::make_tuple(now, fields, sorted);
}

void GroupedState::take(const Opened& given) {
  require_fit(given);
  const Data &values = given.values, &labels = given.beside, &weights = given.weights;
  const Shape row_shape = values.shape().of_row();
  const Index rows = values.length(0), features = product_of(row_shape);
  const Axes axes = Axes::range(0, 1);
  Reduction input(values, axes, policy, placed_weights(weights, values, axes));
  const RowKeys keys(labels, values.rank(), input.size() > kValuesAtOnce || !input.is_whole(),
                     policy == NanPolicy::raise);
  if (rows == 0) return;

  if (features == 1 || input.is_whole()) keys.allow_long_pieces();
  GroupedBatch batch(layout, bool(weights), features, rows, policy);
  const auto add = [&](const PieceRequest& piece) {
    if (std::vector<KeySource> own = keys.of(piece.other); !own.empty())
      batch.label(std::move(own));
    batch.add(piece.request, piece.first_cell);
  };
  input.each_piece(add, kValuesAtOnce, keys.reader());
  Groups groups = batch.finish();
  if (groups.keys.empty()) return;
  py::object theirs = given.heading;
  const py::object nesting = keys.decode(groups.keys, &theirs);
  absorb(std::move(groups), row_shape, nesting, theirs);
}

namespace {

py::object new_groups(py::handle order, py::handle extrema, py::handle policy) {
  return new_state_object(std::make_unique<GroupedState>(
      Layout{order.cast<int>(), is_true(extrema)}, nan_policy_of(policy)));
}

py::object push_to_groups(py::handle self, py::handle x, py::handle label, py::handle weight) {
  const StateOf<GroupedState> state(self);
  Twofold<> value;
  if (is_plain_weight(weight) && read_number(x.ptr(), value)) {
    const double share = finite_number("the weight", weight);
    // Reading a time's zone may run Python, which could replace the table.
    const std::shared_ptr<LabelledTable> table = state->table;
    const Index code = table && table->row_shape.empty() ? table->find_one(label).value_or(-1) : -1;
    if (code >= 0 && table == state->table) {
      push_number(table->states_to_change(code), state->layout, state->policy, value, share);
      return held(self);
    }
  }
  const py::object labels = one_label(label);
  const Data share = one_weight(weight);
  if (!x.is_none()) state->take(state->one_row(x, labels, share));
  return held(self);
}

// The rank of a row, the heading, and the fields of a label, or None if it has none.
py::object one_group(py::handle self, py::handle label) {
  const StateOf<GroupedState> state(self);
  const auto [table, code] = state->find(label);
  const py::object heading = state->heading;
  py::object fields = py::none();
  if (code >= 0) {
    const Shape shape = table->row_shape.stacked(table->layout.fields());
    fields = copy_of_doubles(table->states_at(code), shape);
  }
  return py::make_tuple(table ? table->row_shape.size() : 0, heading, fields);
}

py::object fields_of_groups(py::handle self) {
  return fields_of(StateOf<GroupedState>(self)->cells());
}

}  // namespace

void register_grouped(py::module_& module) {
  module.attr("FEW_FEATURES") = kFewFeatures;
  define<new_groups>(module, "new_groups");
  define<push_to_groups>(module, "push_to_groups");
  define<one_group>(module, "one_group");
  define<fields_of_groups>(module, "fields_of_groups");
  module.def("refuse_nan_label", refuse_nan_label);
}

}  // namespace pkafast
