// Instruction sets, threads and the floating-point mode.
#include "calls/entry.hpp"
#include "input/arrays.hpp"
#include "isa/dispatch.hpp"
#include "threads/cpu_quota.hpp"
#include "threads/threads.hpp"

namespace pkafast {

// Lends an entry's floating-point mode to arithmetic that NumPy does on our behalf.
static py::object call_back(py::handle function, py::handle argument) { return function(argument); }

void register_runtime(py::module_& module) {
  // A bad environment variable should fail the import, not some later call.
  kernels();
  thread_limit();

  define<call_back>(module, "in_default_float_mode");
  module.attr("COMPILER") = __VERSION__;
  module.attr("MAX_THREADS") = kMaxThreads;
  module.def("cpu_quota", cpu_quota);
  module.def("usable_cpus", usable_cpus);
  module.def("thread_limit", thread_limit);
  module.def("set_thread_limit", set_thread_limit);
  module.def("isa", [] { return kernels().isa; });
  module.def("use_isa", use_isa);
  module.def("use_runs", use_runs);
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
