// Checks the kernels and the states without Python: under sanitizers, and with other compilers,
// systems and CPUs.
#include <cstdio>

#include "check.hpp"

namespace {

int passed = 0, failed = 0;

}  // namespace

void pkafast::expect(bool holds, const char* what, Index detail) {
  if (holds) {
    ++passed;
    return;
  }
  ++failed;
  std::printf("FAILED on %s: %s (%lld)\n", kernels().isa, what, static_cast<long long>(detail));
}

int main() {
  using namespace pkafast;
  for (const Kernels* const* table = available_kernels(); *table; ++table) {
    use_isa((*table)->isa);
    for (const auto check : {check_reductions, check_cells, check_tables, check_groups,
                             check_windows, check_states, check_histories, check_interface}) {
      set_thread_limit(4);
      check();
    }
    std::printf("%s, ", kernels().isa);
  }
  std::printf("%d passed, %d failed\n", passed, failed);
  return failed != 0;
}
