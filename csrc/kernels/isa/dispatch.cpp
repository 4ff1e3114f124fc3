#include "isa/dispatch.hpp"

#include <array>
#include <atomic>
#include <cctype>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "pkafast/pkafast.hpp"

#if defined(PKAFAST_AVX2)
#include <cpuid.h>
#endif

namespace pkafast {
namespace {

std::atomic<const Kernels*> chosen{nullptr};
std::atomic<bool> uses_runs{true};
// Runs that are shorter go straight to the chosen kernels. It is 0 until there are some.
std::atomic<Index> plain_run_limit{0};

std::array<const Kernels*, 4> detect() {
  std::array<const Kernels*, 4> tables{};
  int count = 0;
#if defined(PKAFAST_BASELINE)
  tables[count++] = &baseline_kernels;
#endif
#if defined(PKAFAST_AVX2)
  const auto has = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };
  unsigned a, b, c, d, saved_registers;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !has(c, bit_OSXSAVE | bit_AVX | bit_FMA)) return tables;
  // The operating system must also save the wide registers when it switches threads.
  constexpr unsigned kYmm = 0x06;
  __asm__ volatile("xgetbv" : "=a"(saved_registers), "=d"(d) : "c"(0));
  if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return tables;
  if (!has(saved_registers, kYmm) || !has(b, bit_AVX2)) return tables;
  tables[count++] = &avx2_kernels;
#endif
#if defined(PKAFAST_AVX512)
  constexpr unsigned kZmm = 0xe6;
  if (has(saved_registers, kZmm) &&
      has(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL)) {
    tables[count++] = &avx512_kernels;
  }
#endif
  return tables;
}

#if defined(PKAFAST_AVX512)
__attribute__((noinline)) bool is_zen4() {
  static const bool is_it = [] {
    unsigned a, b, c, d;
    if (!__get_cpuid(0, &a, &b, &c, &d) || b != signature_AMD_ebx) return false;
    return __get_cpuid(1, &a, &b, &c, &d) && (a >> 8 & 0xf) + (a >> 20 & 0xff) == 0x19;
  }();
  return is_it;
}
#endif

// Zen 4 widens floats about a fifth faster in 256-bit vectors than in 512-bit ones, and widening is
// what limits the variance of a long float32 run. `block` is the length of a run that is read at
// once.
PKAFAST_INLINE const Kernels& kernels_for([[maybe_unused]] Index block, [[maybe_unused]] Type type,
                                          [[maybe_unused]] StateKind kind,
                                          [[maybe_unused]] bool omit_nan) {
#if defined(PKAFAST_AVX512)
  if (block > kRunBlock && type == Type::float32 && kind == StateKind::moments2 && !omit_nan &&
      is_zen4() && &kernels() == &avx512_kernels)
    return avx2_kernels;
#endif
  return kernels();
}

// Returns false unless the request has just values, which all lie along one reduced axis.
bool find_run(const Request& request, Run& run) {
  for (int role = kWeights; role < kInputs; ++role) {
    if (request.inputs[role].data) return false;
  }
  const Axis* line = nullptr;
  for (const Axis* axis = request.axes; axis < request.axes + request.rank; ++axis) {
    if (axis->length == 1) continue;
    if (line || !axis->reduced || axis->length == 0) return false;
    line = axis;
  }
  if (!line || request.scale != 1) return false;
  run.values = request.inputs[kValues];
  run.omit_nan = request.omit_nan;
  run.lay_along(line->length, line->stride[kValues]);
  return true;
}

__attribute__((noinline)) Findings reduce_by_plan(const Request& request) {
  Plan plan;
  make_plan(request, plan);
  const bool has_runs = plan.values > 0 && plan.walk == Walk::runs;
  const Index block = has_runs ? plan.reduced[0].step : 0;
  const Type type = request.inputs[kValues].type;
  return kernels_for(block, type, request.kind, request.omit_nan).reduce(plan);
}

__attribute__((noinline)) Findings choose_and_reduce(const Run& run, StateKind kind,
                                                     const Output& output) {
  if (!uses_runs) return kNeedsPlan;
  return kernels_for(run.length, run.values.type, kind, run.omit_nan).reduce_run(run, kind, output);
}

// The best table if `name` is empty.
const Kernels* find(std::string name) {
  for (char& letter : name) letter = std::tolower(static_cast<unsigned char>(letter));
  const Kernels* found = nullptr;
  std::string choices;
  for (const Kernels* const* table = available_kernels(); *table; ++table) {
    if (name.empty() || name == (*table)->isa) found = *table;
    choices += (choices.empty() ? "" : ", ") + std::string((*table)->isa);
  }
  if (found) return found;
  if (choices.empty())
    throw std::invalid_argument("pkafast was built for another CPU: set PKAFAST_KERNELS to all");
  throw std::invalid_argument("PKAFAST_ISA is '" + name + "', but this CPU offers: " + choices);
}

__attribute__((cold, noinline)) const Kernels& choose_by_environment() {
  use_isa(std::getenv("PKAFAST_ISA"));
  return *chosen;
}

}  // namespace

const Kernels* const* available_kernels() {
  static const std::array<const Kernels*, 4> tables = detect();
  return tables.data();
}

void use_isa(const char* name) {
  chosen = find(name ? name : "");
  use_runs(uses_runs);
}

const Kernels& kernels() {
  const Kernels* table = chosen.load(std::memory_order_relaxed);
  return table ? *table : choose_by_environment();
}

const char* isa() { return kernels().isa; }

bool are_runs_used() { return uses_runs; }

void use_runs(bool are_used) {
  uses_runs = are_used;
  plain_run_limit = are_used && chosen ? kRunBlock : 0;
}

Findings reduce(const Run& run, StateKind kind, const Output& output) {
  if (run.length >= plain_run_limit.load(std::memory_order_acquire))
    return choose_and_reduce(run, kind, output);
  return chosen.load(std::memory_order_relaxed)->reduce_run(run, kind, output);
}

Findings reduce(const Request& request) {
  if (request.output.cells == 0) return 0;
  const DefaultFloatMode mode;
  Run run;
  const Findings findings =
      find_run(request, run) ? reduce(run, request.kind, request.output) : +kNeedsPlan;
  return findings == kNeedsPlan ? reduce_by_plan(request) : findings;
}

}  // namespace pkafast
