// The histories of moving windows, which are their rows.
#include <utility>

#include "states/histories/moving_extension.hpp"

namespace pkafast {
namespace {

class MovingHistories final : public Histories {
 public:
  explicit MovingHistories(const HistoryRule& rule)
      : Histories(rule), layout_(rule), slide_(slide_for(rule.statistic)) {}

  std::unique_ptr<Histories> copy() const override {
    auto twin = std::make_unique<MovingHistories>(rule);
    twin->histories_.reserve(histories_.size());
    for (const MovingHistory& history : histories_) twin->add(history.rows.all(layout_.pitch));
    return twin;
  }

  Moment latest(Index code) const override {
    const RowSpan rows = histories_[code].rows.all(layout_.pitch);
    return read_as<Moment>(rows.highs + (rows.count - 1) * layout_.pitch);
  }

  std::unique_ptr<Extension> begin(const Arrivals& arrivals, Pacer& pacer) override {
    return std::make_unique<MovingExtension>(rule, histories_, arrivals, pacer);
  }

  bool step(Index code, const Twofold<>* values, Moment now, double& result) override {
    if (rule.is_timed() && rule.is_earlier(now, latest(code))) return false;
    double highs[3], lows[3] = {};
    std::memcpy(highs, &now, sizeof now);
    bool has_lows = false;
    for (Index place = layout_.first_value; place < layout_.pitch; ++place) {
      highs[place] = values[place - layout_.first_value].high;
      lows[place] = values[place - layout_.first_value].low;
      has_lows |= lows[place] != 0;
    }
    const RowSpan fresh{highs, has_lows ? lows : nullptr, 1};
    auto& [rows, stacks] = histories_[code];
    const Index kept = rows.count();
    rows.reserve(kept + 1, has_lows, layout_.pitch);
    slide_({rule, layout_, rows.all(layout_.pitch), fresh}, stacks, kept, &result);
    const Index dropped = rule.is_timed() ? stacks.start : Index{kept == rule.reach.behind};
    // A window of one row drops that too.
    if (dropped <= kept) rows.advance(dropped, fresh, layout_.pitch);
    stacks.renumber(dropped);
    return true;
  }

  void forget(Index code) override { histories_[code] = {}; }

  void keep_only(const Codes& codes) override {
    for (std::size_t i = 0; i < codes.size(); ++i) std::swap(histories_[i], histories_[codes[i]]);
    shrink_to(histories_, codes.size());
  }

  SavedHistories saved(const Codes& codes) const override {
    SavedHistories saved;
    Index rows = 0;
    for (const std::int32_t code : codes) rows += histories_[code].rows.count();
    saved.numbers.reserve(rows * values_in_row());
    for (const std::int32_t code : codes) save(histories_[code].rows.all(layout_.pitch), saved);
    if (!saved.lows.empty()) saved.lows.resize(saved.numbers.size());
    return saved;
  }

  void restore(const SavedHistories& saved, Index labels) override {
    const Index numbers = saved.numbers.size(), rows = numbers / values_in_row();
    const bool fits = Index(saved.counts.size()) == labels && numbers % values_in_row() == 0 &&
                      Index(saved.times.size()) == (rule.is_timed() ? rows : 0) &&
                      (saved.lows.empty() || saved.lows.size() == saved.numbers.size());
    if (!fits) refuse_saved_histories();
    histories_.reserve(labels);
    Index first = 0;
    for (const Index count : saved.counts) {
      const Index least = rule.is_timed() || rule.reach.behind > 0;
      const Index most = rule.is_timed() ? INT64_MAX : rule.reach.behind;
      if (count < least || count > most || count > rows - first) refuse_saved_histories();
      if (rule.is_timed()) require_window(&saved.times[first], count);
      restore_label(saved, first, count);
      first += count;
    }
    if (first != rows) refuse_saved_histories();
  }

 private:
  Index values_in_row() const { return layout_.pitch - layout_.first_value; }

  void add(RowSpan rows) {
    KeptRows& kept = histories_.emplace_back().rows;
    if (rows.count == 0) return;
    kept.reserve(rows.count, rows.lows, layout_.pitch);
    kept.advance(0, rows, layout_.pitch);
  }

  void save(RowSpan rows, SavedHistories& saved) const {
    saved.counts.push_back(rows.count);
    for (Index row = 0; row < rows.count; ++row) {
      const RowSpan own = rows.part(row, 1, layout_.pitch);
      if (rule.is_timed()) saved.times.push_back(read_as<Moment>(own.highs));
      for (Index place = layout_.first_value; place < layout_.pitch; ++place) {
        if (own.lows && own.lows[place] != 0) {
          saved.lows.resize(saved.numbers.size());
          saved.lows.push_back(own.lows[place]);
        }
        saved.numbers.push_back(own.highs[place]);
      }
    }
  }

  void require_window(const Moment* times, Index count) const {
    for (Index row = 0; row < count; ++row) {
      require_time(times[row]);
      if (row > 0 && rule.is_earlier(times[row], times[row - 1])) refuse_saved_histories();
    }
    if (has_left(rule, times[0], times[count - 1])) refuse_saved_histories();
  }

  void restore_label(const SavedHistories& saved, Index first, Index count) {
    std::vector<double> highs(count * layout_.pitch), lows;
    for (Index row = 0; row < count; ++row) {
      if (rule.is_timed()) std::memcpy(&highs[row * layout_.pitch], &saved.times[first + row], 8);
      for (Index k = 0; k < values_in_row(); ++k) {
        const Index from = (first + row) * values_in_row() + k;
        const Index to = row * layout_.pitch + layout_.first_value + k;
        highs[to] = saved.numbers[from];
        if (saved.lows.empty() || saved.lows[from] == 0) continue;
        const bool is_rest =
            __builtin_fabs(saved.lows[from]) <= __builtin_fabs(highs[to]) * 0x1p-52;
        if (!is_rest || !is_finite(highs[to])) refuse_saved_histories();
        lows.resize(highs.size());
        lows[to] = saved.lows[from];
      }
    }
    add({highs.data(), lows.empty() ? nullptr : lows.data(), count});
  }

  const RowLayout layout_;
  const Slide slide_;
  std::vector<MovingHistory> histories_;
};

}  // namespace

std::unique_ptr<Histories> make_moving_histories(const HistoryRule& rule) {
  return std::make_unique<MovingHistories>(rule);
}

}  // namespace pkafast
