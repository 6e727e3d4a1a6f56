cmake_minimum_required(VERSION 3.25)
project(gramatrix VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Finds everything that matches a grammar, in sequences and in graphs")

option(GRAMATRIX_TESTS "Build the tests and the example" OFF)
option(GRAMATRIX_BENCHMARKS "Build the kernel benchmarks" OFF)
option(GRAMATRIX_FUZZ "Build the fuzzer, which needs Clang" OFF)
option(GRAMATRIX_PYTHON "Add the Python extension, the target _core" OFF)
option(GRAMATRIX_WERROR "Treat compiler warnings as errors" OFF)

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)
include(cmake/components.cmake)

# One library, built from one component a folder.
add_library(gramatrix STATIC)
add_library(gramatrix::gramatrix ALIAS gramatrix)
target_compile_features(gramatrix PUBLIC cxx_std_20)
target_include_directories(gramatrix PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)

gramatrix_add_folders(src)
include(cmake/install.cmake)

if(GRAMATRIX_PYTHON)
  add_subdirectory(python)
endif()

if(GRAMATRIX_FUZZ)
  add_subdirectory(fuzz)
endif()

if(GRAMATRIX_TESTS)
  enable_testing()
  find_package(GTest REQUIRED)
  include(GoogleTest)
  gramatrix_add_folders(tests)
endif()

if(GRAMATRIX_BENCHMARKS)
  gramatrix_add_folders(bench)
endif()
