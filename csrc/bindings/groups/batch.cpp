#include "groups/batch.hpp"

namespace pkafast {
namespace {

// Some columns of some rows.
struct ValuePiece {
  const Request& values;
  Index first_feature, features;

  Index columns() const {
    Index count = 1;
    for (int axis = 1; axis < values.rank; ++axis) count *= values.axes[axis].length;
    return count;
  }
  bool has_all_columns() const { return columns() == features; }
  void rest(BatchGroups&) const {}

  Index add_plainly(BatchGroups& sums, RowRange rows, const std::vector<KeySource>& keys,
                    LabelIndex& index) const {
    const std::int64_t* const labels = keys[0].plain_integers();
    if (!labels || keys.size() > 1 || features > 1 || values.rank > 2) return 0;
    ColumnGroup column = column_group(values);
    advance(column.inputs, column.rows, rows.first);
    column.rows.length = rows.count;
    return sums.add_plain(column, labels + rows.first, index.keys[0].integers);
  }

  Findings add(BatchGroups& sums, RowRange rows, RowCodes codes, bool has_gil) const {
    Request part = values;
    advance(part.inputs, part.axes[0], rows.first);
    part.axes[0].length = rows.count;
    const ReleasedIfLarge released(has_gil ? rows.count * columns() * kWorkPerRow : 0);
    return sums.add(part, first_feature, codes);
  }
};

BatchCosts costs_of(Layout layout, Index features, Index rows) {
  // Beyond a few, features go side by side in vectors.
  const Index work = kWorkPerRow * std::min(features, kFewFeatures) + features / 2;
  constexpr Index kPendingBytes = 48;
  return {rows, work, (8 * layout.fields() + kPendingBytes) * features};
}

// Each code that no label has costs a group's states, so wide groups afford few of them.
Index spare_codes_for(Index features, Index rows) {
  return features <= kFewFeatures ? rows : std::min(rows, 1024 / features);
}

}  // namespace

GroupedBatch::GroupedBatch(Layout layout, bool weighted, Index features, Index rows,
                           NanPolicy policy)
    : layout_(layout),
      features_(features),
      weighted_(weighted),
      policy_(policy),
      shares_(costs_of(layout, features, rows), spare_codes_for(features, rows), [this, rows] {
        return BatchGroups::make(layout_.order, layout_.extrema, weighted_, features_, rows);
      }) {}

void GroupedBatch::add(const Request& values, Index first_feature) {
  require_size(values.axes[0].length, shares_.first.keys.at(0).rows());
  const Findings findings = shares_.add(ValuePiece{values, first_feature, features_});
  accept_labels(shares_.saw_nan(), policy_);
  accepted(findings, policy_);
}

Groups GroupedBatch::finish() {
  BatchGroups& sums = *shares_.first.sums;
  const Buffer room(layout_.fields() * features_);
  shares_.gather([](BatchGroups& any) { return any.finish(); },
                 [&](Index code, const BatchGroups& other, Index theirs) {
                   sums.merge(code, other.states(theirs, room.data()));
                 });
  live_ = sums.finish();
  if (live_.empty()) return {};
  Groups found{shares_.first.labels.keys(live_.data(), live_.size()),
               {[this, &sums](Index i, double* to) { return sums.states(live_[i], to); }, true}};
  // Freeing a large index takes long enough for Ctrl-C, which must not come after the commit.
  shares_.first.labels = LabelCoder();
  if (!weighted_) return found;
  for (std::size_t i = 0; i < live_.size(); ++i) {
    const double* weights = found.states.at(i, room.data()) + features_;
    for (Index feature = 0; feature < features_; ++feature) {
      if (!is_finite(weights[feature])) refuse_weights();
      found.states.are_modest &= weights[feature] < kModestWeight;
    }
  }
  return found;
}

}  // namespace pkafast
