# Adds every folder below `parent` that has a CMakeLists.txt.
function(gramatrix_add_folders parent)
  file(GLOB lists CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${parent}/*/CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()

# What code inside the project compiles against.
add_library(gramatrix_internal INTERFACE)
target_include_directories(gramatrix_internal INTERFACE
                           ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(gramatrix_internal INTERFACE fmt::fmt)

# gramatrix_component(NAME [LINK library...])
# Compiles the .cpp files in and below the current folder into the library.
function(gramatrix_component name)
  cmake_parse_arguments(ARG "" "" "LINK" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(gramatrix_${name} OBJECT ${sources})
  target_link_libraries(gramatrix_${name} PRIVATE gramatrix_internal ${ARG_LINK})
  target_sources(gramatrix PRIVATE $<TARGET_OBJECTS:gramatrix_${name}>)
  target_link_libraries(gramatrix PRIVATE fmt::fmt ${ARG_LINK})
endfunction()

# gramatrix_cold(TARGET)
# For code in which no job spends its time: it is optimised less, and so compiles sooner.
function(gramatrix_cold target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# gramatrix_test(NAME [LINK library...] [PROPERTIES name value...])
# Builds the .cpp files of the current folder into the test program NAME_test.
function(gramatrix_test name)
  cmake_parse_arguments(ARG "" "" "LINK;PROPERTIES" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_test ${sources})
  # Test code is slow to optimise and spends its time in the library anyway.
  target_compile_options(${name}_test PRIVATE -O0)
  target_link_libraries(${name}_test PRIVATE test_support GTest::gtest_main ${ARG_LINK})
  # One process a case lets CTest keep all cores busy.
  gtest_discover_tests(${name}_test TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST
                       DISCOVERY_TIMEOUT 60 PROPERTIES ${ARG_PROPERTIES})
endfunction()

# gramatrix_embed(TARGET FUNCTION file...)
# Compiles files into TARGET, so that they are found wherever the program is installed. Defines
#   std::span<const gramatrix::EmbeddedFile> gramatrix::embedded::FUNCTION();
function(gramatrix_embed target function)
  set(entries "")
  foreach(path IN LISTS ARGN)
    cmake_path(GET path FILENAME name)
    file(READ ${path} text)
    string(APPEND entries "    {\"${name}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  set(output ${CMAKE_CURRENT_BINARY_DIR}/embedded_${function}.cpp)
  configure_file(${PROJECT_SOURCE_DIR}/cmake/embedded.cpp.in ${output} @ONLY)
  target_sources(${target} PRIVATE ${output})
endfunction()
