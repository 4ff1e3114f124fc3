// Instruction sets, threads and the floating-point mode.
#include "input/arrays.hpp"
#include "isa/dispatch.hpp"
#include "threads/cpu_quota.hpp"
#include "threads/threads.hpp"

namespace pkafast {

void register_runtime(py::module_& module) {
  // A bad environment variable should fail the import, not some later call.
  kernels();
  thread_limit();

  module.attr("MAX_THREADS") = kMaxThreads;
  module.def("cpu_quota", cpu_quota);
  module.def("usable_cpus", usable_cpus);
  module.def("thread_limit", thread_limit);
  module.def("set_thread_limit", set_thread_limit);
  module.def("isa", [] { return kernels().isa; });
  module.def("use_isa", use_isa);
  module.def("available_isas", [] {
    py::list names;
    for (const Kernels* const* table = available_kernels(); *table; ++table) {
      names.append((*table)->isa);
    }
    return names;
  });
  module.def("bare_read", [](py::handle values) {
    const Doubles doubles(values);
    return kernels().sum(doubles.data, doubles.size);
  });
}

}  // namespace pkafast
