#include "grammar/letters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <iterator>
#include <limits>
#include <map>
#include <numeric>
#include <optional>

#include "gramatrix/error.hpp"
#include "grammar/iupac.hpp"
#include "grammar/letter_class.hpp"
#include "grammar/names.hpp"
#include "grammar/rewrite.hpp"
#include "support/text.hpp"

namespace gramatrix::grammar {
namespace {

using TerminalKind = Terminal::Kind;

constexpr Letter kProteinLetters = 26;
constexpr Letter kStopCodon = kProteinLetters;

/// Whether a literal or a name is split into its letters.
bool is_word(const Terminal& terminal) {
  return terminal.kind == TerminalKind::Name || terminal.kind == TerminalKind::Literal;
}

void check_on_strings(const Terminal& terminal, const Rules& rules, Alphabet alphabet) {
  if (terminal.reversed) fail(terminal.where, "'^' walks an edge backwards, so it needs a graph");
  if (terminal.kind == TerminalKind::Any && !terminal.text.empty()) {
    fail(terminal.where, "a negated property set needs a graph");
  }
  if (alphabet == Alphabet::Tokens) {
    if (terminal.kind == TerminalKind::Range) fail(terminal.where, "tokens have no ranges");
    if (terminal.kind == TerminalKind::Class) {
      fail(terminal.where, "this matches a letter, not a token; use --alphabet text");
    }
  } else if (terminal.kind == TerminalKind::Name && count_code_points(terminal.text) > 1) {
    std::string hint = suggestion(terminal.text, rules.written_names);
    if (hint.empty() && resembles_epsilon(terminal.text)) hint = "; did you mean 'eps'?";
    if (hint.empty()) {
      hint =
          "; for its letters in a row, put it in quotes, and for one word, use --alphabet tokens";
    }
    fail(terminal.where, fmt::format("there is no rule '{}'{}", terminal.text, hint));
  }
}

/// Afterwards each terminal is one position: a letter, a token, a range or `.`.
Rules split_literals(const Rules& rules, Alphabet alphabet) {
  std::array<std::optional<ExprId>, 256> by_byte;  // Thousands of words share a few letters.
  return rewrite(rules, [&](Builder& builder, Expr expr, ExprId) {
    if (expr.op != Op::Terminal) return builder.add(std::move(expr));
    const Terminal& terminal = rules.terminals[expr.symbol];
    check_on_strings(terminal, rules, alphabet);
    if (!is_word(terminal)) return builder.terminal(terminal);
    std::vector<ExprId> parts;
    parts.reserve(terminal.text.size());
    for (std::size_t at = 0; at < terminal.text.size();) {
      const std::size_t start = at;
      next_code_point(terminal.text, at);
      if (alphabet == Alphabet::Tokens) at = terminal.text.size();
      std::optional<ExprId> longer;
      std::optional<ExprId>& part =
          at == start + 1 ? by_byte[static_cast<unsigned char>(terminal.text[start])] : longer;
      if (!part) {
        part = builder.terminal({.kind = TerminalKind::Literal,
                                 .text = terminal.text.substr(start, at - start),
                                 .where = terminal.where});
      }
      parts.push_back(*part);
    }
    return builder.sequence(std::move(parts));
  });
}

/// The bases that each DNA letter stands for; none for the last, `other()`.
std::vector<unsigned> dna_letters(bool ambiguous_match) {
  std::vector<unsigned> bases = {1, 2, 4, 8};
  for (unsigned set = 1; ambiguous_match && set < 16; ++set) {
    if (!std::has_single_bit(set)) bases.push_back(set);
  }
  bases.push_back(0);
  return bases;
}

LetterCodes dna_codes(const std::vector<unsigned>& bases) {
  LetterCodes codes{
      .alphabet = Alphabet::Dna, .size = static_cast<Letter>(bases.size()), .usual = 4};
  const auto letter_of = [&](unsigned set) {
    return std::min(static_cast<Letter>(std::ranges::find(bases, set) - bases.begin()),
                    codes.other());
  };
  for (char32_t byte = 0; byte < 256; ++byte) codes.by_byte.push_back(letter_of(bases_of(byte)));
  for (const unsigned set : bases) codes.complements.push_back(letter_of(complement_bases(set)));
  return codes;
}

LetterCodes protein_codes() {
  LetterCodes codes{
      .alphabet = Alphabet::Protein, .size = kStopCodon + 2, .usual = kProteinLetters};
  codes.by_byte.assign(256, codes.other());
  std::iota(&codes.by_byte['A'], &codes.by_byte['Z' + 1], 0);
  std::iota(&codes.by_byte['a'], &codes.by_byte['z' + 1], 0);
  codes.by_byte['*'] = kStopCodon;
  return codes;
}

void set_letter_count(LetterCodes& codes, std::size_t named) {
  constexpr std::size_t kMost = std::numeric_limits<Letter>::max() - 1;
  if (named > kMost) {
    throw LimitError(fmt::format("the grammar has more than {} different terminals", kMost));
  }
  codes.size = codes.usual = static_cast<std::uint32_t>(named + 1);
  codes.by_byte.assign(256, codes.other());
}

/// Cuts Unicode wherever a terminal begins or ends. Each piece inside a terminal is one letter.
LetterCodes text_codes(const Rules& rules) {
  std::map<char32_t, int> depth_change = {{0, 0}};
  for (const Terminal& terminal : rules.terminals) {
    if (terminal.kind == TerminalKind::Any) continue;
    for (const CharacterRange range : characters_of(terminal)) {
      ++depth_change[range.first];
      --depth_change[range.last + 1];
    }
  }
  constexpr Letter kUnnamed = std::numeric_limits<Letter>::max();
  LetterCodes codes;
  std::size_t named = 0;
  int depth = 0;
  for (const auto& [start, change] : depth_change) {
    depth += change;
    codes.range_starts.push_back(start);
    codes.range_letters.push_back(depth > 0 ? static_cast<Letter>(named++) : kUnnamed);
  }
  set_letter_count(codes, named);
  std::ranges::replace(codes.range_letters, kUnnamed, codes.other());
  for (std::size_t i = 0; i < codes.range_starts.size() && codes.range_starts[i] < 0x80; ++i) {
    std::fill(&codes.by_byte[codes.range_starts[i]], &codes.by_byte[0x80], codes.range_letters[i]);
  }
  return codes;
}

LetterCodes token_codes(const Rules& rules) {
  LetterCodes codes{.alphabet = Alphabet::Tokens};
  for (const Terminal& terminal : rules.terminals) {
    if (terminal.kind == TerminalKind::Any) continue;
    codes.by_token.emplace(terminal.text, static_cast<Letter>(codes.by_token.size()));
  }
  set_letter_count(codes, codes.by_token.size());
  return codes;
}

LetterSet letters_between(Letter first, Letter last) {
  LetterSet letters(last - first + 1);
  std::iota(letters.begin(), letters.end(), first);
  return letters;
}

LetterSet dna_letters_of(const Terminal& terminal, const std::vector<unsigned>& bases) {
  const unsigned wanted =
      terminal.kind == TerminalKind::Range ? 0 : bases_of(characters_of(terminal)[0].first);
  if (wanted == 0) {
    fail(terminal.where,
         fmt::format("'{}' is neither a rule nor a nucleotide code", terminal.text));
  }
  LetterSet letters;
  for (std::size_t letter = 0; letter < bases.size(); ++letter) {
    if ((bases[letter] & wanted) != 0) letters.push_back(static_cast<Letter>(letter));
  }
  return letters;
}

/// In DNA and protein, a class takes what any code in it stands for, and a negated one the rest.
LetterSet residues_of_class(const Terminal& terminal, const LetterCodes& codes,
                            const std::vector<unsigned>& bases) {
  const bool is_dna = codes.alphabet == Alphabet::Dna;
  const bool is_negated = is_negated_class(terminal);
  unsigned named = 0;  // A bit for each base, or each letter of protein.
  for (const CharacterRange range : named_characters(terminal)) {
    for (char32_t c = range.first; c <= std::min<char32_t>(range.last, 'z'); ++c) {
      named |= is_dna ? bases_of(c) : 1U << codes.by_byte[c];
    }
  }
  LetterSet letters;
  for (Letter letter = 0; letter < codes.other(); ++letter) {
    const unsigned could_be = is_dna ? bases[letter] : 1U << letter;
    if ((could_be & (is_negated ? ~named : named)) != 0) letters.push_back(letter);
  }
  if (is_negated) letters.push_back(codes.other());
  if (!letters.empty()) return letters;
  fail(terminal.where, fmt::format("this cannot match {}", is_dna ? "DNA" : "protein"));
}

bool names_nucleotides(const Terminal& letter_class) {
  return std::ranges::all_of(named_characters(letter_class), [&](CharacterRange range) {
    if (range == CharacterRange{'\n', '\n'}) return is_negated_class(letter_class);  // The dot.
    while (range.first <= range.last && bases_of(range.first) != 0) ++range.first;
    return range.first > range.last;
  });
}

LetterSet letters_of(const Terminal& terminal, const LetterCodes& codes,
                     const std::vector<unsigned>& bases) {
  if (terminal.kind == TerminalKind::Any) return letters_between(0, codes.other());
  if (codes.alphabet == Alphabet::Tokens) return {codes.of_token(terminal.text)};
  if (terminal.kind == TerminalKind::Class && codes.alphabet != Alphabet::Text) {
    return residues_of_class(terminal, codes, bases);
  }
  if (codes.alphabet == Alphabet::Dna) return dna_letters_of(terminal, bases);
  LetterSet letters;
  for (const CharacterRange range : characters_of(terminal)) {
    const Letter first = codes.of_code_point(range.first), last = codes.of_code_point(range.last);
    if (last == codes.other() || first > last) {
      fail(terminal.where, fmt::format("'{}' is neither a rule nor an amino acid", terminal.text));
    }
    std::ranges::copy(letters_between(first, last), std::back_inserter(letters));
  }
  return letters;
}

}  // namespace

bool is_nucleotide_grammar(const Rules& rules) {
  static constexpr std::array<bool, 256> kIsCode = [] {
    std::array<bool, 256> is_code{};
    for (char32_t byte = 0; byte < is_code.size(); ++byte) is_code[byte] = bases_of(byte) != 0;
    return is_code;
  }();
  return std::ranges::all_of(rules.terminals, [](const Terminal& terminal) {
    if (terminal.kind == TerminalKind::Any) return true;
    if (terminal.kind == TerminalKind::Class) return names_nucleotides(terminal);
    return terminal.kind != TerminalKind::Range &&
           std::ranges::all_of(terminal.text, [](unsigned char c) { return kIsCode[c]; });
  });
}

LetterGrammar bind_letters(const Rules& rules, Alphabet alphabet, bool ambiguous_match) {
  LetterGrammar grammar{.rules = split_literals(rules, alphabet)};
  const std::vector<unsigned> bases = dna_letters(ambiguous_match);
  grammar.codes = alphabet == Alphabet::Dna       ? dna_codes(bases)
                  : alphabet == Alphabet::Protein ? protein_codes()
                  : alphabet == Alphabet::Tokens  ? token_codes(grammar.rules)
                                                  : text_codes(grammar.rules);
  for (const Terminal& terminal : grammar.rules.terminals) {
    grammar.letters.push_back(letters_of(terminal, grammar.codes, bases));
  }
  return grammar;
}

LetterGrammar reverse_complement(const LetterGrammar& grammar) {
  LetterGrammar mirror = grammar;
  for (Expr& expr : mirror.rules.exprs) {
    if (expr.op == Op::Sequence) std::ranges::reverse(expr.children);
  }
  for (LetterSet& letters : mirror.letters) {
    for (Letter& letter : letters) letter = grammar.codes.complements[letter];
    std::ranges::sort(letters);
  }
  return mirror;
}

}  // namespace gramatrix::grammar
