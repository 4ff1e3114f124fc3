cmake_minimum_required(VERSION 3.21)
project(pkafast LANGUAGES CXX)

option(PKAFAST_WERROR "Treat warnings as errors" OFF)
option(PKAFAST_BASELINE_ONLY "Leave out the AVX2 and AVX-512 kernels, for a quicker build" OFF)
# Each instruction set takes about a minute to compile. Only "all" is fit for another machine.
set(PKAFAST_KERNELS all CACHE STRING
  "all; runnable, to leave out those that this CPU lacks; or fastest, to leave out SSE2 as well")
if(NOT PKAFAST_KERNELS MATCHES "^(all|runnable|fastest)$")
  message(FATAL_ERROR "PKAFAST_KERNELS must be all, runnable or fastest, not '${PKAFAST_KERNELS}'")
endif()

if(MSVC AND NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  message(FATAL_ERROR "pkafast needs GCC or Clang vector extensions. On Windows, use clang-cl: "
                      "set CMAKE_ARGS=-TClangCL")
endif()
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# clang-cl takes GCC's flags behind a prefix.
function(gcc_flags variable)
  if(MSVC)
    list(TRANSFORM ARGN PREPEND "/clang:")
  endif()
  set(${variable} ${ARGN} PARENT_SCOPE)
endfunction()

gcc_flags(own_flags -Wall -Wextra -fno-math-errno)
# GCC would clear and copy small records with `rep stos` and `rep movs`, which are slow to start.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-mstringop-strategy=libcall PKAFAST_HAS_STRATEGY)
if(PKAFAST_HAS_STRATEGY)
  list(APPEND own_flags -mstringop-strategy=libcall)
endif()
if(PKAFAST_WERROR)
  list(APPEND own_flags -Werror)
endif()
# A fused multiply-add that nobody asked for would break the compensated sums.
gcc_flags(exact_flags -ffp-contract=off)

set(states
  csrc/states/buffer.cpp
  csrc/states/cells.cpp
  csrc/states/comoments.cpp
  csrc/states/group_table.cpp
  csrc/states/histories/carried.cpp
  csrc/states/histories/fresh_rows.cpp
  csrc/states/histories/histories.cpp
  csrc/states/histories/kept_rows.cpp
  csrc/states/histories/moving.cpp
  csrc/states/histories/slab.cpp
  csrc/states/label_table.cpp
  csrc/states/queue.cpp
  csrc/states/readings.cpp
  csrc/states/refusals.cpp
  csrc/states/scaled.cpp)
set(api
  csrc/api/arrays.cpp
  csrc/api/bins.cpp
  csrc/api/covariance.cpp
  csrc/api/matrices.cpp
  csrc/api/reductions.cpp
  csrc/api/state.cpp
  csrc/api/status.cpp
  csrc/api/windows.cpp
  csrc/rules/numbers.cpp
  csrc/rules/priors.cpp
  csrc/rules/windows.cpp)
add_library(pkafast STATIC
  ${api}
  ${states}
  csrc/kernels/exact/exact.cpp
  csrc/kernels/groups/group_covariances.cpp
  csrc/kernels/groups/groups.cpp
  csrc/kernels/groups/text_index.cpp
  csrc/kernels/isa/dispatch.cpp
  csrc/kernels/pairs/pairs.cpp
  csrc/kernels/plan/plan.cpp
  csrc/kernels/sparse/sparse.cpp
  csrc/kernels/pushes/pushes.cpp
  csrc/kernels/covariance/covariance.cpp
  csrc/kernels/threads/cpu_quota.cpp
  csrc/kernels/threads/threads.cpp
  csrc/kernels/windows/reach.cpp
  csrc/kernels/windows/windows.cpp)
add_library(pkafast::pkafast ALIAS pkafast)
target_compile_features(pkafast PUBLIC cxx_std_17)
target_compile_options(pkafast PUBLIC ${exact_flags} PRIVATE ${own_flags})
target_include_directories(pkafast PRIVATE csrc csrc/kernels PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/csrc/include> $<INSTALL_INTERFACE:include>)
set_target_properties(pkafast PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
find_package(Threads REQUIRED)
target_link_libraries(pkafast PUBLIC Threads::Threads)

# Packing scalar sums into vectors only adds shuffles to the critical path of a loop over values.
gcc_flags(scalar_flags -fno-tree-slp-vectorize)
set_source_files_properties(csrc/kernels/groups/groups.cpp csrc/kernels/groups/group_covariances.cpp
  ${api} ${states} PROPERTIES COMPILE_OPTIONS "${scalar_flags}")

include(CheckCXXSymbolExists)
function(check_this_cpu macro variable)
  gcc_flags(CMAKE_REQUIRED_FLAGS -march=native)
  check_cxx_symbol_exists(${macro} "" ${variable})
endfunction()

set(isas baseline)
check_cxx_symbol_exists(__x86_64__ "" PKAFAST_X86)
if(PKAFAST_X86 AND NOT PKAFAST_BASELINE_ONLY)
  list(APPEND isas avx2 avx512)
  if(NOT PKAFAST_KERNELS STREQUAL "all")
    check_this_cpu(__AVX2__ PKAFAST_RUNS_AVX2)
    check_this_cpu(__AVX512VL__ PKAFAST_RUNS_AVX512)
    if(NOT PKAFAST_RUNS_AVX512)
      list(REMOVE_ITEM isas avx512)
    endif()
    if(NOT PKAFAST_RUNS_AVX2)
      list(REMOVE_ITEM isas avx2)
    elseif(PKAFAST_KERNELS STREQUAL "fastest")
      list(REMOVE_ITEM isas baseline)
    endif()
  endif()
endif()
gcc_flags(avx2_flags -mavx2 -mfma)
gcc_flags(avx512_flags -mavx512f -mavx512dq -mavx512bw -mavx512vl -mfma -mprefer-vector-width=512)
foreach(isa IN LISTS isas)
  string(TOUPPER ${isa} name)
  target_sources(pkafast PRIVATE csrc/kernels/isa/${isa}.cpp)
  set_property(SOURCE csrc/kernels/isa/${isa}.cpp PROPERTY COMPILE_OPTIONS ${${isa}_flags})
  set_property(SOURCE csrc/kernels/isa/dispatch.cpp APPEND PROPERTY COMPILE_DEFINITIONS PKAFAST_${name})
endforeach()

if(SKBUILD)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module NumPy)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB_RECURSE bindings CONFIGURE_DEPENDS csrc/bindings/*.cpp csrc/classic/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${bindings})
  # Compiling pybind11 once, and not for each file, halves the build.
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  set_source_files_properties(csrc/bindings/module.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
    COMPILE_DEFINITIONS PKAFAST_VERSION="${SKBUILD_PROJECT_VERSION}")
  target_compile_options(_core PRIVATE ${own_flags} ${scalar_flags})
  # A file this large would use up GCC's allowance for inlining. An edit anywhere in it could then
  # slow small calls by a sixth.
  target_compile_options(_core PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=100>)
  # A small call makes a dozen calls into Python, each of which would jump through a stub.
  target_compile_options(_core PRIVATE $<$<PLATFORM_ID:Linux>:-fno-plt>)
  target_include_directories(_core PRIVATE csrc csrc/bindings csrc/classic csrc/kernels)
  target_link_libraries(_core PRIVATE pkafast Python::NumPy)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
    # See calls/thread_exit.cpp.
    target_compile_definitions(_core PRIVATE PKAFAST_WRAPS_UNWINDING)
    target_link_options(_core PRIVATE "LINKER:--wrap=__gxx_personality_v0")
  endif()
  install(TARGETS _core DESTINATION pkafast)
elseif(PROJECT_IS_TOP_LEVEL)
  file(GLOB checks CONFIGURE_DEPENDS csrc/tests/*.cpp)
  add_executable(core_test EXCLUDE_FROM_ALL ${checks})
  target_compile_options(core_test PRIVATE ${own_flags})
  target_include_directories(core_test PRIVATE csrc csrc/kernels)
  target_link_libraries(core_test PRIVATE pkafast)

  install(TARGETS pkafast EXPORT targets ARCHIVE DESTINATION lib)
  install(DIRECTORY csrc/include/ DESTINATION include REGEX "(comoments|extrema|total)[.]hpp$" EXCLUDE)
  install(EXPORT targets NAMESPACE pkafast:: FILE pkafast-targets.cmake DESTINATION lib/cmake/pkafast)
  install(FILES csrc/pkafast-config.cmake DESTINATION lib/cmake/pkafast)
endif()
