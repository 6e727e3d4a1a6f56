#pragma once

#include <span>

#include "grammar/span/draft.hpp"

namespace gramatrix::grammar::span {

/// An expression: a node for its non-empty words, and whether it also derives the empty one.
struct Part {
  NodeId node = kFalse;
  bool nullable = false;
};

inline constexpr Part kEmptyWord{kFalse, true};

/// `left` then `right`.
Part concatenate(Draft& draft, Part left, Part right);

/// All `parts` in a row. Single letters at both ends become Wraps, and the rest is bracketed as a
/// matrix chain is, to least cost.
Part concatenate(Draft& draft, std::span<const Part> parts);

}  // namespace gramatrix::grammar::span
