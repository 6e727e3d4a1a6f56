#pragma once

#include <optional>
#include <string_view>

#include "notations/vocabulary.hpp"

/// Notations that are not read, and other files that users give in place of a grammar.
namespace gramatrix::notations {

struct Foreign {
  std::string_view kind;    ///< "a Lark grammar"
  std::string_view advice;  ///< What to do instead.
  /// False if a YARD text could look the same, so that this counts only once YARD has failed.
  bool is_certain;
};

std::optional<Foreign> foreign_notation(const Source& source);

}  // namespace gramatrix::notations
