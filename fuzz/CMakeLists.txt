# Only the coverage of the readers guides the fuzzer.
foreach(component grammar io notations)
  target_compile_options(gramatrix_${component} PRIVATE -fsanitize=fuzzer-no-link)
endforeach()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(gramatrix_fuzz ${sources})
target_link_libraries(gramatrix_fuzz PRIVATE gramatrix gramatrix_internal)
target_link_options(gramatrix_fuzz PRIVATE -fsanitize=fuzzer)
set_target_properties(gramatrix_fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
