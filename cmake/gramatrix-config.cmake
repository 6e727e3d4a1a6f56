# Defines the target gramatrix::gramatrix. It is a static library, so it brings its dependencies.
include(CMakeFindDependencyMacro)
find_dependency(BZip2)
find_dependency(fmt)
find_dependency(LibLZMA)
find_dependency(TBB)

include(${CMAKE_CURRENT_LIST_DIR}/gramatrix-targets.cmake)
