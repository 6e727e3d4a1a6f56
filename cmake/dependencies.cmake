# Names all that is missing at once. Under pip, this message is the only guide that a user gets.
set(missing "")
foreach(header boost/version.hpp bzlib.h CLI/App.hpp fmt/core.h htslib/sam.h hwy/highway.h
               isa-l.h lzma.h raptor2/raptor2.h tbb/task_arena.h zstd.h)
  unset(folder)
  find_path(folder ${header} NO_CACHE)
  if(NOT folder)
    list(APPEND missing ${header})
  endif()
endforeach()
if(missing)
  list(JOIN missing ", " missing)
  file(READ ${PROJECT_SOURCE_DIR}/scripts/packages.txt packages)
  string(REGEX MATCH "\\[build\\]([^[]*)" section "${packages}")
  string(REGEX REPLACE "#[^\n]*" "" packages "${CMAKE_MATCH_1}")
  string(REGEX REPLACE "\n+" " " packages "${packages}")
  message(FATAL_ERROR "Cannot find ${missing}. On Debian or Ubuntu, first run:\n"
                      "  sudo apt-get install${packages}")
endif()

find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
