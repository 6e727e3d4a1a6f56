#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "notations/descriptors/pieces.hpp"

/// What the descriptor languages have in common: a row of strands, some joined into helices.
namespace gramatrix::notations::descriptors {

/// Blocks are compiled by recursion, one level for each helix or site.
inline constexpr std::size_t kMaxStrands = 400;
inline constexpr std::size_t kMaxSites = 400;

/// A helix with what it encloses, by the lengths of its 5' and 3' strands.
using HelixForms = std::map<std::pair<std::uint32_t, std::uint32_t>, ExprId>;

/// The choice among `forms`. A derivation takes the first that fits, so the longest come first.
Piece any_of_forms(const HelixForms& forms, const Piece& inner, Pieces& pieces);

/// A single strand or a helix.
struct Element {
  std::string name;
  Location where;
  Piece single;
  std::function<HelixForms(const Piece& inner)> helix;  ///< Empty for a single strand.
  /// Optional: all forms at once, where that is cheaper than a choice among them.
  std::function<Piece(const Piece& inner)> any_form;
};

/// Bases anywhere in the motif that must form one of the `tuples`.
struct Site {
  struct Position {
    std::size_t strand = 0;
    std::uint32_t offset = 0;  ///< From 0.
    bool from_end = false;
  };
  std::vector<Position> positions;
  std::vector<std::vector<Bases>> tuples;
};

struct Motif {
  std::vector<Element> elements;
  std::vector<std::size_t> strands;  ///< The element of each, from 5' to 3'. A helix is in twice.
  std::vector<Site> sites;
  std::uint32_t max_length = kUnbounded;
  SearchDefaults defaults;
};

/// Nested helices become context-free rules. Helices that cross, and sites, become conjunctions.
/// The start rule is named after `source`.
Rules compile(const Motif& motif, Pieces& pieces, const std::shared_ptr<const Source>& source);

}  // namespace gramatrix::notations::descriptors
