#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "grammar/span_form.hpp"

/// The engine that matches any Boolean grammar along the walks of a graph, up to a length: those of
/// a tangle in an assembly graph, and those of an acyclic labelled graph.
namespace gramatrix::walks {

/// A node of a pattern.
using Symbol = std::uint32_t;

/// The span form of a grammar, arranged for reachability. A negation cannot lead a walk anywhere,
/// only rule one out, so each becomes a forbidden operand of an And. A lone one gets "any word" to
/// lead the way.
///
/// Invariants: no part matches the empty word or is a Not, and every And has a required operand.
class Pattern {
 public:
  using Kind = grammar::SpanNode::Kind;

  /// Every word of some lengths over one set of letters, such as a gap.
  struct Run {
    std::uint32_t letters = 0;
    std::uint32_t min_length = 1;
    std::uint32_t max_length = 1;
  };

  struct Part {
    Kind kind = Kind::Or;  ///< Never Not.
    std::uint32_t letters = 0;
    std::vector<Symbol> operands;
    std::size_t required = 0;  ///< And: the operands from here on must not match.
    std::uint32_t min_length = 1;
    std::uint32_t max_length = 0;
    std::optional<Run> run;  ///< What it matches, if that is a run. Letters is one.
    /// It leads to a cycle of parts, or to a chain too long to follow on the stack.
    bool is_recursive = false;

    bool allows(std::uint32_t length) const { return min_length <= length && length <= max_length; }
  };

  Pattern(const grammar::LetterGrammar& grammar, std::uint32_t max_length);

  Symbol root() const { return root_; }
  const Part& operator[](Symbol symbol) const { return parts_[symbol]; }

  /// Whether reachability alone is exact.
  bool is_context_free() const { return is_context_free_; }

  bool takes(std::uint32_t letters, grammar::Letter letter) const {
    return takes_[letters * letter_count_ + letter] != 0;
  }
  /// For a Wrap: the set of letters that `first` pairs with.
  std::uint32_t partners(const Part& part, grammar::Letter first) const {
    return partners_[part.letters * letter_count_ + first];
  }
  bool opens(const Part& part, grammar::Letter first) const {
    return partners(part, first) != no_letters_;
  }
  bool pairs(const Part& part, grammar::Letter first, grammar::Letter last) const {
    return takes(partners(part, first), last);
  }

  /// For a Concat of `length` letters: the least and the most that its first operand can take.
  std::pair<std::uint32_t, std::uint32_t> splits(const Part& part, std::uint32_t length) const {
    const Part& left = parts_[part.operands[0]];
    const Part& right = parts_[part.operands[1]];
    return {std::max(left.min_length, length - std::min(length, right.max_length)),
            std::min(left.max_length, length - std::min(length, right.min_length))};
  }

 private:
  void tabulate_letters(const grammar::SpanForm& form);
  std::optional<Run> run_of(Symbol symbol) const;
  void mark_recursion();

  std::vector<Part> parts_;
  Symbol root_ = 0;
  bool is_context_free_ = true;
  std::size_t letter_count_ = 0;
  std::vector<std::uint8_t> takes_;      ///< By letter set, then letter.
  std::vector<std::uint32_t> partners_;  ///< By pairing, then first letter: a letter set.
  std::uint32_t no_letters_ = 0;         ///< The empty set. The full set follows it.
};

}  // namespace gramatrix::walks
