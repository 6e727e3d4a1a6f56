#pragma once

#include <span>
#include <string_view>

namespace gramatrix {

/// A file compiled into the program by gramatrix_embed() in cmake/components.cmake.
struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

}  // namespace gramatrix
