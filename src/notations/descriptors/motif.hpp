#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "grammar/descriptor.hpp"
#include "notations/descriptors/pieces.hpp"

/// What the descriptor languages have in common: a row of strands, some joined into helices.
namespace gramatrix::notations::descriptors {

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

using Site = Descriptor::Site;

struct Motif {
  std::vector<Element> elements;
  std::vector<std::size_t> strands;  ///< The element of each, from 5' to 3'. A helix is in twice.
  std::vector<Site> sites;
  std::uint32_t max_length = kUnbounded;
  SearchDefaults defaults;
};

/// Nested helices become context-free rules. Helices that cross, and sites, become conjunctions.
/// The start rule is called `name`.
Rules compile(const Motif& motif, Pieces& pieces, const std::string& name,
              const std::shared_ptr<const Source>& source);

/// The name of the motif in a file.
std::string motif_name(const Source& source);

/// Throws a LimitError past the limits of `Descriptor`, which bound the depth of recursions.
void check_size(std::size_t strands, std::size_t sites,
                const std::shared_ptr<const Source>& source);

}  // namespace gramatrix::notations::descriptors
