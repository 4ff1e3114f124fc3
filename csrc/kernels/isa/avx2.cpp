// The kernels for AVX2 with FMA. CMakeLists.txt holds the flags.
#include "kernels.hpp"

const pkafast::Kernels pkafast::avx2_kernels = pkafast::make_table("avx2");
