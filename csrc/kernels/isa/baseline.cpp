// The kernels for SSE2 on x86-64, NEON on aarch64. CMakeLists.txt holds the flags.
#include "kernels.hpp"

const pkafast::Kernels pkafast::baseline_kernels = pkafast::make_table("baseline");
