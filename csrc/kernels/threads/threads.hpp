// Threads are started for a call and joined before it returns. With no pool, a forked child has
// nothing to inherit.
#pragma once

#include "plan/request.hpp"

namespace pkafast {

constexpr int kMaxThreads = 1024;

// Starting and joining a thread costs about as much as summarising half a million values.
constexpr Index kValuesPerThread = Index{1} << 20;

// The CPUs that the affinity and the cgroup's quota allow. Its files are read under `root`.
int usable_cpus(const char* root);

// Set by set_thread_limit, else PKAFAST_NUM_THREADS, else OMP_NUM_THREADS and the usable CPUs.
// Throws std::invalid_argument if PKAFAST_NUM_THREADS is not a thread count.
int thread_limit();
void set_thread_limit(int threads);

// While one lives that is not granted, the calls of this thread start no others.
class ThreadPermit {
 public:
  explicit ThreadPermit(bool is_granted);
  ~ThreadPermit();
  ThreadPermit(const ThreadPermit&) = delete;

 private:
  const bool was_granted_;
};

// How many threads are worth starting for this many values.
int threads_for(Index values);

// Calls work(context, task) for every task in [0, tasks), and joins the findings. The caller is in
// the default floating-point mode, and so are the threads.
Findings run_tasks(Index tasks, int threads, Findings (*work)(void* context, Index task),
                   void* context);

template <class Work>
static Findings for_each_task(Index tasks, int threads, Work work) {
  if (tasks == 1) return work(0);
  const auto call = [](void* context, Index task) { return (*static_cast<Work*>(context))(task); };
  return run_tasks(tasks, threads, call, &work);
}

}  // namespace pkafast
