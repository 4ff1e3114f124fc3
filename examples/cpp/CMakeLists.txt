cmake_minimum_required(VERSION 3.21)
project(running_variance LANGUAGES CXX)

# Use an installed pkafast if there is one, and otherwise build it from this checkout.
find_package(pkafast QUIET)
if(NOT pkafast_FOUND)
  add_subdirectory(../.. pkafast)
endif()

add_executable(running_variance running_variance.cpp)
target_link_libraries(running_variance PRIVATE pkafast::pkafast)
