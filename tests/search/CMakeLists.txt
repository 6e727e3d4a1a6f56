gramatrix_test(search)

# The example sees only the public headers.
add_executable(find_hairpins ${PROJECT_SOURCE_DIR}/examples/find_hairpins.cpp)
target_link_libraries(find_hairpins PRIVATE gramatrix::gramatrix)
add_test(NAME example COMMAND find_hairpins)
set_tests_properties(example PROPERTIES
                     PASS_REGULAR_EXPRESSION "^example 2-18 \\+ GGCACCGAAAGGUGCC\n$")
