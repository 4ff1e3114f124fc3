#include "threads/threads.hpp"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <string>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "pkafast/float_mode.hpp"
#include "threads/cpu_quota.hpp"

#if defined(__linux__)
#include <sched.h>
#endif

namespace pkafast {
namespace {

std::atomic<int> chosen_limit{0};
thread_local bool may_start_threads = true;

int visible_cpus() {
#if defined(__linux__)
  cpu_set_t cpus;
  if (sched_getaffinity(0, sizeof cpus, &cpus) == 0) return CPU_COUNT(&cpus);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

int default_limit() {
  const char* ours = std::getenv("PKAFAST_NUM_THREADS");
  if (ours && *ours) {
    char* end;
    const long threads = std::strtol(ours, &end, 10);
    if (*end || threads < 1 || threads > kMaxThreads) {
      throw std::invalid_argument("PKAFAST_NUM_THREADS must be a whole number from 1 to " +
                                  std::to_string(kMaxThreads) + ", not '" + ours + "'");
    }
    return static_cast<int>(threads);
  }
  // OpenMP allows a list such as "4,2", whose first entry is the outermost level.
  const char* openmp = std::getenv("OMP_NUM_THREADS");
  const long cap = openmp ? std::strtol(openmp, nullptr, 10) : 0;
  return static_cast<int>(
      std::min<long>({usable_cpus(""), cap > 0 ? cap : kMaxThreads, kMaxThreads}));
}

}  // namespace

int usable_cpus(const char* root) {
  const int quota = cpu_quota(root), visible = visible_cpus();
  return quota > 0 ? std::min(quota, visible) : visible;
}

int thread_limit() {
  if (chosen_limit == 0) chosen_limit = default_limit();
  return chosen_limit;
}

void set_thread_limit(int threads) { chosen_limit = std::clamp(threads, 1, kMaxThreads); }

ThreadPermit::ThreadPermit(bool is_granted)
    : was_granted_(std::exchange(may_start_threads, is_granted)) {}

ThreadPermit::~ThreadPermit() { may_start_threads = was_granted_; }

int threads_for(Index values) {
  if (values < 2 * kValuesPerThread || !may_start_threads) return 1;
  return static_cast<int>(std::min<Index>(thread_limit(), values / kValuesPerThread));
}

Findings run_tasks(Index tasks, int threads, Findings (*work)(void*, Index), void* context) {
  std::atomic<Index> next{0};
  std::atomic<Findings> findings{0};
  std::exception_ptr failure;
  std::mutex failure_mutex;
  const auto drain = [&] {
    const DefaultFloatMode mode;
    try {
      while (!(findings & kInterrupted)) {
        const Index task = next.fetch_add(1);
        if (task >= tasks) break;
        findings |= work(context, task);
      }
    } catch (...) {
      const std::lock_guard<std::mutex> lock(failure_mutex);
      failure = std::current_exception();
      findings |= kInterrupted;
    }
  };
  std::vector<std::thread> helpers;
  helpers.reserve(threads - 1);
  try {
    for (int i = 1; i < threads && i < tasks; ++i) helpers.emplace_back(drain);
  } catch (const std::system_error&) {
    // The threads that did start give the same answer.
  }
  drain();
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
  return findings;
}

}  // namespace pkafast
