#include "search/source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

#include "gramatrix/error.hpp"
#include "grammar/analysis.hpp"
#include "grammar/iupac.hpp"
#include "grammar/letter_class.hpp"
#include "grammar/letters.hpp"
#include "grammar/rewrite.hpp"
#include "io/bytes/files_in_use.hpp"
#include "io/sequences/format.hpp"
#include "io/words.hpp"
#include "support/text.hpp"

namespace gramatrix::searching {
namespace {

using grammar::Terminal;

/// The bytes that the terminals of a grammar are written with.
class TerminalBytes {
 public:
  explicit TerminalBytes(const grammar::Rules& rules) {
    for (const Terminal& terminal : rules.terminals) {
      // A class such as `[^P]` suits any alphabet.
      if (terminal.kind == Terminal::Kind::Any || grammar::is_negated_class(terminal)) continue;
      for (const unsigned char byte : terminal.text) bytes_[byte] = true;
    }
  }

  std::size_t count_among(std::string_view set) const {
    return std::ranges::count_if(set, [&](unsigned char byte) { return bytes_[byte]; });
  }
  bool are_among(std::string_view set) const { return count_among(set) == size(); }
  bool empty() const { return size() == 0; }

 private:
  std::size_t size() const { return std::ranges::count(bytes_, true); }

  std::array<bool, 256> bytes_{};
};

constexpr std::string_view kCapitals = "ABCDEFGHIJKLMNOPQRSTUVWXYZ*";
constexpr std::string_view kAllLetters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ*abcdefghijklmnopqrstuvwxyz";

/// Many a word or peptide is made of nucleotide codes, so `Bases` takes more than that.
io::Expected expected_by(const grammar::Rules& rules) {
  if (rules.defaults.alphabet == Alphabet::Dna) return io::Expected::Bases;
  if (rules.defaults.alphabet == Alphabet::Text) return io::Expected::ExactText;
  const TerminalBytes bytes(rules);
  if (!bytes.are_among(kAllLetters)) return io::Expected::Text;
  if (bytes.empty() || rules.defaults.alphabet != Alphabet::Auto) return io::Expected::Letters;
  const bool has_every_base = bytes.count_among("ACG") == 3 && bytes.count_among("TU") != 0;
  if (bytes.are_among("ACGTUN") || (has_every_base && grammar::is_nucleotide_grammar(rules)) ||
      (bytes.are_among("acgtun") && bytes.count_among("acgtu") >= 4)) {
    return io::Expected::Bases;
  }
  return bytes.are_among(kCapitals) ? io::Expected::Residues : io::Expected::Letters;
}

/// The first character of `terminal` that sequences of `residues` do not have; empty if none.
std::string_view foreign_character(const Terminal& terminal, io::Residues residues) {
  const std::string_view text = terminal.text;
  // A long name is a misspelt rule, which is reported as that.
  if (terminal.kind != Terminal::Kind::Literal &&
      (terminal.kind != Terminal::Kind::Name || count_code_points(text) > 1)) {
    return {};
  }
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t start = at;
    const char32_t character = next_code_point(text, at);
    const bool is_residue = residues == io::Residues::Bases
                                ? grammar::bases_of(character) != 0
                                : kAllLetters.find(text[start]) != std::string_view::npos;
    if (!is_residue && !io::is_sequence_mark(text[start])) return text.substr(start, at - start);
  }
  return {};
}

/// Whether every word of the grammar needs a character that no sequence has.
bool matches_no_sequence(const grammar::Rules& rules) {
  const grammar::Rules possible =
      grammar::rewrite(rules, [&](grammar::Builder& builder, grammar::Expr expr, grammar::ExprId) {
        if (expr.op != grammar::Op::Terminal) return builder.add(std::move(expr));
        const Terminal& terminal = rules.terminals[expr.symbol];
        return foreign_character(terminal, io::Residues::AminoAcids).empty()
                   ? builder.terminal(terminal)
                   : builder.nothing();
      });
  return grammar::lengths(possible)[possible.start_body()].derives_nothing();
}

std::string advice_on(const Terminal& terminal, std::string_view character, bool is_dna) {
  if (io::contains("[]{}()|+^$\\", character)) {
    return fmt::format(
        "quotes take each character as it stands, so write a regular expression as "
        "/{:.60}/{}",
        terminal.text, is_dna ? ", or a choice of bases as its IUPAC code, such as W" : "");
  }
  return is_dna ? "any base is N" : "any residue is . without quotes";
}

}  // namespace

OpenSource::OpenSource(const Sequences::Source& source, const SequenceOptions& options,
                       const grammar::Rules& rules, const Context& context)
    : source_(source),
      options_(options),
      context_(context),
      expected_(expected_by(rules)),
      file_(source, options_, expected_, context),
      alphabet_(choose_alphabet(rules, expected_)) {
  // A program may have read the grammar long before it opened its output.
  std::vector<const grammar::Source*> noted = {nullptr};
  for (const grammar::Rule& rule : rules.rules) {
    const grammar::Source* file = rule.where.source.get();
    if (std::ranges::find(noted, file) == noted.end())
      io::note_input(noted.emplace_back(file)->name);
  }
}

Alphabet OpenSource::alphabet_for(const grammar::Rules& rules) const {
  return choose_alphabet(rules, expected_by(rules));
}

Alphabet OpenSource::choose_alphabet(const grammar::Rules& rules, io::Expected expected) const {
  if (io::is_plain_text(format())) return alphabet_of_text(rules, expected);
  return options_.alphabet == Alphabet::Auto ? alphabet_of_sequences(rules, expected)
                                             : options_.alphabet;
}

Alphabet OpenSource::alphabet_of_text(const grammar::Rules& rules, io::Expected expected) const {
  const Alphabet stated =
      options_.alphabet != Alphabet::Auto ? options_.alphabet : rules.defaults.alphabet;
  const bool has_bases = file_.residues() == io::Residues::Bases;
  if (!file_.is_text_by_default()) return stated == Alphabet::Auto ? Alphabet::Text : stated;
  if (stated == Alphabet::Dna && !has_bases) {
    warn(
        "this is in no format of sequences, so each line is read as one; if that is meant, use "
        "--input-format text");
  }
  if (stated != Alphabet::Auto) return stated;
  if (expected == io::Expected::Bases ||
      (expected == io::Expected::Residues && grammar::is_nucleotide_grammar(rules))) {
    warn(has_bases
             ? "without a FASTA header this is read as text, line by line and on one strand; "
               "for DNA, add a header or use --alphabet dna"
             : "this is in no format of sequences, so it is read as text, in which nucleotide "
               "codes are plain letters; if that is meant, use --alphabet text");
  }
  return Alphabet::Text;
}

Alphabet OpenSource::alphabet_of_sequences(const grammar::Rules& rules,
                                           io::Expected expected) const {
  if (!grammar::is_nucleotide_grammar(rules)) {
    const Alphabet chosen =
        TerminalBytes(rules).are_among(kAllLetters) ? Alphabet::Protein : Alphabet::Text;
    report_foreign_terminal(rules, chosen);
    return chosen;
  }
  if (file_.residues() == io::Residues::Either && expected != io::Expected::Bases) {
    warn("the letters could be amino acids, but are read as DNA; --alphabet chooses");
  }
  if (file_.residues() != io::Residues::AminoAcids) return Alphabet::Dna;
  if (rules.defaults.alphabet == Alphabet::Dna) {
    throw InputError(
        fmt::format("{}: this is protein, and the grammar describes DNA or RNA; if it is DNA, use "
                    "--alphabet dna",
                    name()));
  }
  if (expected == io::Expected::Bases) {
    warn(
        "this is protein, so the grammar's letters are read as amino acids, not as bases; "
        "--alphabet chooses");
  }
  return Alphabet::Protein;
}

void OpenSource::report_foreign_terminal(const grammar::Rules& rules, Alphabet chosen) const {
  const io::Residues residues = file_.residues();
  if (residues == io::Residues::Unknown || residues == io::Residues::Other) return;
  if (io::is_assembly_graph(format())) return;  // Its search refuses the grammar.
  const bool is_dna = residues == io::Residues::Bases;
  const std::string_view reading = chosen == Alphabet::Text ? "text" : "protein";
  for (const Terminal& terminal : rules.terminals) {
    if (terminal.kind == Terminal::Kind::Name && count_code_points(terminal.text) > 1) return;
    const std::string_view character = foreign_character(terminal, residues);
    if (character.empty()) continue;
    const std::string message =
        fmt::format("'{}' cannot match the {} of {}; {}", character, is_dna ? "DNA" : "protein",
                    name(), advice_on(terminal, character, is_dna));
    if (matches_no_sequence(rules)) {
      grammar::fail(terminal.where, message + ". If it is meant, use --alphabet text");
    }
    context_.warn(grammar::locate(
        terminal.where,
        fmt::format("{}. The input is now read as {}, on one strand", message, reading)));
    return;
  }
  if (is_dna) {
    warn(
        fmt::format("this is DNA, but not every terminal is a nucleotide code, so it is read as "
                    "{}, on one strand; --alphabet chooses",
                    reading));
  }
}

void OpenSource::warn(std::string_view message) const {
  context_.warn(fmt::format("{}: {}", name(), message));
}

bool is_pipe(const Sequences::Source& source) {
  const std::string& path = source.path_or_text;
  std::error_code ignored;
  return source.kind == Sequences::Source::Kind::File &&
         (path == "-" || !std::filesystem::is_regular_file(path, ignored));
}

bool ambiguous_match(const SequenceOptions& options, const grammar::Rules& rules) {
  return options.ambiguous == Ambiguous::Auto ? rules.defaults.ambiguous_match
                                              : options.ambiguous == Ambiguous::Match;
}

io::Warn warn_through(const Context& context) {
  return [&context](std::string_view message) { context.warn(message); };
}

}  // namespace gramatrix::searching
