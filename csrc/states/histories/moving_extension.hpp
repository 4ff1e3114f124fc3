// New rows for moving windows. A label's head is those of its new rows whose windows reach back to
// its kept rows, and only they need the history:
//
// - A few rows behind many kept ones slide the label's stacks along.
// - Other heads go to the vector kernels in a slab, behind the kept rows.
// - The rest go to the kernels where they lie. If heads are much of the call, that would do their
//   work twice, and so all rows count as heads.
#pragma once

#include <optional>

#include "states/histories/fresh_rows.hpp"
#include "states/histories/slab.hpp"
#include "states/histories/sliding.hpp"

namespace pkafast {
namespace {

// The first number from `low` that fails a test which a first run of them pass, or else `high`.
template <class Test>
Index first_to_fail(Index low, Index high, Test passes) {
  while (low < high) {
    const Index middle = low + (high - low) / 2;
    if (passes(middle)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

class MovingExtension final : public Extension {
 public:
  MovingExtension(const HistoryRule& rule, std::vector<MovingHistory>& histories,
                  const Arrivals& arrivals, Pacer& pacer)
      : rule_(rule), layout_(rule), histories_(histories), arrivals_(arrivals), pacer_(pacer) {
    const Index labels = arrivals.codes.size();
    courses_.reserve(labels);
    Index heads = 0, rows = 0;
    for (Index label = 0; label < labels; ++label) {
      courses_.push_back(course_of(label));
      heads += courses_.back().head;
      rows += arrivals.rows_of(label);
    }
    reads_in_place_ = heads * kRowsPerHead < rows;
    fresh_.emplace(rule, arrivals, choose_excerpts());
  }

  void take(const WindowRequest& lines, const Index* cells) override {
    fresh_->read(lines, cells, pacer_);
    if (!reads_in_place_) return blank_unlabelled_rows(lines);
    WindowRequest request = lines;
    static_cast<WindowRule&>(request) = rule_;
    request.reach.times = arrivals_.times;
    pacer_.run(move, request);
  }

  void finish() override {
    Slab slab(rule_, arrivals_, pacer_);
    std::vector<double> results(rule_.width);
    for (std::size_t label = 0; label < courses_.size(); ++label) {
      const Course& course = courses_[label];
      if (course.slides) {
        slide_along(label, results.data());
      } else if (course.head > 0) {
        slab.add(label, kept_rows(label), copies(course.copied_head, course.head));
      }
    }
    slab.flush();
  }

  void reserve(const Codes& codes, Index size) override {
    if (size > Index(histories_.size())) histories_.resize(size);
    for (std::size_t label = 0; label < courses_.size(); ++label) {
      const Course& course = courses_[label];
      KeptRows& rows = histories_[codes[label]].rows;
      rows.reserve(rows.count() - course.dropped + course.tail, has_lows(tail_of(course)),
                   layout_.pitch);
    }
  }

  void commit(const Codes& codes) noexcept override {
    auto stacks = stacks_.begin();
    for (std::size_t label = 0; label < courses_.size(); ++label) {
      const Course& course = courses_[label];
      MovingHistory& history = histories_[codes[label]];
      history.rows.advance(course.dropped, tail_of(course), layout_.pitch);
      if (!course.slides) {
        history.stacks = {};
        continue;
      }
      history.stacks = std::move(*stacks);
      history.stacks.renumber(course.dropped + course.head - course.tail);
      ++stacks;
    }
  }

 private:
  // Sliding takes about as long as the kernels need for this many rows.
  static constexpr Index kKeptPerSlide = 8;
  static constexpr Index kRowsPerHead = 4;
  static constexpr Index kValuesPerPause = 4096;

  // What becomes of one label's rows.
  struct Course {
    // How many kept rows go, and how many of the first and the last new ones are needed.
    Index dropped, head, tail;
    // Where those are among the fresh rows.
    Index copied_head, copied_tail;
    bool slides;
  };

  RowSpan kept_rows(Index label) const {
    const Index code = arrivals_.codes[label];
    return code < 0 ? RowSpan{} : histories_[code].rows.all(layout_.pitch);
  }
  RowSpan copies(Index first, Index count) const {
    return fresh_->all().part(first, count, layout_.pitch);
  }
  RowSpan tail_of(const Course& course) const { return copies(course.copied_tail, course.tail); }

  bool has_lows(RowSpan rows) const {
    return rows.lows && std::any_of(rows.lows, rows.lows + rows.count * layout_.pitch,
                                    [](double low) { return low != 0; });
  }

  Course course_of(Index label) const {
    const RowSpan kept = kept_rows(label);
    const Index rows = arrivals_.rows_of(label), first = arrivals_.first_place(label);
    Course course{};
    if (rule_.is_timed()) {
      const auto old_time = [&](Index i) {
        return read_as<Moment>(kept.highs + i * layout_.pitch);
      };
      const auto new_time = [&](Index i) { return moment_at(arrivals_.times, first + i); };
      const Moment latest = new_time(rows - 1);
      const auto is_gone = [&](Moment time) { return has_left(rule_, time, latest); };
      const auto reaches_back = [&](Index i) {
        return !has_left(rule_, old_time(kept.count - 1), new_time(i));
      };
      course.dropped = first_to_fail(0, kept.count, [&](Index i) { return is_gone(old_time(i)); });
      course.tail =
          rows - first_to_fail(0, rows - 1, [&](Index i) { return is_gone(new_time(i)); });
      course.head = kept.count > 0 ? first_to_fail(0, rows, reaches_back) : 0;
    } else {
      const Index behind = rule_.reach.behind;
      course.tail = std::min(rows, behind);
      course.dropped = std::max<Index>(0, kept.count - (behind - course.tail));
      course.head = kept.count > 0 ? course.tail : 0;
    }
    course.slides = rows * kKeptPerSlide < kept.count;
    if (course.slides) course.head = rows;
    return course;
  }

  std::vector<Excerpt> choose_excerpts() {
    std::vector<Excerpt> excerpts;
    Index copied = 0;
    const auto copy = [&](Index place, Index count) {
      const bool follows_on =
          !excerpts.empty() && excerpts.back().place + excerpts.back().count == place;
      if (follows_on) {
        excerpts.back().count += count;
      } else if (count > 0) {
        excerpts.push_back({place, count});
      }
      copied += count;
    };
    for (std::size_t label = 0; label < courses_.size(); ++label) {
      Course& course = courses_[label];
      const Index rows = arrivals_.rows_of(label), first = arrivals_.first_place(label);
      if (!reads_in_place_) course.head = rows;
      course.copied_head = copied;
      copy(first, course.head);
      const Index rest = std::min(course.tail, rows - course.head);
      copy(first + rows - rest, rest);
      course.copied_tail = copied - course.tail;
    }
    return excerpts;
  }

  // The stacks are taken from the history, which can do without them, and return with the commit.
  void slide_along(Index label, double* results) {
    const Course& course = courses_[label];
    const Timeline rows{rule_, layout_, kept_rows(label), copies(course.copied_head, course.head)};
    stacks_.push_back(std::exchange(histories_[arrivals_.codes[label]].stacks, {}));
    for (Index i = 0; i < course.head; ++i) {
      slide_(rows, stacks_.back(), rows.kept.count + i, results);
      write_results(arrivals_, arrivals_.first_place(label) + i, 1, results);
      unpaused_ += rule_.width;
      if (unpaused_ < kValuesPerPause) continue;
      pacer_.pause();
      unpaused_ = 0;
    }
  }

  const HistoryRule& rule_;
  const RowLayout layout_;
  const Slide slide_ = slide_for(rule_.statistic);
  std::vector<MovingHistory>& histories_;
  const Arrivals& arrivals_;
  Pacer& pacer_;
  std::vector<Course> courses_;
  bool reads_in_place_;
  std::optional<FreshRows> fresh_;
  // Of the labels that slide.
  std::vector<Stacks> stacks_;
  Index unpaused_ = 0;
};

}  // namespace
}  // namespace pkafast
