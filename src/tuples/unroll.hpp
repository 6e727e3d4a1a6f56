#pragma once

#include <cstdint>
#include <optional>

#include "support/context.hpp"
#include "tuples/normal_form.hpp"

namespace gramatrix::tuples {

/// A conjunctive grammar of exactly the non-empty words of `grammar` that have up to `max_length`
/// letters, or nothing if it would have more than `most_alternatives`. Each terminal is one letter.
///
/// Once the lengths of a tuple's components and the gaps between them are fixed, the tuple is a
/// pattern of fixed width with wildcards in the gaps. A rule then lays the patterns of its atoms
/// over each other, which is a conjunction. So the bit-parallel engines can search for it.
std::optional<grammar::Rules> unroll(const TupleRules& grammar, std::uint32_t max_length,
                                     std::size_t most_alternatives, const Context& context);

}  // namespace gramatrix::tuples
