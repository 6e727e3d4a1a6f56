#include "notations/descriptors/descriptor_rules.hpp"

#include <algorithm>
#include <bit>

#include "grammar/mismatches.hpp"
#include "notations/descriptors/motif.hpp"

namespace gramatrix::notations::descriptors {
namespace {

using Atom = StrandPattern::Atom;

/// Like `[^a]` or `.`, which also take the letters that are no base.
bool is_negated(const Atom& atom) {
  return Atom{.characters = ~atom.characters}.takes_only_bases();
}

ExprId letter_of(const Atom& atom, Pieces& pieces) {
  if (atom.takes_only_bases()) return pieces.letter(atom.bases());
  if (atom.bases() == kAllBases || !is_negated(atom)) return pieces.letter(kAnyLetter);
  return pieces.conjunction({pieces.gap(1), pieces.negation(pieces.letter(~atom.bases() & 15))});
}

/// No atom repeats more than `slack` times beyond its minimum.
ExprId core_of(const StrandPattern& pattern, std::uint32_t slack, Pieces& pieces) {
  std::vector<ExprId> parts;
  for (const Atom& atom : pattern.atoms) {
    if (atom.kind == Atom::Kind::GroupAgain) parts.push_back(pieces.gap(0, slack));
    if (atom.kind != Atom::Kind::Character) continue;
    const ExprId letter = letter_of(atom, pieces);
    if (pattern.mismatches > 0) {
      parts.insert(parts.end(), atom.min, letter);
    } else {
      parts.push_back(pieces.repetition(letter, atom.min, std::min(atom.max, atom.min + slack)));
    }
  }
  return with_mismatches(pieces, parts, pattern.mismatches, 0);
}

/// The strands of `min` to `max` letters that hold the pattern of `element`.
Piece strands_of(const Descriptor::Element& element, std::uint32_t min, std::uint32_t max,
                 Pieces& pieces) {
  const StrandPattern pattern = element.pattern.value_or(StrandPattern{.at_start = true});
  const std::uint32_t shortest = pattern.shortest();
  min = std::max(min, shortest);
  if (min > max) return {pieces.nothing()};
  const std::uint32_t slack = max - shortest;
  const ExprId core = core_of(pattern, slack, pieces);
  if (pattern.at_start != pattern.at_end && shortest == pattern.longest()) {
    const ExprId rest = pieces.gap(min - shortest, slack);
    return {pattern.at_start ? pieces.row({core, rest}) : pieces.row({rest, core}), min, max};
  }
  const ExprId loose = pieces.row({pieces.gap(0, pattern.at_start ? 0 : slack), core,
                                   pieces.gap(0, pattern.at_end ? 0 : slack)});
  const std::uint32_t longest = pattern.at_start && pattern.at_end ? pattern.longest() : kUnbounded;
  return pieces.trimmed({loose, shortest, slack == 0 ? shortest : longest}, min, max);
}

/// One more column around `rest`, which is by the number of mispairs allowed, as is the result.
std::vector<ExprId> with_column(const PairSet& pairs, const std::vector<ExprId>& rest,
                                bool must_pair, Pieces& pieces) {
  std::vector<ExprId> result;
  for (std::size_t k = 0; k < rest.size(); ++k) {
    const ExprId wrong = must_pair || k == 0 ? pieces.nothing() : pieces.mispair(rest[k - 1]);
    result.push_back(pieces.any_of({pieces.pair(pairs, rest[k]), wrong}));
  }
  return result;
}

HelixForms forms_of(const Descriptor& descriptor, const Descriptor::Helix& helix,
                    const Piece& inner, Pieces& pieces) {
  const Descriptor::Element& five = descriptor.elements[helix.strands[0]];
  const Descriptor::Element& three = descriptor.elements[helix.strands[1]];
  PairSet pairs{};
  for (const std::vector<Bases>& pair : helix.tuples) pairs[std::countr_zero(pair[0])] |= pair[1];
  HelixForms forms;
  std::vector<ExprId> rest(helix.mispairs_in(five.max) + 1, inner.expr);
  for (std::uint32_t length = 0; length <= five.max; ++length) {
    ExprId form = inner.expr;
    if (length > 0) {
      const bool must_pair = length == 1 && helix.inner_pairs;
      const std::uint32_t allowed = helix.mispairs_in(length);
      const ExprId inside = rest[allowed];
      rest = with_column(pairs, rest, must_pair, pieces);
      form = helix.outer_pairs || must_pair ? pieces.pair(pairs, inside)
             : helix.outer_is_free          ? pieces.mispair(inside)
                                            : rest[allowed];
    }
    if (length < five.min) continue;
    if (five.pattern || three.pattern) {
      const ExprId letters = pieces.row({strands_of(five, length, length, pieces).expr,
                                         pieces.gap(inner.min, inner.max),
                                         strands_of(three, length, length, pieces).expr});
      form = pieces.conjunction({form, letters});
    }
    forms[{length, length}] = form;
  }
  return forms;
}

Rules rules_of(const Descriptor& descriptor, const std::string& name,
               const std::shared_ptr<const Source>& source, const SearchDefaults& defaults) {
  Pieces pieces;
  Motif motif{.sites = descriptor.sites, .max_length = descriptor.max_length, .defaults = defaults};
  for (const Descriptor::Element& element : descriptor.elements) {
    const Descriptor::Helix* helix = element.helix ? &descriptor.helices[*element.helix] : nullptr;
    // The strands of other helices are left free.
    if (helix != nullptr && !helix->is_duplex()) helix = nullptr;
    if (helix != nullptr && helix->strands[0] < motif.strands.size()) {
      motif.strands.push_back(motif.strands[helix->strands[0]]);
      continue;
    }
    motif.strands.push_back(motif.elements.size());
    Element& added = motif.elements.emplace_back(Element{element.name, element.where});
    if (helix == nullptr) {
      added.single = strands_of(element, element.min, element.max, pieces);
    } else {
      added.helix = [&descriptor, helix, &pieces](const Piece& inner) {
        return forms_of(descriptor, *helix, inner, pieces);
      };
    }
  }
  return compile(motif, pieces, name, source);
}

/// What no grammar can say; empty if there is nothing.
std::string beyond_grammars(const Descriptor& descriptor) {
  if (descriptor.score) return "a score section";
  if (descriptor.before || descriptor.after) return "a context";
  for (const Descriptor::Helix& helix : descriptor.helices) {
    if (!helix.is_duplex()) return "a parallel helix, triplex or quadruplex";
    if (helix.strict_outside || helix.strict_inside) return "a strict helix";
  }
  for (const Descriptor::Element& element : descriptor.elements) {
    if (!element.pattern) continue;
    for (const Atom& atom : element.pattern->atoms) {
      if (atom.kind == Atom::Kind::GroupAgain) return "a back-reference";
      if (!atom.takes_only_bases() && !is_negated(atom)) return "a letter that is no base";
    }
  }
  return "";
}

}  // namespace

Rules refined_by(Descriptor descriptor, const std::string& name,
                 const std::shared_ptr<const Source>& source, SearchDefaults defaults) {
  check_size(descriptor.elements.size(), descriptor.sites.size(), source);
  descriptor.file = source->name;
  descriptor.beyond_grammars = beyond_grammars(descriptor);
  if (!descriptor.to_rules) {
    descriptor.to_rules = [name, source, defaults](const Descriptor& self) {
      return rules_of(self, name, source, defaults);
    };
  }
  std::uint32_t min = 0, max = 0;
  for (const Descriptor::Element& element : descriptor.elements) {
    min += element.min;
    max += element.max;
  }
  Pieces pieces;
  const RuleId start = pieces.declare(name, {source});
  // With a base among its terminals, the tree is known for one of nucleotides.
  const ExprId letter = pieces.choice({pieces.letter(kAllBases), pieces.letter(kAnyLetter)});
  pieces.define(
      start, pieces.repetition(letter, min, std::max(min, std::min(max, descriptor.max_length))));
  defaults.alphabet = Alphabet::Dna;
  Rules rules = std::move(pieces).finish(start, defaults);
  rules.refinement = std::make_shared<const Descriptor>(std::move(descriptor));
  return rules;
}

}  // namespace gramatrix::notations::descriptors
