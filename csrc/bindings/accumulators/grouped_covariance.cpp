// The state of a GroupedCovariance.
#include <set>

#include "accumulators/labelled.hpp"
#include "calls/entry.hpp"
#include "calls/gil.hpp"
#include "groups/batch.hpp"
#include "groups/group_covariances.hpp"
#include "summaries/rows.hpp"

namespace pkafast {
namespace {

// Some whole rows. With the GIL, `check` is told how many groups there are about to be.
struct TablePiece {
  const Table& table;
  const std::function<void(Index groups)>& check;

  bool has_all_columns() const { return true; }
  void rest(GroupCovariances& sums) const { sums.rest(); }
  Index add_plainly(GroupCovariances&, RowRange, const std::vector<KeySource>&, LabelIndex&) const {
    return 0;
  }

  Findings add(GroupCovariances& sums, RowRange rows, RowCodes codes, bool has_gil) const {
    const Index groups = sums.label(codes, rows.count);
    if (has_gil) check(groups);
    const ReleasedIfLarge released(has_gil ? rows.count * table.columns * kWorkPerRow : 0);
    if (rows.count == table.groups[0].rows.length) return sums.add(table);
    std::vector<ColumnGroup> part(table.groups, table.groups + table.group_count);
    for (ColumnGroup& group : part) {
      advance(group.inputs, group.rows, rows.first);
      group.rows.length = rows.count;
    }
    return sums.add({part.data(), table.group_count, table.columns});
  }
};

BatchCosts costs_of_covariances(Index rows, Index p, bool is_weighted) {
  constexpr Index kWide = 100, kMemoryIfWide = 20'000'000, kRowsWorthSorting = 512;
  BatchCosts costs{rows, p * (kWorkPerRow + p / 6), 8 * (doubles_in_covariance(p) + 5 * p)};
  if (p > kWide) costs.memory = kMemoryIfWide;
  if (GroupCovariances::sorts(p, is_weighted)) costs.rows_per_group = kRowsWorthSorting;
  return costs;
}

class GroupedCovarianceState final : public LabelledState {
 public:
  explicit GroupedCovarianceState(NanPolicy policy) : LabelledState({}, true, policy) {}

  std::unique_ptr<CoreState> copy() const override {
    return std::make_unique<GroupedCovarianceState>(*this);
  }
  std::unique_ptr<CoreState> blank() const override {
    return std::make_unique<GroupedCovarianceState>(policy);
  }

  py::object contents() override {
    const py::object now = heading, fields = fields_of(cells());
    const py::object comoments =
        of_each({2, pair_count(width())}, NPY_DOUBLE, [](const Covariance& state, double* to) {
          std::copy_n(state.cross, 2 * pair_count(state.columns), to);
        });
    const py::object sorted = labels();
    return py::make_tuple(now, fields, comoments, sorted);
  }

  void restore(const py::tuple& contents) override {
    const Shape shape = shape_of(as_array(contents[1]));
    if (shape.size() != 3) bad_value("the moments have the wrong dtype or shape");
    check_width(shape[2], false);
    if (shape_of(as_array(contents[2])) != Shape{shape[1], 2, pair_count(shape[2])} ||
        PyArray_TYPE(as_array(contents[2])) != NPY_DOUBLE)
      bad_value("the comoments have the wrong dtype or shape");
    check_saved_halves(Doubles(contents[2]).data, shape[1], pair_count(shape[2]));
    restore_groups(contents[1], Doubles(contents[2]).data, contents[3]);
  }

  void take(const Opened& given) override {
    const Data &values = given.values, &labels = given.beside, &weights = given.weights;
    if (!is_blank(values, weights)) require_table(values, "values");
    require_fit(given);
    const Index rows = values.length(0);
    const Placed placed = placed_on_rows(weights, rows);
    if (rows == 0) return;
    const Index p = values.length(1);
    const Index step = std::clamp<Index>(kProductsAtOnce / (p * p), 1, kValuesAtOnce);
    check_width(p, false);
    Reduction input(values, Axes::range(0, 1), policy, placed);
    const RowKeys keys(labels, 1, rows > step || !input.is_whole(), policy == NanPolicy::raise);
    keys.allow_long_pieces();

    Shares<GroupCovariances> shares(costs_of_covariances(rows, p, bool(weights)), rows,
                                    [p] { return std::make_unique<GroupCovariances>(p); });
    const Index known = table ? table->present() : 0;
    bool may_have_too_many = known + rows > most_groups(p);
    const auto check_room = [&](Index groups) {
      // Counting reads the labels again, which would slow a narrow table that is far from the
      // limit.
      if (!may_have_too_many || (p <= kWideTable && known + groups <= most_groups(p) / 64)) return;
      require_room({{{values}}, weights}, labels);
      may_have_too_many = false;
    };
    const auto add = [&](const Table& block, py::handle read) {
      shares.label(keys.of(read));
      require_size(shares.first.keys.at(0).rows(), block.groups[0].rows.length);
      const Findings findings = shares.add(TablePiece{block, std::ref(check_room)});
      accept_labels(shares.saw_nan(), policy);
      return findings;
    };
    each_block({{{values}}, weights}, policy, step, add, keys.reader());

    GroupCovariances& batch = *shares.first.sums;
    const auto found = [&](const GroupCovariances& sums) {
      Codes codes;
      accepted(sums.finish(codes), policy);
      return codes;
    };
    Buffer block;
    shares.gather(found, [&](Index code, const GroupCovariances& other, Index theirs) {
      if (block.size() == 0) block = Buffer(doubles_in_covariance(p));
      batch.merge(code, other.states(theirs, block.data()));
    });
    const Codes codes = found(batch);
    if (codes.empty()) return;
    Groups groups{shares.first.labels.keys(codes.data(), codes.size()),
                  {[&](Index i, double* room) { return batch.states(codes[i], room); }}};
    shares.first.labels = LabelCoder();
    py::object theirs = given.heading;
    const py::object nesting = keys.decode(groups.keys, &theirs);
    absorb(std::move(groups), {p}, nesting, theirs);
  }

  Index width() const { return table ? table->features() : 0; }

  // An array with an entry of some shape for each group, which write(state, place) fills.
  template <class Write>
  py::object of_each(const Shape& entry, int type, Write write) {
    const Shape shape = entry.stacked(table ? table->present() : 0);
    py::object result = new_array(shape.size(), shape.data(), type);
    auto* const out = static_cast<double*>(PyArray_DATA(as_array(result)));
    if (!table) return result;
    const Index size = product_of(entry), p = width();
    const Codes& order = table->order();
    for (Index i = 0; i < shape[0]; ++i)
      write(covariance_at(table->states_at(order[i]), p), out + i * size);
    return result;
  }

 private:
  static constexpr Index kWideTable = 128;

  // Refuses rows that would make too many groups, without summing any products.
  void require_room(const Tables& rows, const Data& labels) const {
    const Index p = rows.width();
    const RowKeys all_keys(labels, 1, false);
    LabelCoder all;
    all_keys.each([&](const std::vector<KeySource>& some) {
      all.encode(some, 0, true);
      check_groups(all.size(), p);
    });
    const std::shared_ptr<LabelledTable> before = table;
    if (before && before->present() + all.size() > most_groups(p))
      check_groups(before->present() + new_groups(*before, rows, labels), p);
  }

  // The labels that a table lacks, and of whose rows at least one is not skipped.
  Index new_groups(LabelledTable& known, const Tables& rows, const Data& labels) const {
    const RowKeys keys(labels, 1, true);
    LabelCoder raw;
    std::set<std::int32_t> used;
    const auto mark = [&](const Table& block, py::handle read) {
      std::vector<std::int32_t> codes = raw.encode(keys.of(read), 0, true);
      codes.resize(block.groups[0].rows.length, -1);
      unlabel_skipped_rows(block, codes.data());
      used.insert(codes.begin(), codes.end());
      return Findings{};
    };
    each_block(rows, policy, kLongestList, mark, keys.reader());
    const std::vector<std::int32_t> codes(used.upper_bound(-1), used.end());
    if (codes.empty()) return 0;
    std::vector<KeySource> found = raw.keys(codes.data(), codes.size());
    const py::object nesting = keys.decode(found);
    // Keys may differ and yet be one label.
    const std::vector<std::int32_t> labels_of_keys = LabelCoder().encode(found, 0, true);
    const std::vector<std::int32_t> groups = known.find(std::move(found), nesting);
    std::set<std::int32_t> unknown;
    for (std::size_t i = 0; i < codes.size(); ++i) {
      if (groups[i] < 0) unknown.insert(labels_of_keys[i]);
    }
    return unknown.size();
  }
};

using StateOfCovariances = StateOf<GroupedCovarianceState>;

py::object new_grouped_covariance(py::handle policy) {
  return new_state_object(std::make_unique<GroupedCovarianceState>(nan_policy_of(policy)));
}

py::object push_to_covariances(py::handle self, py::handle row, py::handle label) {
  const py::object labels = one_label(label);
  if (row.is_none()) return held(self);
  const StateOfCovariances state(self);
  const Opened batch = state->one_row(row, labels, {});
  require_row_of_table(batch.values);
  state->take(batch);
  return held(self);
}

py::object counts_of_groups(py::handle self) {
  return StateOfCovariances(self)->of_each({}, NPY_INT64, [](const Covariance& state, double* to) {
    std::memcpy(to, state.moments, sizeof(Index));
  });
}

// Without a `ddof`, the correlations.
py::object matrices_of_groups(py::handle self, py::handle ddof, py::handle reliability) {
  const Divisor divisor{ddof ? finite_number("ddof", ddof) : 0,
                        reliability && is_true(reliability)};
  const StateOfCovariances groups(self);
  const Index p = groups->width();
  return groups->of_each({p, p}, NPY_DOUBLE, [&](const Covariance& state, double* to) {
    if (ddof) {
      write_covariance(state, divisor.of(moments_of(state, 0)), to);
    } else {
      write_correlation(state, to);
    }
  });
}

// The heading, and a label's moments and comoments, or None if it has none.
py::object one_covariance(py::handle self, py::handle label) {
  const StateOfCovariances groups(self);
  const auto [table, code] = groups->find(label);
  if (code < 0) return py::none();
  const Index p = table->features();
  const Covariance state = covariance_at(table->states_at(code), p);
  return py::make_tuple(py::object(groups->heading),
                        copy_of_doubles(state.moments, {kDoublesIn<Moments<>>, p}),
                        copy_of_doubles(state.cross, {2, pair_count(p)}));
}

}  // namespace

void register_grouped_covariance(py::module_& module) {
  define<new_grouped_covariance>(module, "new_grouped_covariance");
  define<push_to_covariances>(module, "push_to_covariances");
  define<counts_of_groups>(module, "counts_of_groups");
  define<matrices_of_groups>(module, "matrices_of_groups");
  define<one_covariance>(module, "one_covariance");
}

}  // namespace pkafast
