gramatrix_test(graphs)

add_executable(list_pairs ${PROJECT_SOURCE_DIR}/examples/list_pairs.cpp)
target_link_libraries(list_pairs PRIVATE gramatrix::gramatrix)
add_test(NAME graphs.example COMMAND list_pairs value_flow ${PROJECT_SOURCE_DIR}/examples/calls.csv)
set_tests_properties(graphs.example PROPERTIES
                     PASS_REGULAR_EXPRESSION "^12 pairs\nsecret secret\nsecret key\n")
