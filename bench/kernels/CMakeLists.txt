find_package(benchmark REQUIRED)
find_library(M4RI_LIBRARY m4ri REQUIRED)

add_executable(product_benchmark product_benchmark.cpp)
target_link_libraries(product_benchmark PRIVATE gramatrix gramatrix_internal benchmark::benchmark
                                                ${M4RI_LIBRARY})
