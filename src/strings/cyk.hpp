#pragma once

#include <memory>

#include "grammar/span_form.hpp"
#include "strings/engine.hpp"

namespace gramatrix::strings {

/// The algorithm of Cocke, Younger and Kasami: one cell at a time, trying 64 splits at once.
std::unique_ptr<Engine> make_cyk_engine(grammar::SpanForm form, std::uint32_t min_length);

}  // namespace gramatrix::strings
