#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "grammar/letters.hpp"

namespace gramatrix::grammar {

/// A predicate on the non-empty spans of a text: one Boolean matrix of the parse table.
struct SpanNode {
  enum class Kind : std::uint8_t {
    Letters,  ///< One letter of `letter_sets[symbol]`.
    Concat,   ///< `operands[0]` then `operands[1]`, both non-empty.
    Wrap,     ///< A letter, a non-empty `operands[0]`, a letter; the two are in `pairings[symbol]`.
    Or,       ///< Any operand. With none, false.
    And,      ///< Every operand.
    Not,      ///< Not `operands[0]`.
  };
  Kind kind = Kind::Or;
  std::uint32_t symbol = 0;
  std::vector<std::uint32_t> operands;

  /// No root depends on the node outside these lengths, so an engine may take it to be false there
  /// or compute it anyway. Both are at least 1 and at most the form's `max_length`, except that
  /// a node that is never true has min_length > max_length.
  std::uint32_t min_length = 1;
  std::uint32_t max_length = 0;

  /// Each of its lengths is `min_length` and a multiple of this: 2 for brackets, 3 for a run of
  /// codons.
  std::uint32_t stride = 1;

  /// At most this many lengths up to `longest` are possible.
  double length_count(std::uint32_t longest) const;
};

/// The pairs (first letter, last letter) that a Wrap takes: a union of products of two
/// `letter_sets`, whose first sets are disjoint.
using Pairing = std::vector<std::pair<std::uint32_t, std::uint32_t>>;

/// The binary normal form that the matrix and bit-vector engines run: no empty word, no
/// repetition, no cycle over one span. The operands of Or, And and Not come before their node, so
/// one pass in order finishes a cell. Concat and Wrap read shorter spans, of any node.
struct SpanForm {
  std::vector<SpanNode> nodes;
  std::vector<LetterSet> letter_sets;
  std::vector<Pairing> pairings;
  std::vector<std::uint32_t> roots;  ///< One for each grammar given, such as one for each strand.
  std::uint32_t max_length = 0;      ///< The longest span that a root can match, within the limit.
  std::uint32_t letter_count = 0;
  std::uint32_t usual_letters = 0;  ///< As `LetterCodes::usual`.
};

/// Lowers grammars over one alphabet into one form, for spans of up to `max_length` letters
/// (kUnbounded for all). Equal parts are shared, `A x U | C x G` becomes one Wrap, and sequences
/// are bracketed so that the fewest pairs of lengths meet.
SpanForm to_span_form(std::span<const LetterGrammar> grammars, std::uint32_t max_length);

}  // namespace gramatrix::grammar
