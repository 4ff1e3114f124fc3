// Shares rectangles of lines and rows among threads, and their stretches among lanes.
#pragma once

#include "threads/threads.hpp"
#include "windows/lanes.hpp"

namespace pkafast {
namespace {

constexpr Index kRowsPerTask = Index{1} << 15;
constexpr Index kMostLinesPerTask = 1024;

struct Task {
  Index line, lines, row, rows;
};

// Whether neighbouring lines lie closer together than neighbouring rows.
bool lies_across(const WindowRequest& request) {
  if (request.rank == 0) return false;
  const Index along = request.step.in[kResult], across = request.strides[0].in[kResult];
  return request.lengths[0] >= kLanes && larger(across, -across) < larger(along, -along);
}

// Tasks start at multiples of `rows_per_task`, whatever the threads. `TaskRunner` is made once in
// each thread, and takes tasks by `run`.
template <class TaskRunner, class... Arguments>
Findings run_in_tasks(const WindowRequest& request, Index rows, Index rows_per_task,
                      const Arguments&... arguments) {
  const Index fitting = kRowsPerTask / larger(1, smaller(rows, rows_per_task));
  const Index lines_per_task =
      smaller(kMostLinesPerTask, larger(lies_across(request) ? 128 : 1, fitting / kLanes * kLanes));
  const Index down = (rows + rows_per_task - 1) / rows_per_task;
  const Index tasks = down * ((request.lines + lines_per_task - 1) / lines_per_task);
  const int threads = threads_for(request.lines * request.rows * kWorkPerWindow);
  const Index shares = smaller(tasks, threads);
  return for_each_task(shares, threads, [&](Index share) {
    TaskRunner runner(request, arguments...);
    Findings findings = 0;
    for (Index task = tasks * share / shares; task < tasks * (share + 1) / shares; ++task) {
      const Index line = task / down * lines_per_task, row = task % down * rows_per_task;
      findings |= runner.run({line, smaller(lines_per_task, request.lines - line), row,
                              smaller(rows_per_task, rows - row)});
      if (findings & kStop) break;
    }
    return findings;
  });
}

// The work of one lane: piece `piece` of a line.
struct Job {
  const WindowLine* line;
  Index number, piece;
};

// For lines that are cut into pieces of so many rows, from their start.
inline Stretch piece_of(const Job& job, Index rows) {
  const Index first = job.piece * rows;
  return {job.line, first, first, smaller(first + rows, job.line->rows)};
}

class JobDealer {
 public:
  // Calls work(jobs, used) with kLanes jobs, of which those past `used` repeat the last. A line's
  // pieces come in order. Where a job `MayRepeat`, the last few lines step back to fill a vector.
  // If pieces have `piece_rows`, those beyond the end of a line are left out. Returns the oddities
  // that work does.
  template <bool MayRepeat = true, class Work>
  unsigned deal(const WindowRequest& request, const Task& task, Index pieces, Index piece_rows,
                Work work) {
    WindowLine* lines = lines_.room_for(task.lines);
    for (Index i = 0; i < task.lines; ++i) lines[i] = line_at(request, task.line + i);
    Job jobs[kLanes];
    Index used = 0;
    unsigned found = 0;
    const auto flush = [&] {
      if (used > 0) {
        for (Index lane = used; lane < kLanes; ++lane) jobs[lane] = jobs[used - 1];
      }
      if (has_ended(patience_, request.interrupt)) found |= kInterrupted;
      if (used > 0 && !(found & kStop)) found |= work(jobs, used);
      used = 0;
    };
    const auto take = [&](Index i, Index piece) {
      if (piece_rows && task.row + piece * piece_rows >= lines[i].rows) return;
      jobs[used++] = {lines + i, task.line + i, piece};
      if (used == kLanes) flush();
    };
    const Index filled = task.lines / kLanes * kLanes;
    Index abreast = 0;
    if (lies_across(request)) abreast = MayRepeat && filled ? task.lines : filled;
    if (abreast > 0) {
      for (Index piece = 0; piece < pieces && !(found & kStop); ++piece) {
        for (Index next = 0; next < abreast; next += kLanes) {
          for (Index lane = 0; lane < kLanes; ++lane)
            take(smaller(next, abreast - kLanes) + lane, piece);
        }
      }
    }
    for (Index i = abreast; i < task.lines; ++i) {
      for (Index piece = 0; piece < pieces && !(found & kStop); ++piece) take(i, piece);
    }
    flush();
    return found;
  }

 private:
  Scratch<WindowLine, 8> lines_;
  Patience patience_;
};

}  // namespace
}  // namespace pkafast
