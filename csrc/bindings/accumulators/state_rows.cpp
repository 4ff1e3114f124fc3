// The states of groups as the rows of an array, which Python turns into bytes and back. A row has
// the doubles of one group, in the order in which they are saved.
#include "accumulators/labelled.hpp"
#include "calls/entry.hpp"
#include "groups/batch.hpp"

namespace pkafast {
namespace {

// The heading, the shape of an observation, and a row for each label in order. None if it has none.
py::object rows_of_states(py::handle self) {
  const StateOf<LabelledState> state(self);
  const std::shared_ptr<LabelledTable> table = state->table;
  if (!table) return py::none();
  const py::object heading = state->heading;
  const npy_intp shape[] = {table->present(), table->block()};
  const py::object rows = new_array(2, shape, NPY_DOUBLE);
  double* to = Doubles(rows).data;
  for (const std::int32_t code : table->order())
    to = std::copy_n(table->states_at(code), table->block(), to);
  return py::make_tuple(heading, as_tuple(table->row_shape), rows);
}

// Whether each row lacks a label. One that is NaN is refused if the policy says so.
py::object find_unlabelled(py::handle described, py::handle refuses_nan) {
  const Data labels = Data::described(described);
  const npy_intp rows = labels.length(0);
  const NanPolicy policy = is_true(refuses_nan) ? NanPolicy::raise : NanPolicy::propagate;
  const RowKeys keys(labels, 1, false, policy == NanPolicy::raise);
  LabelCoder raw(rows);
  Codes codes(rows);
  const bool saw_nan = keys.encode_all(raw, codes.data());
  accept_labels(saw_nan, policy);
  py::object lacks = new_array(1, &rows, NPY_BOOL);
  auto* const to = static_cast<bool*>(PyArray_DATA(as_array(lacks)));
  for (Index row = 0; row < rows; ++row) to[row] = codes[row] < 0;
  return lacks;
}

bool has_data(const double* states, Index features) {
  const auto is_counted = [](const double& count) { return read_as<Index>(&count) != 0; };
  return std::any_of(states, states + features, is_counted);
}

// Merges a row for each label. The rows are numbered from `first_row`, and are changed.
py::object merge_rows_of_states(py::handle self, py::handle described, py::handle given_rows,
                                py::handle given_shape, py::handle heading, py::handle first_row) {
  const StateOf<LabelledState> state(self);
  const Layout layout = state->layout;
  const bool has_comoments = state->has_comoments;
  Shape row_shape;
  for (const py::handle length : given_shape) row_shape.push_back(length.cast<Index>());
  const Index features = product_of(row_shape);
  const Index block = doubles_in_group(layout, has_comoments, features);
  const Data labels = Data::described(described);
  const Doubles rows(given_rows);
  Codes codes(labels.length(0));
  require_size(rows.size, codes.size() * block);
  const RowKeys keys(labels, 1, false);
  LabelCoder raw(codes.size());
  keys.encode_all(raw, codes.data());

  // A label's rows gather in its first.
  std::vector<double*> gathered(raw.size());
  Codes found;
  for (std::size_t row = 0; row < codes.size(); ++row) {
    double* const states = rows.data + row * block;
    if (codes[row] < 0 || !has_data(states, features)) continue;
    double*& first = gathered[codes[row]];
    try {
      check_saved_group(states, layout, has_comoments, features);
      if (first) check_capacity(first, states, features);
    } catch (const std::invalid_argument& error) {
      bad_value("row {}: {}", first_row.cast<Index>() + row, error.what());
    }
    if (first) {
      merge_group(first, states, layout, has_comoments, features);
    } else {
      first = states;
      found.push_back(codes[row]);
    }
  }
  if (found.empty()) return held(self);
  Groups groups{raw.keys(found.data(), found.size()),
                {[&](Index i, double*) { return gathered[found[i]]; }}};
  py::object theirs = held(heading);
  const py::object nesting = keys.decode(groups.keys, &theirs);
  state->absorb(std::move(groups), row_shape, nesting, theirs);
  return held(self);
}

// Like a merge, but nothing else has the other, which gives up its groups.
py::object take_groups(py::handle self, py::handle other) {
  const StatesOf<LabelledState> both(self, other);
  const auto& state = both.ours;
  const auto& theirs = both.theirs;
  const std::shared_ptr<LabelledTable> table = std::move(theirs->table);
  if (!table) return held(self);
  raise_if_signalled();
  if (state->table) {
    state->absorb_table(*table, theirs->heading);
  } else {
    state->table = table;
    state->heading = theirs->heading;
  }
  return held(self);
}

// None while there are no groups.
py::object shape_of_observations(py::handle self) {
  const StateOf<LabelledState> state(self);
  return state->table ? as_tuple(state->table->row_shape) : py::none();
}

}  // namespace

void register_state_rows(py::module_& module) {
  define<rows_of_states>(module, "rows_of_states");
  define<find_unlabelled>(module, "find_unlabelled");
  define<merge_rows_of_states>(module, "merge_rows_of_states");
  define<take_groups>(module, "take_groups");
  define<shape_of_observations>(module, "shape_of_observations");
}

}  // namespace pkafast
