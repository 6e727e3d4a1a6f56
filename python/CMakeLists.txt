find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module
             OPTIONAL_COMPONENTS Development.SABIModule)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS bindings/*.cpp)
# nanobind has the stable ABI from Python 3.12 on, and ignores the request before that.
nanobind_add_module(_core STABLE_ABI NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_link_libraries(_core PRIVATE gramatrix gramatrix_internal)
target_compile_definitions(_core PRIVATE GRAMATRIX_VERSION="${PROJECT_VERSION}")
# Only a wheel needs it, and pyproject.toml asks for it by name.
set_target_properties(_core PROPERTIES EXCLUDE_FROM_ALL ON)

if(NOT SKBUILD)
  return()
endif()

# The command is the program itself, since a Python launcher would take longer to start than a
# genome takes to search. Its way to site-packages differs between installations, so it has its own
# copy of the libraries, in ../lib/gramatrix.
cmake_path(GET Python_EXECUTABLE PARENT_PATH python_folder)
find_program(patchelf patchelf HINTS ${python_folder} REQUIRED NO_CACHE)
set(in_wheel COMPONENT wheel EXCLUDE_FROM_ALL)
install(TARGETS _core DESTINATION gramatrix ${in_wheel})
install(TARGETS gramatrix_command DESTINATION ${SKBUILD_SCRIPTS_DIR} ${in_wheel})

# One header of each library that is compiled in.
set(compiled_in "")
foreach(header boost/version.hpp CLI/App.hpp CL/cl.h htslib/sam.h hwy/highway.h raptor2/raptor2.h)
  unset(folder)
  find_path(folder ${header} NO_CACHE)
  if(folder)
    list(APPEND compiled_in ${folder}/${header})
  endif()
endforeach()
cmake_path(GET nanobind_ROOT PARENT_PATH nanobind_package)

# The command's second path is for auditwheel, which follows it inside the wheel.
install(CODE "
  set(PATCHELF \"${patchelf}\")
  set(licences \"${SKBUILD_METADATA_DIR}/licenses/third-party\")
  include(\"${PROJECT_SOURCE_DIR}/cmake/bundle.cmake\")
  gramatrix_bundle(\"${SKBUILD_SCRIPTS_DIR}/gramatrix\" \"${SKBUILD_DATA_DIR}/lib/gramatrix\"
                   $ORIGIN/../lib/gramatrix:$ORIGIN/../data/lib/gramatrix \"\${licences}\")
  gramatrix_bundle(\"\${CMAKE_INSTALL_PREFIX}/gramatrix/$<TARGET_FILE_NAME:_core>\"
                   \"\${CMAKE_INSTALL_PREFIX}/gramatrix/.libs\" $ORIGIN/.libs \"\${licences}\")
  foreach(header ${compiled_in})
    gramatrix_copy_licence(\${header} \"\${licences}\")
  endforeach()
  gramatrix_copy_nanobind_licences(\"${nanobind_package}\" \"\${licences}\")" ${in_wheel})
gramatrix_install_manuals(${SKBUILD_DATA_DIR}/share ${in_wheel})
