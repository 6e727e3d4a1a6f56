#pragma once

#include <memory>

#include "strings/engine.hpp"

namespace gramatrix::strings {

/// An engine for a large choice of words, such as probes, whose time hardly grows with their
/// number. A word is a row of terminals, so it may hold ambiguity codes.
///
/// Null if some grammar is not such a choice, or if the words are so few or so vague that testing
/// them all at every position, as `band` does, is quicker.
std::unique_ptr<Engine> make_word_set(const Query& query, const Context& context);

}  // namespace gramatrix::strings
