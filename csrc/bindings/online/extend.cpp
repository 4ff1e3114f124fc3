// The results are found on the side, while Python and other threads may run. If those have changed
// the state meanwhile, the work starts again with less patience.
#include "online/extend.hpp"

#include "online/result_grid.hpp"

namespace pkafast {
namespace {

struct Overtaken {};

// What may run before the commit: anything; only the handlers of signals, once the results are
// found, so that Ctrl-C still changes nothing; or nothing at all.
enum class Yields { always, to_signals, never };

void require_always_or_never(const char* name, bool before, bool now) {
  if (before == now) return;
  bad_value(before ? "the rows so far had {0}, but these have none: give {0} always, or never"
                   : "the rows so far had no {0}, but these have some: give {0} always, or never",
            name);
}

class Attempt final : private Pacer {
 public:
  Attempt(OnlineState& state, const NewRows& rows, Times* times, unsigned zones, Yields yields)
      : state_(state),
        rows_(rows),
        lines_(rows.lines),
        times_(times),
        zones_(zones),
        yields_(yields),
        changes_(state.changes),
        past_(state.past),
        keys_(lines_.labels.keys) {}

  py::object run() {
    Shape row_shape = shape_of_row(lines_.result(), lines_.axis);
    if (past_.histories) require_fit(row_shape);
    heading_ = state_.agreed(lines_.heading);
    const bool has_no_label = lines_.is_grouped() && keys_.empty();
    if (has_no_label || product_of(row_shape) == 0) return blank_results();
    if (state_.latest_zones.clash_with(zones_)) warn_of_mixed_zones();
    if (!past_.histories) start(std::move(row_shape));
    if (times_) fit_times();
    const Arrivals arrivals{lines_.rows, lines_.labels.rows, times_ ? times_->ticks : Ticks{},
                            find_histories(), grid_of(lines_.result(), lines_.axis)};
    require_no_change();
    if (times_) require_order(arrivals);

    const std::unique_ptr<Extension> extension = past_.histories->begin(arrivals, *this);
    WindowRequest region;
    lines_.each_region(region, [&] {
      require_no_change();
      extension->take(region, cells_of(region, lines_.result(), lines_.axis).data());
    });
    require_no_change();
    extension->finish();
    if (yields_ != Yields::always) {
      if (yields_ == Yields::to_signals) raise_if_signalled();
      require_no_change();
      commit(*extension, arrivals);
      return rows_.present(lines_.finished_result());
    }
    py::object results = rows_.present(lines_.finished_result());
    pause();
    commit(*extension, arrivals);
    return results;
  }

 private:
  void run(void (*kernel)(WindowRequest&), WindowRequest& request) override {
    if (yields_ != Yields::always) return kernel(request);
    run_interruptibly(kernel, request);
    require_no_change();
  }

  void pause() override {
    if (yields_ != Yields::always) return;
    raise_if_signalled();
    require_no_change();
  }

  void require_no_change() const {
    if (state_.changes != changes_) throw Overtaken();
  }

  void require_fit(const Shape& row_shape) const {
    require_always_or_never("times", bool(past_.time_dtype), times_);
    require_always_or_never("labels", past_.is_grouped, lines_.is_grouped());
    if (row_shape == past_.row_shape) return;
    bad_value("the new rows have shape {}, but those so far had {}{}", as_tuple(row_shape),
              as_tuple(past_.row_shape),
              lines_.axis == 0 ? "" : ": if the rows lie along the first axis, give Online axis=0");
  }

  py::object blank_results() const {
    WindowRequest request;
    return rows_.present(
        lines_.compute([](WindowRequest& region) { blank_unlabelled_rows(region); }, request));
  }

  void start(Shape row_shape) {
    past_.row_shape = std::move(row_shape);
    past_.is_grouped = lines_.is_grouped();
    make_histories();
  }

  void make_histories() {
    const TimeScale* const scale = times_ ? &times_->scale : nullptr;
    past_.histories = Histories::make(state_.settings.rule_for(scale, product_of(past_.row_shape)));
    if (scale) past_.time_dtype = scale->dtype();
  }

  // Gives the new times and the old one dtype.
  void fit_times() {
    if (state_.settings.is_exponential() && !times_->are_fit_for_steps())
      bad_value(
          "an Online needs times whose differences float64 holds: convert them to that, "
          "after subtracting the first of all");
    const TimeScale ours = TimeScale::of(past_.time_dtype);
    if (times_->scale.has_ticks_of(ours)) return;
    if (times_->scale.clock != ours.clock)
      bad_type("the times have been {} so far, and cannot switch to {}",
               kClockNames[int(ours.clock)], kClockNames[int(times_->scale.clock)]);
    py::object converted = python::converted(times_->array(), past_.time_dtype);
    if (converted.is_none()) return widen_times();
    times_->replace(std::move(converted));
  }

  void widen_times() {
    require_no_change();
    const Codes codes = past_.labels ? past_.labels->all_but({}) : past_.sorted_codes();
    SavedHistories saved = past_.histories->saved(codes);
    if (past_.labels) past_.labels = std::make_shared<OnlineLabels>(*past_.labels, codes);
    const py::object both =
        python::times_in_one_dtype(array_of_items(saved.times, past_.time_dtype), times_->array());
    saved.times = items_of_array<Moment>(item_of(both, 0));
    times_->replace(item_of(both, 1));
    make_histories();
    past_.histories->restore(saved, codes.size());
  }

  Codes find_histories() {
    if (!past_.is_grouped) return {state_.past.histories ? 0 : -1};
    const py::object nesting = lines_.labels.nesting;
    if (!past_.labels) past_.labels = std::make_shared<OnlineLabels>(keys_, nesting);
    const KnownLabels::Widened widened = past_.labels->fit(keys_, nesting);
    require_no_change();
    if (!widened.keys.empty()) {
      past_.histories = past_.histories->copy();
      past_.histories->keep_only(widened.codes);
      past_.labels = std::make_shared<OnlineLabels>(widened.keys, nesting);
      past_.labels->labels.encode(widened.keys, 0, false);
    }
    return past_.labels->find(keys_, nesting);
  }

  void require_order(const Arrivals& arrivals) const {
    const Histories& histories = *past_.histories;
    for (std::size_t label = 0; label < arrivals.codes.size(); ++label) {
      const std::int32_t code = arrivals.codes[label];
      if (code < 0) continue;
      const Index place = arrivals.first_place(label);
      const Moment first = moment_at(arrivals.times, place), latest = histories.latest(code);
      if (!histories.rule.is_earlier(first, latest)) continue;
      py::list keys;
      if (past_.labels) {
        for (const KeySource& key : past_.labels->labels.keys(&code, 1))
          keys.append(key.as_array_of_keys());
      }
      python::refuse_earlier_time(keys, or_none(lines_.labels.nesting),
                                  row_at(arrivals.sorted, place),
                                  array_of_items(std::vector{first, latest}, past_.time_dtype));
    }
  }

  void commit(Extension& extension, const Arrivals& arrivals) {
    ++state_.changes;
    const Codes codes = past_.is_grouped ? add_labels(extension, arrivals.codes) : Codes{0};
    if (!past_.is_grouped) extension.reserve(codes, 1);
    extension.commit(codes);
    std::swap(state_.past, past_);
    std::swap(state_.heading, heading_);
    state_.latest_zones.follow(zones_);
  }

  // Gives every label a code, and has the extension reserve room. Nothing changes if it throws.
  Codes add_labels(Extension& extension, Codes codes) const {
    OnlineLabels& table = *past_.labels;
    const std::vector<Index> checkpoint = table.index->checkpoint();
    const Index labels = codes.size();
    try {
      if (std::count(codes.begin(), codes.end(), -1) > 0)
        codes = table.labels.encode(keys_, 0, false);
      extension.reserve(codes, table.size());
    } catch (...) {
      table.index->roll_back(checkpoint);
      throw;
    }
    for (Index label = 0; label < labels; ++label) table.welcome(codes[label]);
    return codes;
  }

  OnlineState& state_;
  const NewRows& rows_;
  Lines& lines_;
  Times* const times_;
  const unsigned zones_;
  const Yields yields_;
  const Index changes_;
  // What the state will have.
  Past past_;
  py::object heading_;
  std::vector<KeySource> keys_;
};

}  // namespace

py::object extend(OnlineState& state, const NewRows& rows) {
  Times* const times = rows.lines.read_times();
  if (rows.lines.rows == 0) {
    rows.lines.result();
    return rows.present(rows.lines.finished_result());
  }
  const bool are_dates = times && times->scale.clock == Clock::dates;
  const unsigned zones = are_dates ? zones_of_rows(rows.values, rows.times) : 0;
  Yields yields = Yields::always;
  for (;;) {
    try {
      return Attempt(state, rows, times, zones, yields).run();
    } catch (const Overtaken&) {
      rows.lines.read_ahead();
      yields = yields == Yields::always ? Yields::to_signals : Yields::never;
    }
  }
}

}  // namespace pkafast
