// The histories of exponential and expanding windows, which are a carry for each cell.
#include <algorithm>

#include "states/histories/saved_carries.hpp"

namespace pkafast {
namespace {

template <class Carry>
constexpr bool kFades = false;
template <class Sums>
constexpr bool kFades<FadingCarry<Sums>> = true;

// The carries of each label in turn, and with times, the latest of each label.
template <class Carry>
struct CarryTable {
  std::vector<Carry> carries;
  std::vector<Moment> latest;
};

template <class Carry>
class CarriedExtension final : public Extension {
 public:
  CarriedExtension(const HistoryRule& rule, CarryTable<Carry>& table, const Arrivals& arrivals,
                   Pacer& pacer)
      : rule_(rule),
        table_(table),
        arrivals_(arrivals),
        pacer_(pacer),
        before_(arrivals.codes.size() * rule.width),
        after_(new Carry[before_.size()]) {
    for (std::size_t label = 0; label < arrivals.codes.size(); ++label) {
      const Index code = arrivals.codes[label];
      if (code >= 0)
        std::copy_n(&table.carries[code * rule.width], rule.width, &before_[label * rule.width]);
    }
  }

  void take(const WindowRequest& lines, const Index* cells) override {
    WindowRequest request = lines;
    static_cast<WindowRule&>(request) = rule_;
    if (kFades<Carry>) request.reach.times = arrivals_.times;
    request.carried = {before_.data(), after_.get(), rule_.width, cells};
    pacer_.run(kFades<Carry> ? weigh_exponentially : expand, request);
  }

  void finish() override {}

  void reserve(const Codes&, Index size) override {
    if (size * rule_.width > Index(table_.carries.size()))
      table_.carries.resize(size * rule_.width);
    if (rule_.is_timed() && size > Index(table_.latest.size())) table_.latest.resize(size);
  }

  void commit(const Codes& codes) noexcept override {
    for (std::size_t label = 0; label < arrivals_.codes.size(); ++label) {
      const Index code = codes[label];
      std::copy_n(&after_[label * rule_.width], rule_.width, &table_.carries[code * rule_.width]);
      const Index last = arrivals_.first_place(label) + arrivals_.rows_of(label) - 1;
      if (rule_.is_timed()) table_.latest[code] = moment_at(arrivals_.times, last);
    }
  }

 private:
  const HistoryRule& rule_;
  CarryTable<Carry>& table_;
  const Arrivals& arrivals_;
  Pacer& pacer_;
  std::vector<Carry> before_;
  const std::unique_ptr<Carry[]> after_;
};

template <class Carry>
class CarriedHistories final : public Histories {
 public:
  explicit CarriedHistories(const HistoryRule& rule)
      : Histories(rule), fader_(rule.decay, rule.measure) {}

  std::unique_ptr<Histories> copy() const override {
    return std::make_unique<CarriedHistories>(*this);
  }

  Moment latest(Index code) const override { return table_.latest[code]; }

  std::unique_ptr<Extension> begin(const Arrivals& arrivals, Pacer& pacer) override {
    return std::make_unique<CarriedExtension<Carry>>(rule, table_, arrivals, pacer);
  }

  bool step(Index code, const Twofold<>* given, Moment now, double& result) override {
    if (rule.is_timed()) {
      if (rule.is_earlier(now, latest(code))) return false;
      table_.latest[code] = now;
    }
    Wide values[Carry::Sums::kSeries];
    const Wide* present = values;
    for (int s = 0; s < Carry::Sums::kSeries; ++s) {
      values[s] = Wide(given[s]);
      if (given[s].high != given[s].high) present = nullptr;
    }
    Carry& carry = table_.carries[code];
    if constexpr (kFades<Carry>) {
      result = carry.step(rule, fader_, present, rule.is_timed() ? now : 0).rounded().high;
      carry.close(rule.measure, 1);
    } else {
      result = carry.step(rule, present).rounded().high;
    }
    return true;
  }

  // The next rows of the label write over its carries.
  void forget(Index) override {}

  void keep_only(const Codes& codes) override {
    for (std::size_t i = 0; i < codes.size(); ++i) {
      for (Index cell = 0; cell < rule.width; ++cell)
        table_.carries[i * rule.width + cell] = table_.carries[codes[i] * rule.width + cell];
      if (rule.is_timed()) table_.latest[i] = table_.latest[codes[i]];
    }
    shrink_to(table_.carries, codes.size() * rule.width);
    if (rule.is_timed()) shrink_to(table_.latest, codes.size());
  }

  SavedHistories saved(const Codes& codes) const override {
    SavedHistories saved;
    saved.numbers.reserve(codes.size() * rule.width * kNumbersIn<Carry>);
    for (const std::int32_t code : codes) {
      if (rule.is_timed()) saved.times.push_back(latest(code));
      for (Index cell = 0; cell < rule.width; ++cell) {
        const Carry& carry = table_.carries[code * rule.width + cell];
        save_carry(carry, saved.numbers);
        if constexpr (kFades<Carry>) {
          if (rule.is_timed()) {
            saved.times.push_back(carry.is_empty() ? latest(code) : carry.moment);
          } else {
            saved.counts.push_back(carry.is_empty() ? 0 : -1 - carry.moment);
          }
        }
      }
    }
    return saved;
  }

  void restore(const SavedHistories& saved, Index labels) override {
    const Index cells = Index(saved.numbers.size()) / kNumbersIn<Carry>;
    const Index moments = kFades<Carry> ? cells : 0;
    const bool fits = saved.numbers.size() % kNumbersIn<Carry> == 0 && cells % rule.width == 0 &&
                      cells / rule.width == labels && saved.lows.empty() &&
                      Index(saved.times.size()) == (rule.is_timed() ? labels + moments : 0) &&
                      Index(saved.counts.size()) == (rule.is_timed() ? 0 : moments);
    if (!fits) refuse_saved_histories();
    table_.carries.reserve(cells);
    auto time = saved.times.begin();
    const auto next_time = [&] {
      require_time(*time);
      return *time++;
    };
    for (Index cell = 0; cell < cells; ++cell) {
      if (rule.is_timed() && cell % rule.width == 0) table_.latest.push_back(next_time());
      Carry carry = restored_carry<Carry>(&saved.numbers[cell * kNumbersIn<Carry>]);
      if constexpr (kFades<Carry>)
        carry.moment =
            rule.is_timed() ? checked_time(next_time()) : moment_before(saved.counts[cell]);
      table_.carries.push_back(carry);
    }
  }

 private:
  Moment checked_time(Moment time) const {
    if (rule.is_earlier(table_.latest.back(), time)) refuse_saved_histories();
    return time;
  }

  // Of a value that so many missing ones have followed.
  static Moment moment_before(Index missing) {
    constexpr Index kMostMissing = Index{1} << 48;
    if (missing < 0 || missing > kMostMissing) refuse_saved_histories();
    return -1 - missing;
  }

  CarryTable<Carry> table_;
  Fader fader_;
};

template <class Carry>
std::unique_ptr<Histories> make_with(const HistoryRule& rule) {
  return std::make_unique<CarriedHistories<Carry>>(rule);
}

}  // namespace

std::unique_ptr<Histories> make_carried_histories(const HistoryRule& rule) {
  if (rule.recall == Recall::expanding) {
    return with_part_family(rule.statistic, [&](auto family) {
      return make_with<ExpandingCarry<typename decltype(family)::template Of<Wide>>>(rule);
    });
  }
  return with_fading_family(rule.statistic, [&](auto family) {
    return make_with<FadingCarry<typename decltype(family)::template Of<Wide>>>(rule);
  });
}

}  // namespace pkafast
