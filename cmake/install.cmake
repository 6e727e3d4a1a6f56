# `cmake --install` and the Debian packages. python/CMakeLists.txt lays out the wheel.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# Installs the man page and the completion scripts below `share`. The command prints them.
function(gramatrix_install_manuals share)
  function(install_output path arguments)
    set(output ${PROJECT_BINARY_DIR}/share/${path})
    cmake_path(GET path PARENT_PATH folder)
    file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/${folder})
    install(CODE "execute_process(COMMAND \"$<TARGET_FILE:gramatrix_command>\" ${arguments}
                                  OUTPUT_FILE \"${output}\" COMMAND_ERROR_IS_FATAL ANY)" ${ARGN})
    install(FILES ${output} DESTINATION ${share}/${folder} ${ARGN})
  endfunction()
  install_output(man/man1/gramatrix.1 manual ${ARGN})
  install_output(bash-completion/completions/gramatrix "completion bash" ${ARGN})
  install_output(fish/vendor_completions.d/gramatrix.fish "completion fish" ${ARGN})
  # Debian's zsh looks in the first, and others in the second.
  install_output(zsh/vendor-completions/_gramatrix "completion zsh" ${ARGN})
  install_output(zsh/site-functions/_gramatrix "completion zsh" ${ARGN})
endfunction()

install(TARGETS gramatrix_command COMPONENT command)
gramatrix_install_manuals(${CMAKE_INSTALL_DATADIR} COMPONENT command)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright COMPONENT command)
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT command)
# The command has these built in. The copies are for reading and for starting from.
install(DIRECTORY grammars DESTINATION ${CMAKE_INSTALL_DATADIR}/gramatrix COMPONENT command)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/gramatrix)
install(TARGETS gramatrix EXPORT gramatrix-targets COMPONENT library
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/gramatrix TYPE INCLUDE COMPONENT library)
install(EXPORT gramatrix-targets NAMESPACE gramatrix:: DESTINATION ${config_folder}
        COMPONENT library)
write_basic_package_version_file(gramatrix-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/gramatrix-config.cmake ${PROJECT_BINARY_DIR}/gramatrix-config-version.cmake
        DESTINATION ${config_folder} COMPONENT library)

set(CPACK_GENERATOR DEB)
set(CPACK_COMPONENTS_ALL command library)
set(CPACK_PACKAGE_CONTACT "The Gramatrix authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMMAND_PACKAGE_NAME gramatrix)
set(CPACK_DEBIAN_COMMAND_PACKAGE_SECTION science)
set(CPACK_DEBIAN_COMMAND_DESCRIPTION
    "Searches sequences and assembly graphs, and answers path queries, with context-free,
conjunctive and Boolean grammars. This package holds the command.")
set(CPACK_DEBIAN_COMMAND_PACKAGE_SHLIBDEPS ON)
# dpkg-shlibdeps cannot see the libraries that are loaded on demand.
set(CPACK_DEBIAN_COMMAND_PACKAGE_DEPENDS "libhts3, libraptor2-0")
set(CPACK_DEBIAN_COMMAND_PACKAGE_SUGGESTS ocl-icd-libopencl1)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libgramatrix-dev)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "The static C++ library, its headers and its CMake package.")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS
    "libbz2-dev, libfmt-dev, libhts3, libisal-dev, liblzma-dev, libraptor2-0, libtbb-dev, \
libzstd-dev")
include(CPack)
