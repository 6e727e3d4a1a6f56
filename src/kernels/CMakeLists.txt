find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)

gramatrix_component(kernels)
target_include_directories(gramatrix_kernels SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
target_compile_definitions(gramatrix_kernels PRIVATE
                           "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL)"
                           HWY_COMPILE_ALL_ATTAINABLE HWY_IS_DEBUG_BUILD=0)
target_compile_options(gramatrix_kernels PRIVATE $<$<CONFIG:Release>:-O3>)

set_source_files_properties(cpu/kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Devices. Only headers are needed to build: each runtime is loaded when it is first asked for.
option(GRAMATRIX_OPENCL "Build the OpenCL back end if its headers are found" ON)
option(GRAMATRIX_CUDA "Build the CUDA back end if nvcc is found" ON)
set(device_source ${CMAKE_CURRENT_SOURCE_DIR}/device/kernels.cl)

find_path(OPENCL_INCLUDE_DIR CL/cl.h)
if(GRAMATRIX_OPENCL AND OPENCL_INCLUDE_DIR)
  target_include_directories(gramatrix_kernels SYSTEM PRIVATE ${OPENCL_INCLUDE_DIR})
  target_compile_definitions(gramatrix_kernels PRIVATE GRAMATRIX_WITH_OPENCL)
  gramatrix_embed(gramatrix_kernels device_kernels ${device_source})
endif()

find_program(NVCC nvcc HINTS ENV CUDA_PATH /usr/local/cuda PATH_SUFFIXES bin)
if(NOT GRAMATRIX_CUDA OR NOT NVCC)
  return()
endif()

# nvcc refuses a host compiler that is newer than itself.
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/probe.cu "__global__ void probe() {}\n")
execute_process(COMMAND ${NVCC} -ptx probe.cu WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
                RESULT_VARIABLE refused OUTPUT_VARIABLE reason ERROR_VARIABLE reason)
execute_process(COMMAND ${NVCC} --list-gpu-arch OUTPUT_VARIABLE architectures ERROR_QUIET)
string(REGEX MATCHALL "[0-9]+" architectures "${architectures}")
file(REAL_PATH ${NVCC} nvcc_path)
cmake_path(GET nvcc_path PARENT_PATH cuda_bin)
find_path(CUDA_INCLUDE_DIR cuda.h HINTS ${cuda_bin}/../include)
if(refused OR NOT architectures OR NOT CUDA_INCLUDE_DIR)
  message(WARNING "Building without the CUDA back end, since ${NVCC} does not work here.\n${reason}")
  return()
endif()

# Machine code for each generation, and PTX for the oldest, which a driver compiles for any other.
list(SORT architectures COMPARE NATURAL)
list(GET architectures 0 oldest)
set(codes -gencode arch=compute_${oldest},code=compute_${oldest})
foreach(architecture IN LISTS architectures)
  if(architecture EQUAL oldest OR architecture MATCHES "0$")
    list(APPEND codes -gencode arch=compute_${architecture},code=sm_${architecture})
  endif()
endforeach()
set(image ${CMAKE_CURRENT_BINARY_DIR}/kernels.fatbin)
add_custom_command(OUTPUT ${image} DEPENDS ${device_source}
                   COMMAND ${NVCC} -x cu -fatbin ${codes} -o ${image} ${device_source})
set_source_files_properties(device/cuda.cpp PROPERTIES OBJECT_DEPENDS ${image} COMPILE_DEFINITIONS
                            "GRAMATRIX_CUDA_IMAGE=\"${image}\";GRAMATRIX_CUDA_OLDEST=${oldest}")
target_include_directories(gramatrix_kernels SYSTEM PRIVATE ${CUDA_INCLUDE_DIR})
set_property(GLOBAL PROPERTY GRAMATRIX_HAS_CUDA TRUE)
