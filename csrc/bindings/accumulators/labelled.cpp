#include "accumulators/labelled.hpp"

#include "calls/entry.hpp"
#include "covariance/covariance.hpp"

namespace pkafast {
namespace {

// Widening a table's keys runs Python for long, and must start again if a label comes meanwhile.
// So while one thread has its turn at that, the others wait.
class Turn {
 public:
  explicit Turn(std::thread::id& whose) : whose_(whose) {}
  ~Turn() {
    if (is_ours_) whose_ = {};
  }

  // Not for ever, because a forked child may inherit the turn of a thread that it lacks.
  void wait() const {
    constexpr int kMostMilliseconds = 5000;
    for (int i = 0; whose_ != std::thread::id() && whose_ != std::this_thread::get_id(); ++i) {
      if (i == kMostMilliseconds) whose_ = {};
      raise_if_signalled();
      const py::gil_scoped_release released;
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }
  void take() {
    wait();
    whose_ = std::this_thread::get_id();
    is_ours_ = true;
  }

 private:
  std::thread::id& whose_;
  bool is_ours_ = false;
};

}  // namespace

LabelledState::LabelledState(const LabelledState& other)
    : CoreState(other),
      layout(other.layout),
      has_comoments(other.has_comoments),
      policy(other.policy),
      table(other.table ? std::make_shared<LabelledTable>(*other.table) : nullptr) {}

// Sorting comes first, so that the next read need not do it again.
std::unique_ptr<CoreState> LabelledState::snapshot() const {
  if (table) table->order();
  return copy();
}

CellView LabelledState::cells() {
  static const Shape kNoGroups{0}, kNoColumns{0, 0};
  return table ? table->sorted_cells()
               : CellView{nullptr, layout, has_comoments ? kNoColumns : kNoGroups, 0, 0, 0};
}

void LabelledState::merge(const CoreState& state) {
  const auto& other = static_cast<const LabelledState&>(state);
  require_same("order", layout.order, other.layout.order);
  require_same("extrema", layout.extrema, other.layout.extrema);
  if (!other.table) return;
  const LabelledTable theirs = *other.table;
  absorb_table(theirs, py::object(other.heading));
}

void LabelledState::absorb_table(const LabelledTable& theirs, const py::object& their_heading) {
  const Codes codes = theirs.all_but({});
  absorb({theirs.labels.keys(codes.data(), codes.size()), theirs.states_of(codes)},
         theirs.row_shape, theirs.nesting, their_heading);
}

void LabelledState::drop(const Data& labels) {
  RowSorter sorter;
  py::object theirs = blank_heading();
  const SortedLabels distinct = sort_by_label(labels, sorter, &theirs);
  agreed(theirs);
  // After a signal handler has come between, none gets another chance.
  bool is_patient = true;
  while (!try_to_drop(distinct, is_patient)) is_patient = false;
}

bool LabelledState::try_to_drop(const SortedLabels& labels, bool is_patient) {
  const Codes codes = codes_in(table, labels);
  if (codes.empty()) return true;
  const std::shared_ptr<LabelledTable> before = table;
  const Index changes = before->changes;
  std::shared_ptr<LabelledTable> after = before;
  if (Index(codes.size()) == before->present()) {
    after = nullptr;
  } else if (before->is_sparse_without(codes.size())) {
    after = std::make_shared<LabelledTable>(*before, before->all_but(codes));
  }
  if (is_patient) raise_if_signalled();
  if (table != before || before->changes != changes) return false;
  if (after == before) table->drop(codes);
  ++before->changes;
  table = after;
  if (!after) heading = blank_heading();
  return true;
}

LabelledState::Found LabelledState::find(py::handle label) {
  const std::shared_ptr<LabelledTable> now = table;
  if (const auto code = now ? now->find_one(label) : std::nullopt) return {now, *code};
  const py::object given = one_label(label);
  Data labels = Data::plain(given, plain_labels);
  if (!labels) labels = Data::described(python::open_one_label(given));
  const RowKeys keys(labels, 1, false);
  LabelCoder own;
  std::int32_t code = -1;
  keys.each([&](const std::vector<KeySource>& one) { code = own.encode(one, 0, true)[0]; });
  if (code < 0) return {now, -1};
  std::vector<KeySource> found = own.keys(&code, 1);
  py::object theirs = blank_heading();
  const py::object nesting = keys.decode(found, &theirs);
  agreed(theirs);
  return {now, now ? now->find(std::move(found), nesting)[0] : -1};
}

Opened LabelledState::one_row(py::handle x, py::handle given_labels, const Data& weight) const {
  Argument row(x), labels(given_labels, plain_labels);
  if (!weight.is_container() && read_plainly(row, labels))
    return {as_one_row(row.data), labels.data, weight};
  return Opened::from(python::open_labelled_row(row.for_opener(), given_labels, weight.object(),
                                                heading, policy == NanPolicy::raise,
                                                has_comoments));
}

void LabelledState::require_fit(const Opened& batch) const {
  const Data& values = batch.values;
  if (values.rank() == 0 || (values.length(0) > 0 && values.is_empty()))
    bad_value("values must have shape (n, ...) with no empty row, not {}",
              as_tuple(values.shape()));
  if (!is_blank(values, {})) require_rows(values.shape().of_row());
  require_labels(batch.beside, values.length(0), "labels");
}

void LabelledState::restore_groups(py::handle moments, const double* comoments, py::handle labels) {
  const Cells saved = saved_cells(layout, moments);
  if (labels.is_none()) return;
  const Index count = saved.shape[0], features = saved.count / count;
  if (features == 0) bad_value("the rows are empty");
  const Index more = has_comoments ? 2 * pair_count(features) : 0;
  const auto states_of = [&](Index i, double* room) {
    double* to = room;
    for (Index field = 0; field < layout.fields(); ++field)
      to = std::copy_n(saved.data() + field * saved.count + i * features, features, to);
    std::copy_n(comoments + i * more, more, to);
    return room;
  };
  const py::object sources = python::sources_of_labels(labels);
  const Groups groups{keys_from(item_of(sources, 0)), {states_of}};
  const py::object nesting = item_of(sources, 1);
  require_size(groups.keys.at(0).rows(), count);
  absorb(groups, saved.shape.of_row(), nesting, blank_heading());
  const std::vector<std::int32_t>& order = table->order();
  if (table->present() != count || !std::is_sorted(order.begin(), order.end()))
    bad_value("the labels are not sorted");
}

void LabelledState::require_rows(const Shape& shape) const {
  if (table && shape != table->row_shape)
    bad_value("the new rows have shape {}, but those so far had {}", as_tuple(shape),
              as_tuple(table->row_shape));
}

void LabelledState::absorb(Groups part, const Shape& row_shape, const py::object& nesting,
                           const py::object& theirs) {
  Turn turn(widener_);
  turn.wait();
  try {
    // After other code has come between, no signal handler gets a chance to.
    bool is_patient = true;
    while (!try_to_absorb(part, row_shape, nesting, theirs, is_patient)) {
      is_patient = false;
      turn.take();
    }
  } catch (const std::exception&) {
    free_abandoned_labels();
    throw;
  }
}

bool LabelledState::try_to_absorb(Groups& part, const Shape& row_shape, const py::object& nesting,
                                  const py::object& theirs, bool is_patient) {
  const std::shared_ptr<LabelledTable> before = table;
  require_rows(row_shape);
  const KnownLabels::Widened widened =
      before ? before->fit(part.keys, nesting) : KnownLabels::Widened();
  const bool widens = !widened.keys.empty();
  py::object both = agreed(theirs);
  if (table != before || (widens && widened.codes != before->all_but({}))) return false;

  std::shared_ptr<LabelledTable> after = before;
  if (!before || widens)
    after = std::make_shared<LabelledTable>(layout, has_comoments, row_shape,
                                            widens ? widened.keys : part.keys, nesting);
  if (widens) after->merge({widened.keys, before->states_of(widened.codes)});
  const Index changes = widens ? before->changes : 0;
  const auto goes_on = [&] {
    raise_if_signalled();
    return table == before && (!widens || before->changes == changes);
  };
  if (!after->merge(part, is_patient ? GroupTable::GoesOn(std::ref(goes_on)) : nullptr))
    return false;
  // For a new table, even its commit was only a preparation.
  if (is_patient && after != before && !goes_on()) return false;
  table = after;
  heading = std::move(both);
  return true;
}

// A merge that fails leaves its new labels behind, as dropped ones.
void LabelledState::free_abandoned_labels() {
  if (!table || !table->is_sparse_without(0)) return;
  try {
    table = std::make_shared<LabelledTable>(*table, table->all_but({}));
  } catch (const std::bad_alloc&) {
    // The merge's own error is the one to report.
  }
}

namespace {

py::object update_groups(py::handle self, py::handle given, py::handle given_labels,
                         py::handle given_weights) {
  const StateOf<LabelledState> state(self);
  Argument values(given), labels(given_labels, plain_labels);
  Argument weights = Argument::optional(given_weights);
  if (read_plainly(values, labels, weights)) {
    state->take({values.data, labels.data, weights.data});
  } else {
    feed(*state, &LabelledState::take,
         python::open_groups(values.for_opener(), given_labels, given_weights, state->heading,
                             state->policy == NanPolicy::raise, state->has_comoments));
  }
  return held(self);
}

// split(table) gives its values, its labels, and its weights or None.
py::object update_groups_by(py::handle self, py::handle tables, py::handle split,
                            py::handle weights) {
  const StateOf<LabelledState> state(self);
  feed(*state, &LabelledState::take,
       python::open_keyed_tables(tables, split, weights, state->heading,
                                 state->policy == NanPolicy::raise, state->has_comoments));
  return held(self);
}

py::object drop_groups(py::handle self, py::handle labels) {
  const StateOf<LabelledState> state(self);
  // With no group, nothing tells whether a tuple is one label.
  if (state->table) state->drop(labels_to_drop(labels, *state->table));
  return held(self);
}

py::object decay_groups(py::handle self, py::handle given) {
  const double factor = decay_factor(given);
  const StateOf<LabelledState> state(self);
  if (state->table) state->table->decay(factor);
  return held(self);
}

py::object labels_of_groups(py::handle self) { return StateOf<LabelledState>(self)->labels(); }

}  // namespace

void register_labelled(py::module_& module) {
  define<update_groups>(module, "update_groups");
  define<update_groups_by>(module, "update_groups_by");
  define<drop_groups>(module, "drop_groups");
  define<decay_groups>(module, "decay_groups");
  define<labels_of_groups>(module, "labels_of_groups");
}

}  // namespace pkafast
