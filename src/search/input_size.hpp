#pragma once

#include <cstdint>

#include "gramatrix/search.hpp"
#include "grammar/rules.hpp"
#include "support/context.hpp"

/// E-values depend on the size of the whole input, and so do the thresholds that come from them.
namespace gramatrix::searching {

/// `sequences`, with each pipe read into memory, which is charged to `memory`.
Sequences rereadable(const Sequences& sequences, Reservation& memory, const Context& context);

/// The letters of all records and segments. It reads every input, so none may be a pipe.
std::uint64_t count_letters(const Sequences& sequences, const SearchOptions& options,
                            const grammar::Rules& rules, const Context& context);

}  // namespace gramatrix::searching
