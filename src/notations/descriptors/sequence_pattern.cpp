#include "notations/descriptors/sequence_pattern.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "grammar/iupac.hpp"
#include "grammar/limits.hpp"
#include "grammar/mismatches.hpp"

namespace gramatrix::notations::descriptors {
namespace {

bool consume(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

bool consume_number(std::string_view& text, std::uint32_t& value) {
  const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
  text.remove_prefix(result.ptr - text.data());
  return result.ec == std::errc() && value <= kMaxRepetition;
}

}  // namespace

SequencePattern::SequencePattern(const Value& seq, std::uint32_t mismatches)
    : mismatches_(mismatches) {
  std::string_view text = seq.text();
  at_start_ = consume(text, "^");
  at_end_ = text.ends_with('$');
  if (at_end_) text.remove_suffix(1);
  while (!text.empty()) {
    Atom atom = read_letters(text, seq.where);
    read_repetition(text, atom, seq.where);
    if (mismatches > 0 && atom.min != atom.max) {
      fail(seq.where, "a pattern with mismatches must have a fixed length");
    }
    min_ += atom.min;
    max_ = static_cast<std::uint32_t>(
        std::min<std::uint64_t>(std::uint64_t{max_} + atom.max, kUnbounded));
    if (min_ > kMaxRepetition) fail(seq.where, "this pattern is too long");
    atoms_.push_back(atom);
  }
}

SequencePattern::Atom SequencePattern::read_letters(std::string_view& text, const Location& where) {
  if (consume(text, ".")) return {kAnyLetter};
  const bool is_class = consume(text, "[");
  Atom atom{.negated = is_class && consume(text, "^")};
  do {
    if (text.empty()) fail(where, "a '[' in this pattern has no matching ']'");
    const Bases bases = bases_of(static_cast<unsigned char>(text[0]));
    if (bases == 0) {
      fail(where, fmt::format("this pattern is not supported from '{}' on", text));
    }
    atom.bases |= bases;
    text.remove_prefix(1);
  } while (is_class && !consume(text, "]"));
  return atom;
}

void SequencePattern::read_repetition(std::string_view& text, Atom& atom, const Location& where) {
  if (consume(text, "*")) {
    atom.min = 0;
    atom.max = kUnbounded;
  } else if (consume(text, "\\{")) {
    bool fits = consume_number(text, atom.min);
    atom.max = consume(text, ",") ? kUnbounded : atom.min;
    if (atom.max == kUnbounded && !text.starts_with('\\'))
      fits = fits && consume_number(text, atom.max);
    if (!fits || !consume(text, "\\}") || atom.min > atom.max) {
      fail(where, R"(write a repetition in a pattern as \{3\} or \{3,5\})");
    }
  }
}

/// No atom repeats more than `slack` times beyond its minimum.
ExprId SequencePattern::core(Pieces& pieces, std::uint32_t slack) const {
  std::vector<ExprId> parts;
  for (const Atom& atom : atoms_) {
    ExprId letter = pieces.letter(atom.bases);
    // Unlike the other bases, a negated class also takes an ambiguous letter.
    if (atom.negated) letter = pieces.conjunction({pieces.gap(1), pieces.negation(letter)});
    if (mismatches_ > 0) {
      parts.insert(parts.end(), atom.min, letter);
    } else {
      parts.push_back(pieces.repetition(letter, atom.min, std::min(atom.max, atom.min + slack)));
    }
  }
  return with_mismatches(pieces, parts, mismatches_, 0);
}

Piece SequencePattern::compile(Pieces& pieces, std::uint32_t min, std::uint32_t max) const {
  min = std::max(min, min_);
  if (min > max) return {pieces.nothing()};
  const std::uint32_t slack = max - min_;
  const ExprId pattern = core(pieces, slack);
  if (at_start_ != at_end_ && min_ == max_) {
    const ExprId rest = pieces.gap(min - min_, slack);
    return {at_start_ ? pieces.row({pattern, rest}) : pieces.row({rest, pattern}), min, max};
  }
  const ExprId before = pieces.gap(0, at_start_ ? 0 : slack),
               after = pieces.gap(0, at_end_ ? 0 : slack);
  const Piece loose{pieces.row({before, pattern, after}), min_, slack == 0 ? min_ : max_length()};
  return pieces.trimmed(loose, min, max);
}

}  // namespace gramatrix::notations::descriptors
