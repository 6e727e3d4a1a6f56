#pragma once

#include <map>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "notations/descriptors/pieces.hpp"
#include "notations/descriptors/rnamotif_lexer.hpp"

/// An RNAMotif descriptor as written, with its arithmetic done.
namespace gramatrix::notations::descriptors {

/// A pair set: bases in twos, threes or fours.
using Tuples = std::set<std::vector<Bases>>;

struct Value {
  std::variant<double, std::string, Tuples> content;
  Location where;
  bool from_end = false;  ///< A position relative to `$`.
  bool is_real = false;   ///< Otherwise division truncates.
  /// A string as RNAMotif keeps it, which for one in double quotes is not as it was written.
  std::string kept;

  /// Each fails if the value is of another kind.
  double number() const;
  std::uint32_t count() const;
  const std::string& text() const;
  const Tuples& tuples() const;
};

using Settings = std::map<std::string, Value>;

/// An element with its parameters.
struct StrandSyntax {
  std::string type;
  Location where;
  Settings settings;

  const Value* find(const std::string& name) const {
    const auto entry = settings.find(name);
    return entry == settings.end() ? nullptr : &entry->second;
  }
};

struct SiteSyntax {
  std::vector<StrandSyntax> positions;
  Value allowed;
};

struct RnamotifSyntax {
  Settings variables;  ///< The built-in ones too.
  std::vector<StrandSyntax> strands;
  std::vector<SiteSyntax> sites;
  std::vector<std::string> warnings;
};

/// Reads up to the `score` section, or to the end.
RnamotifSyntax parse_rnamotif(RnamotifTokens& tokens);

/// Reads a pair set in braces, or the name of one.
Tuples parse_pair_set(RnamotifTokens& tokens, RnamotifSyntax& syntax);

}  // namespace gramatrix::notations::descriptors
