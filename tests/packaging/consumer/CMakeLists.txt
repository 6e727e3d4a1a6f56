# A user's project. The test puts examples/find_hairpins.cpp beside it.
cmake_minimum_required(VERSION 3.25)
project(find_hairpins LANGUAGES CXX)

find_package(gramatrix 0.1 REQUIRED)
add_executable(find_hairpins find_hairpins.cpp)
target_link_libraries(find_hairpins PRIVATE gramatrix::gramatrix)
