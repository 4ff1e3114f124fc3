#include "groups/batch.hpp"

#include "calls/gil.hpp"

namespace pkafast {

// Each code that no label has costs a group's states, so wide groups afford few of them.
GroupedBatch::GroupedBatch(Layout layout, bool weighted, Index features, Index rows,
                           NanPolicy policy)
    : layout_(layout),
      features_(features),
      weighted_(weighted),
      policy_(policy),
      labels_(features <= kFewFeatures ? rows : std::min(rows, 1024 / features)),
      groups_(BatchGroups::make(layout.order, layout.extrema, weighted, features, rows)) {}

void GroupedBatch::label(std::vector<KeySource> keys) {
  keys_ = std::move(keys);
  is_encoded_ = false;
  labels_.ready_for(keys_);
}

void GroupedBatch::add(const Request& values, Index first_feature) {
  const Index rows = values.axes[0].length;
  require_size(rows, keys_.at(0).rows());
  Index done = 0;
  if (const std::int64_t* plain = keys_[0].plain_integers();
      plain && keys_.size() == 1 && values.rank == 1) {
    const ReleasedIfLarge released(rows * kWorkPerRow);
    done = groups_->add_plain(column_group(values), plain, labels_.index()->keys[0].integers);
  }
  if (done == rows) return;
  if (!is_encoded_) row_codes_ = labels_.encode(keys_, done, true);
  is_encoded_ = done == 0;
  accept_labels(keys_, policy_);

  Request rest = values;
  rest.axes[0].length -= done;
  advance(rest.inputs, rest.axes[0], done);
  Findings findings;
  {
    const ReleasedIfLarge released(rows * values.output.cells * kWorkPerRow);
    findings = groups_->add(rest, first_feature, {row_codes_.data(), labels_.size()});
  }
  accepted(findings, policy_);
}

Groups GroupedBatch::finish() {
  live_ = groups_->finish();
  if (live_.empty()) return {};
  Groups found{labels_.keys(live_.data(), live_.size()),
               {[this](Index i, double* room) { return groups_->states(live_[i], room); }, true}};
  if (!weighted_) return found;
  const Buffer room(layout_.fields() * features_);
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
