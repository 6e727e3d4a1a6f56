# OpenCL runtimes keep their compilers' memory until the process ends.
gramatrix_test(devices PROPERTIES ENVIRONMENT LSAN_OPTIONS=detect_leaks=0)

# test_devices.py puts it in the place of NVIDIA's driver.
get_property(has_cuda GLOBAL PROPERTY GRAMATRIX_HAS_CUDA)
if(has_cuda AND GRAMATRIX_OPENCL AND OPENCL_INCLUDE_DIR)
  add_library(cuda_stand_in MODULE stand_in/driver.cpp)
  target_include_directories(cuda_stand_in SYSTEM PRIVATE ${CUDA_INCLUDE_DIR})
  target_link_libraries(cuda_stand_in PRIVATE gramatrix gramatrix_internal)
  set_target_properties(cuda_stand_in PROPERTIES OUTPUT_NAME cuda SUFFIX .so.1
                        LIBRARY_OUTPUT_DIRECTORY stand_in CXX_VISIBILITY_PRESET default)
endif()
