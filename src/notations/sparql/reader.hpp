#pragma once

#include <map>
#include <optional>
#include <string>

#include "notations/vocabulary.hpp"

/// SPARQL 1.1 property paths, such as `^ex:parent/(ex:knows|a)+`, after any PREFIX and BASE lines.
/// Beyond the standard, a bare word is a label, and `{m,n}` repeats as in the standard's drafts.
namespace gramatrix::notations::sparql {

/// Whether the text is a property path, and cannot be meant as YARD.
bool recognises(const Source& source);

/// An IRI becomes a quoted terminal. A name whose prefix is not declared stays as it is, for the
/// graph's file to resolve.
Rules read(const Source& source);

using Prefixes = std::map<std::string, std::string>;  ///< The IRI for each name.

/// Nothing unless `read` gave these rules.
std::optional<Prefixes> declared_prefixes(const Rules& rules);

}  // namespace gramatrix::notations::sparql
