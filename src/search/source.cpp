#include "search/source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "gramatrix/error.hpp"
#include "grammar/letters.hpp"
#include "io/sequences/format.hpp"

namespace gramatrix::searching {
namespace {

using SourceKind = Sequences::Source::Kind;

/// Whether each character of each terminal passes `test`.
template <typename Test>
bool all_terminals(const grammar::Rules& rules, Test test) {
  return std::ranges::all_of(rules.terminals, [&](const grammar::Terminal& terminal) {
    return terminal.kind == grammar::Terminal::Kind::Any ||
           std::ranges::all_of(terminal.text, test);
  });
}

/// The grammar decides, not the data: a record of only N is still DNA.
Alphabet sequence_alphabet(const grammar::Rules& rules) {
  if (grammar::is_nucleotide_grammar(rules)) return Alphabet::Dna;
  const auto is_residue = [](unsigned char c) { return std::isalpha(c) != 0 || c == '*'; };
  return all_terminals(rules, is_residue) ? Alphabet::Protein : Alphabet::Text;
}

std::string_view line_at(std::string_view text, std::size_t start) {
  return text.substr(start, std::min<std::size_t>(text.find('\n', start) - start, 1000));
}

bool has_amino_acids(std::string_view line) {
  const auto only_protein = [](char c) {
    return std::string_view("EFILPQ").find(c) != std::string_view::npos;
  };
  return !line.starts_with('>') && line.size() >= 20 &&
         10 * static_cast<std::size_t>(std::ranges::count_if(line, only_protein)) > line.size();
}

}  // namespace

OpenSource::OpenSource(const Sequences::Source& source, const SequenceOptions& options,
                       const grammar::Rules& rules, const Context& context)
    : source_(source), alphabet_(options.alphabet) {
  if (source.kind != SourceKind::Records) {
    const std::string& text = source.path_or_text;
    input_ = std::make_unique<io::Input>(
        source.kind == SourceKind::File
            ? io::Input::open(text, warn_through(context))
            : io::Input::from_text(text, "<text>", warn_through(context)));
    if (source.kind == SourceKind::File && input_->at_end()) {
      context.warn(fmt::format("{}: the file is empty", input_->name()));
    }
    format_ = io::detect_format(*input_, options.format);
  }
  if (alphabet_ != Alphabet::Auto) return;
  alphabet_ = io::is_plain_text(format_) ? Alphabet::Text : sequence_alphabet(rules);
  if (input_) warn_of_mismatch(rules);
}

std::unique_ptr<io::RecordReader> OpenSource::records() {
  if (io::is_assembly_graph(format_)) {
    throw InputError(
        fmt::format("{}: this is an assembly graph, which only search takes", input_->name()));
  }
  return input_ ? io::read_records(*input_, format_, alphabet_) : io::read_records(source_.records);
}

void OpenSource::warn_of_mismatch(const grammar::Rules& rules) {
  const std::string_view head = input_->peek(1000);
  if (format_ == InputFormat::Fasta && alphabet_ == Alphabet::Dna &&
      has_amino_acids(line_at(head, head.find('\n') + 1))) {
    input_->warn("this looks like protein but is read as DNA; if so, use --alphabet protein");
  }
  const bool upper_case =
      all_terminals(rules, [](unsigned char c) { return std::isupper(c) != 0; });
  if (format_ == InputFormat::Text && upper_case && grammar::is_nucleotide_grammar(rules) &&
      io::looks_like_bases(line_at(head, 0))) {
    input_->warn(
        "without a FASTA header this is read as text, line by line and on one strand; "
        "for DNA, add a header or use --alphabet dna");
  }
}

bool ambiguous_match(const SequenceOptions& options, const grammar::Rules& rules) {
  return options.ambiguous == Ambiguous::Auto ? rules.defaults.ambiguous_match
                                              : options.ambiguous == Ambiguous::Match;
}

io::Warn warn_through(const Context& context) {
  return [&context](std::string_view message) { context.warn(message); };
}

}  // namespace gramatrix::searching
