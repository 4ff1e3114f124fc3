// Runs the vector kernels, on each label's rows if there are labels, and then redoes each window
// that held a value too wild for them.
#include "windows/windows.hpp"

#include <algorithm>
#include <vector>

#include "isa/dispatch.hpp"
#include "pkafast/float_mode.hpp"
#include "threads/threads.hpp"
#include "windows/parts.hpp"
#include "windows/wide_line.hpp"

namespace pkafast {
namespace {

// Level k is the part of the k rows before a joint. Levels are asked for from the top down, so it
// holds one stretch of them, and the first of every other stretch, from which to make the rest.
template <class Part, class WithRow>
class Suffixes {
 public:
  explicit Suffixes(WithRow with_row) : with_row_(with_row) {}

  void start(Index joint, Index top) {
    joint_ = joint;
    marks_.assign(1, Part{});
    make_stretch(0, top);
    while (first_ + kStretch <= top) {
      marks_.push_back(with_row_(levels_.back(), joint_ - first_ - kStretch));
      make_stretch(first_ + kStretch, top);
    }
  }

  const Part& at(Index level) {
    if (level < first_) make_stretch(level / kStretch * kStretch, level);
    return levels_[level - first_];
  }

 private:
  static constexpr Index kStretch = (Index{2} << 20) / sizeof(Part);

  void make_stretch(Index first, Index top) {
    const Index last = std::min(top, first + kStretch - 1);
    first_ = first;
    levels_.reserve(last - first + 1);
    levels_.assign(1, marks_[first / kStretch]);
    for (Index level = first + 1; level <= last; ++level)
      levels_.push_back(with_row_(levels_.back(), joint_ - level));
  }

  WithRow with_row_;
  Index joint_ = 0, first_ = 0;
  std::vector<Part> marks_, levels_;
};

// Two stacks: the parts from each row up to a joint, and one part from there on.
template <class Part>
void move_wild_windows(const WindowRequest& request, Index number, Patience& patience) {
  constexpr Index kRows = 1024;
  const WideLine<typename Part::Sums> line(request, line_at(request, number));
  const auto with_row = [&](const Part& part, Index row) {
    Wide values[Part::kSeries];
    return !has_ended(patience, request.interrupt) && line.read(row, values) ? part.with(values)
                                                                             : part;
  };
  Suffixes<Part, decltype(with_row)> suffixes(with_row);
  Part prefix{};
  Index looked = 0, last_wild = -1, joint = -1, taken = 0, starts[kRows], ends[kRows];
  for (Index first = 0; first < request.rows; first += kRows) {
    const Index count = std::min(kRows, request.rows - first);
    find_windows(request, first, count, starts, ends);
    for (Index i = 0; i < count; ++i) {
      // A score needs its own value too.
      for (; looked < std::max(ends[i], first + i + 1); ++looked)
        last_wild = line.is_wild(looked) ? looked : last_wild;
      if (has_ended(patience, request.interrupt)) return;
      if (last_wild < starts[i]) continue;
      if (starts[i] > joint) {
        joint = starts[i] == 0 ? 0 : ends[i];
        taken = joint;
        prefix = {};
        suffixes.start(joint, joint - starts[i]);
      }
      for (; taken < ends[i]; ++taken) prefix = with_row(prefix, taken);
      const bool scores = request.statistic == Moving::score;
      Wide own[Part::kSeries];
      if (scores && !line.read(first + i, own)) *own = kNan;
      line.write(
          first + i,
          suffixes.at(joint - starts[i]).result_with(prefix, request, scores ? own : nullptr));
    }
  }
}

// Labels of like length go to the kernel together, so that short ones share its vectors and a long
// one sets nobody else's blocks. Joins the findings.
template <class Kernel>
Findings run_by_length(const WindowRequest& request, Kernel kernel) {
  const SortedRows& sorted = request.sorted;
  if (!sorted.edges) return kernel(request);
  struct Class {
    std::vector<std::uint32_t> labels;
    Index longest = 0;
  };
  // Four to each doubling.
  std::vector<Class> classes;
  for (Index label = 0; label < sorted.labels; ++label) {
    const Index rows = sorted.edges[label + 1] - sorted.edges[label];
    const Index shift = std::max(0, 61 - __builtin_clzll(rows));
    const std::size_t place = 4 * shift + (rows >> shift);
    if (place >= classes.size()) classes.resize(place + 1);
    classes[place].labels.push_back(label);
    classes[place].longest = std::max(classes[place].longest, rows);
  }
  const auto run = [&](const Class& own) {
    WindowRequest part = request;
    part.chosen = own.labels.data();
    part.lines_per_label = request.lines;
    part.rows = own.longest;
    part.lines *= own.labels.size();
    if (!has_times(part.reach)) shorten_reach(part.reach, part.rows);
    return kernel(part);
  };
  // A large class starts threads of its own, and the others share some.
  Findings findings = 0;
  std::vector<const Class*> small;
  Index shared_work = 0;
  for (const Class& own : classes) {
    const Index work = own.longest * own.labels.size() * request.lines * kWorkPerWindow;
    if (threads_for(work) > 1) {
      findings |= run(own);
    } else if (work > 0) {
      small.push_back(&own);
      shared_work += work;
    }
  }
  return findings | for_each_task(small.size(), threads_for(shared_work),
                                  [&](Index i) { return run(*small[i]); });
}

// Calls run with the request for the rows that have a label.
template <class Action>
void on_labelled_rows(const WindowRequest& request, Action run) {
  const DefaultFloatMode mode;
  if (!request.sorted.edges) return run(request);
  blank_unlabelled_rows(request);
  WindowRequest labelled = request;
  labelled.rows = request.sorted.edges[request.sorted.labels];
  run(labelled);
}

void move_lines(const WindowRequest& request) {
  if (request.rows == 0 || request.lines == 0) return;
  const auto kernel = [](const WindowRequest& part) -> Findings { return kernels().move(part); };
  // Windows in time vary in length anyway, and so they can simply stop at a label's edge.
  const bool is_wild = has_times(request.reach) ? kernel(request) : run_by_length(request, kernel);
  if (!is_wild && !may_pass_doubles(request)) return;
  with_part_family(request.statistic, [&](auto family) {
    Patience patience;
    for (Index line = 0; line < request.lines && !patience.has_ended; ++line)
      move_wild_windows<typename decltype(family)::template Of<Wide>>(request, line, patience);
  });
}

void carry_along_lines(const WindowRequest& request, void (*kernel)(const WindowRequest&)) {
  on_labelled_rows(request, [kernel](const WindowRequest& labelled) {
    if (labelled.rows == 0 || labelled.lines == 0) return;
    run_by_length(labelled, [kernel](const WindowRequest& part) {
      kernel(part);
      return Findings{};
    });
  });
}

}  // namespace

void blank_unlabelled_rows(const WindowRequest& request) {
  if (!request.sorted.edges) return;
  const Index labelled = request.sorted.edges[request.sorted.labels];
  if (labelled == request.rows) return;
  for (Index number = 0; number < request.lines; ++number) {
    const WideLine<MeanSums<Wide>> line(request, line_at(request, number));
    for (Index place = labelled; place < request.rows; ++place) line.write(place, kNan);
  }
}

void move(WindowRequest& request) {
  fit_reach(request);
  on_labelled_rows(request, move_lines);
}

void weigh_exponentially(WindowRequest& request) { carry_along_lines(request, kernels().fade); }
void expand(WindowRequest& request) { carry_along_lines(request, kernels().expand); }

}  // namespace pkafast
