#include "online/state.hpp"

#include "groups/sort.hpp"

namespace pkafast {
namespace {

// After the heading. Before the first row, the shape is None and nothing follows it.
enum OnlineContent {
  kRowShape = 1,
  kIsGrouped,
  kSavedLabels,
  kTimeDtype,
  kSavedNumbers,
  kSavedLows,
  kSavedCounts,
  kSavedTimes
};

// Takes Python's Labels.
std::shared_ptr<OnlineLabels> restored_labels(py::handle labels) {
  const py::object sources = python::sources_of_labels(labels);
  const std::vector<KeySource> keys = keys_from(item_of(sources, 0));
  auto table = std::make_shared<OnlineLabels>(keys, item_of(sources, 1));
  table->labels.encode(keys, 0, false);
  const Codes& order = table->order();
  if (table->size() != keys[0].rows() || !std::is_sorted(order.begin(), order.end()))
    bad_value("the labels are not sorted");
  return table;
}

}  // namespace

Codes Past::sorted_codes() const {
  if (labels) return labels->order();
  return is_grouped ? Codes() : Codes{0};
}

std::unique_ptr<CoreState> OnlineState::copy() const {
  auto twin = std::make_unique<OnlineState>(*this);
  if (past.histories) twin->past.histories = past.histories->copy();
  if (past.labels) twin->past.labels = std::make_shared<OnlineLabels>(*past.labels);
  return twin;
}

std::unique_ptr<CoreState> OnlineState::blank() const {
  return std::make_unique<OnlineState>(settings);
}

void OnlineState::merge(const CoreState&) { bad_type("an Online does not merge"); }

py::object OnlineState::contents() {
  const py::object now = heading;
  const Past then = past;
  if (!then.histories) return py::make_tuple(now, py::none());
  const SavedHistories saved = then.histories->saved(then.sorted_codes());
  const py::object labels = sorted_labels(then.labels);
  return py::make_tuple(now, as_tuple(then.row_shape), then.is_grouped, labels,
                        or_none(then.time_dtype),
                        array_of_items(saved.numbers, dtype_of(NPY_DOUBLE)),
                        array_of_items(saved.lows, dtype_of(NPY_DOUBLE)),
                        array_of_items(saved.counts, dtype_of(NPY_INT64)),
                        array_of_items(saved.times, dtype_of(NPY_INT64)));
}

void OnlineState::restore(const py::tuple& contents) {
  if (contents[kRowShape].is_none()) return;
  for (const py::handle length : contents[kRowShape])
    past.row_shape.push_back(whole_number("the length of a row", length, 1));
  past.is_grouped = is_true(contents[kIsGrouped]);
  if (!contents[kSavedLabels].is_none()) past.labels = restored_labels(contents[kSavedLabels]);
  std::optional<TimeScale> scale;
  if (!contents[kTimeDtype].is_none()) {
    past.time_dtype = as_dtype(contents[kTimeDtype]);
    scale = TimeScale::of(past.time_dtype);
  }
  if (!scale && is_duration(settings.span())) bad_value("the times are missing");
  const Index width = product_of(past.row_shape);
  past.histories = Histories::make(settings.rule_for(scale ? &*scale : nullptr, width));
  const SavedHistories saved{
      items_of_array<double>(contents[kSavedNumbers]), items_of_array<double>(contents[kSavedLows]),
      items_of_array<Index>(contents[kSavedCounts]), items_of_array<Moment>(contents[kSavedTimes])};
  past.histories->restore(saved, past.sorted_codes().size());
}

void OnlineState::drop(const Data& given) {
  RowSorter sorter;
  py::object theirs = blank_heading();
  const SortedLabels distinct = sort_by_label(given, sorter, &theirs);
  agreed(theirs);
  const Codes codes = codes_in(past.labels, distinct);
  if (codes.empty()) return;
  const std::shared_ptr<OnlineLabels> table = past.labels;
  ++changes;
  if (table->is_sparse_without(codes.size())) {
    const Codes rest = table->all_but(codes);
    past.labels = rest.empty() ? nullptr : std::make_shared<OnlineLabels>(*table, rest);
    past.histories->keep_only(rest);
  } else {
    table->drop(codes);
    for (const std::int32_t code : codes) past.histories->forget(code);
  }
}

}  // namespace pkafast
