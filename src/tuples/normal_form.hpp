#pragma once

#include <cstdint>

#include "grammar/tuple_rules.hpp"

/// The engine for multiple context-free grammars, whose rules derive tuples of words.
namespace gramatrix::tuples {

using grammar::PredicateId;
using grammar::TupleRule;
using grammar::TupleRules;

/// An equal grammar in which each head has the components of an atom in their own order, as the
/// chart needs. A predicate is copied for each order that it is used in. The start takes no index.
/// Derivations map one to one. Throws a LimitError if there are too many copies.
TupleRules in_reading_order(const TupleRules& grammar);

/// Lowers the rank: two atoms whose variables stand side by side become one inline predicate,
/// wherever that has no more components than one of them. Reading order is kept, derivations map
/// one to one, and terminals stay in their rules.
TupleRules factorised(TupleRules grammar);

/// For a grammar in reading order, the most positions that one step of the chart depends on. A
/// string of n letters takes time n to this power at worst.
std::uint32_t exponent(const TupleRules& grammar);

}  // namespace gramatrix::tuples
