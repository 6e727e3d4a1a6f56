# Runs while a wheel is put together.
cmake_policy(VERSION 3.25)

function(gramatrix_patch)
  execute_process(COMMAND ${PATCHELF} ${ARGN} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

# Copies the licence of `library` into `folder`, if a Debian package holds the two.
function(gramatrix_copy_licence library folder)
  cmake_path(GET library FILENAME name)
  execute_process(COMMAND dpkg-query --search "*/${name}" OUTPUT_VARIABLE owner ERROR_QUIET)
  string(REGEX MATCH "^[^:]+" package "${owner}")
  if(package AND EXISTS /usr/share/doc/${package}/copyright)
    file(COPY_FILE /usr/share/doc/${package}/copyright ${folder}/${package}.copyright)
  endif()
endfunction()

# Copies the shared libraries that `binary` needs, but for those of the C and C++ runtime, into
# `folder`, which will lie at `relative` from it. Each gets a name of its own, so that it is never
# taken for another version in the same process.
function(gramatrix_bundle binary folder relative)
  file(GET_RUNTIME_DEPENDENCIES LIBRARIES ${binary} RESOLVED_DEPENDENCIES_VAR libraries
       PRE_EXCLUDE_REGEXES "^ld-" "^lib(c|m|dl|rt|pthread|gcc_s|stdc\\+\\+)\\.so")
  file(MAKE_DIRECTORY ${folder})
  set(copies "")
  set(renames "")
  foreach(library IN LISTS libraries)
    cmake_path(GET library FILENAME name)
    string(REPLACE ".so" "-gramatrix.so" own_name ${name})
    file(REAL_PATH ${library} original)
    file(COPY_FILE ${original} ${folder}/${own_name})
    gramatrix_copy_licence(${original} ${folder})
    gramatrix_patch(--set-soname ${own_name} ${folder}/${own_name})
    gramatrix_patch(--set-rpath "$ORIGIN" ${folder}/${own_name})
    list(APPEND copies ${folder}/${own_name})
    list(APPEND renames --replace-needed ${name} ${own_name})
  endforeach()
  gramatrix_patch(--set-rpath "$ORIGIN/${relative}" ${binary})
  if(renames)
    foreach(file IN LISTS binary copies)
      gramatrix_patch(${renames} ${file})
    endforeach()
  endif()
endfunction()
