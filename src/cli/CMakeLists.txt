find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(gramatrix_command ${sources})
target_link_libraries(gramatrix_command PRIVATE gramatrix gramatrix_internal CLI11::CLI11)
target_compile_definitions(gramatrix_command PRIVATE GRAMATRIX_VERSION="${PROJECT_VERSION}")
set_target_properties(gramatrix_command PROPERTIES
                      OUTPUT_NAME gramatrix RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
gramatrix_cold(gramatrix_command)
