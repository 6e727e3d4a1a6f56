find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)

gramatrix_component(kernels)
target_include_directories(gramatrix_kernels SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
target_compile_definitions(gramatrix_kernels PRIVATE
                           "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL)"
                           HWY_COMPILE_ALL_ATTAINABLE HWY_IS_DEBUG_BUILD=0)
target_compile_options(gramatrix_kernels PRIVATE $<$<CONFIG:Release>:-O3>)

# Highway includes each of these files once for each instruction set.
file(GLOB per_target CONFIGURE_DEPENDS cpu/*.cpp)
set_source_files_properties(${per_target} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
