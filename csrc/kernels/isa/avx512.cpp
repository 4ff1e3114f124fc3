// The kernels for AVX-512 F, DQ, BW and VL. CMakeLists.txt holds the flags.
#include "kernels.hpp"

const pkafast::Kernels pkafast::avx512_kernels = pkafast::make_table("avx512");
