#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "grammar/letters.hpp"
#include "grammar/rules.hpp"

namespace gramatrix::grammar {

using PredicateId = std::uint32_t;

/// What derives tuples of words. The words of a tuple are its components.
struct Predicate {
  std::string name;
  /// What trees call each component: `p.1` and `p.2`, or just `p` if there is one.
  std::vector<std::string> components;
  bool is_inline = false;  ///< Derivations show its parts, but no node for itself.
  Location where;

  std::uint32_t dimension() const { return static_cast<std::uint32_t>(components.size()); }
};

/// `head(components) <- body`. Each component of each atom of the body occurs once in `components`.
struct TupleRule {
  /// A terminal, or a variable.
  struct Symbol {
    static constexpr std::uint32_t kTerminal = std::numeric_limits<std::uint32_t>::max();

    std::uint32_t atom = kTerminal;  ///< A position in `body`.
    std::uint32_t number = 0;        ///< A component of that atom, or a TerminalId.

    bool is_terminal() const { return atom == kTerminal; }
  };

  PredicateId head = 0;
  std::vector<std::vector<Symbol>> components;
  std::vector<PredicateId> body;
};

/// A multiple context-free grammar. The start has one component, and leads to every predicate.
struct TupleRules {
  std::vector<Terminal> terminals;
  std::vector<Predicate> predicates;
  std::vector<TupleRule> rules;
  PredicateId start = 0;

  /// The most components of a predicate.
  std::uint32_t dimension() const;
  /// The most atoms in a body.
  std::uint32_t rank() const;
  /// The superset may derive the empty word where the grammar does not.
  bool derives_empty_word() const;
  /// For each predicate, the numbers of its rules.
  std::vector<std::vector<std::uint32_t>> rules_by_head() const;
};

/// The multiple context-free grammar behind `rules`, or null.
const TupleRules* tuple_rules_of(const Rules& rules);

/// Reads each component as a context-free rule of its own. That derives every word of `grammar`,
/// and in dimension 1 no others.
Rules context_free_superset(const TupleRules& grammar);

/// Text that reads back as the same language.
std::string print(const TupleRules& grammar);

/// A multiple context-free grammar bound to an alphabet, as `LetterGrammar` is.
struct LetterTuples {
  TupleRules rules;
  std::vector<LetterSet> letters;  ///< By TerminalId.
  LetterCodes codes;
};

/// As for `Rules`: afterwards each terminal is one position.
LetterTuples bind_letters(const TupleRules& grammar, Alphabet alphabet, bool ambiguous_match);

}  // namespace gramatrix::grammar
