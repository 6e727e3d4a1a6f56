#pragma once

#include <string_view>

#include "grammar/rules.hpp"

/// Infernal's files of covariance models, in the text and binary forms of version 1.1.
namespace gramatrix::notations::infernal {

/// Whether a file that begins with `head` holds models in the binary form, or in the text form.
bool is_binary(std::string_view head);
bool is_text(std::string_view head);

/// Also true of what is often mistaken for models, such as an alignment. `read` explains those.
bool recognises(const grammar::Source& source);

/// The models are the rules' refinement; their tree derives every word.
/// For the binary form, `source.text` holds the bytes as they are.
grammar::Rules read(const grammar::Source& source);

}  // namespace gramatrix::notations::infernal
