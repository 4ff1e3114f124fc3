#include "isa/dispatch.hpp"

#include <array>
#include <atomic>
#include <cctype>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "pkafast/float_mode.hpp"

#if defined(PKAFAST_AVX2)
#include <cpuid.h>
#endif

namespace pkafast {
namespace {

std::atomic<const Kernels*> chosen{nullptr};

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

// Zen 4 widens floats about a fifth faster in 256-bit vectors than in 512-bit ones, and widening is
// what limits the variance of a long float32 run.
const Kernels& kernels_for([[maybe_unused]] const Plan& plan) {
#if defined(PKAFAST_AVX512)
  static const bool is_zen4 = [] {
    unsigned a, b, c, d;
    if (!__get_cpuid(0, &a, &b, &c, &d) || b != signature_AMD_ebx) return false;
    return __get_cpuid(1, &a, &b, &c, &d) && (a >> 8 & 0xf) + (a >> 20 & 0xff) == 0x19;
  }();
  const Request& request = *plan.request;
  if (plan.values > kRunBlock && plan.walk == Walk::runs && plan.reduced[0].step > kRunBlock &&
      request.inputs[kValues].type == Type::float32 && request.kind == StateKind::moments2 &&
      !request.omit_nan && is_zen4 && &kernels() == &avx512_kernels) {
    return avx2_kernels;
  }
#endif
  return kernels();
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

}  // namespace

const Kernels* const* available_kernels() {
  static const std::array<const Kernels*, 4> tables = detect();
  return tables.data();
}

void use_isa(const char* name) { chosen = find(name ? name : ""); }

const Kernels& kernels() {
  if (!chosen) use_isa(std::getenv("PKAFAST_ISA"));
  return *chosen;
}

Findings reduce(const Request& request) {
  if (request.output.cells == 0) return 0;
  const DefaultFloatMode mode;
  Plan plan;
  make_plan(request, plan);
  return kernels_for(plan).reduce(plan);
}

}  // namespace pkafast
