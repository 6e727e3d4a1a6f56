#include "io/sequences/format.hpp"

#include <algorithm>
#include <cctype>
#include <span>
#include <utility>
#include <vector>

#include "io/sequences/readers.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

constexpr std::size_t kSampleBytes = 1 << 15;
constexpr std::size_t kMostTitleLines = 20;

/// The lines of a sample that are not blank, trimmed.
using Lines = std::span<const std::string_view>;

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

bool is_comment(std::string_view line) { return line[0] == '#' || line[0] == ';'; }

bool looks_like_residues(std::string_view line) {
  const auto is_residue = [](unsigned char c) { return std::isupper(c) != 0 || c == '*'; };
  return looks_like_bases(line) || (line.size() >= 10 && std::ranges::all_of(line, is_residue));
}

/// FASTA, or one of the graph formats that are written as FASTA.
InputFormat fasta_dialect(Lines lines) {
  const std::string_view header = lines[0];
  if (contains(header, " LN:i:") && (contains(header, " KC:i:") || contains(header, " ab:Z:"))) {
    return InputFormat::Bcalm;
  }
  if (contains(header, " L:+:") || contains(header, " L:-:")) return InputFormat::Bcalm;
  // Amplicon tools end headers with ';' too, but as in ">name;size=5;".
  const bool one_clause = header.find_first_of("; =") == header.size() - 1 && header.ends_with(';');
  const auto has_prime = [](std::string_view line) {
    return line[0] == '>' && contains(line, "'");
  };
  const bool assembled = header.starts_with(">EDGE_") || header.starts_with(">NODE_");
  return one_clause && (assembled || std::ranges::any_of(lines, has_prime)) ? InputFormat::Fastg
                                                                            : InputFormat::Fasta;
}

bool starts_fastq(Lines lines) {
  if (lines[0][0] != '@' || lines.size() < 2) return false;
  return lines[1][0] == '+' || looks_like_bases(lines[1]) ||
         (lines.size() > 3 && lines[2][0] == '+' && lines[1].size() == lines[3].size());
}

bool starts_gfa(std::string_view line, Lines rest) {
  if (line == "H")
    return !rest.empty() && rest[0].find_first_of("SL") == 0 && rest[0].find('\t') == 1;
  const std::string_view type = take_word(line);
  const bool tabbed = line.starts_with('\t');
  const std::string_view first = take_word(line);
  const std::string_view second = take_word(line);
  if (type == "H") return first.size() > 5 && first[2] == ':' && first[4] == ':';
  if (type == "L" || type == "J" || type == "C") {
    return (second == "+" || second == "-") && !take_word(line).empty() && tabbed;
  }
  if (type == "P") return tabbed && (second.ends_with('+') || second.ends_with('-'));
  return type == "S" && !second.empty() &&
         (tabbed || (second.size() > 3 && looks_like_bases(second)));
}

/// The format whose first record starts at `lines[0]`. Below a title, more evidence is needed.
InputFormat format_at(Lines lines, bool below_title) {
  std::string_view line = lines[0];
  if (line[0] == '>' && (!below_title || (lines.size() > 1 && looks_like_residues(lines[1])))) {
    return fasta_dialect(lines);
  }
  if (line.starts_with("#FASTG")) return InputFormat::Fastg;
  if (starts_fastq(lines)) return InputFormat::Fastq;
  if (starts_gfa(line, lines.subspan(1))) return InputFormat::Gfa;
  const auto has_line = [&](std::string_view start) {
    return std::ranges::any_of(lines,
                               [&](std::string_view other) { return other.starts_with(start); });
  };
  const std::string_view keyword = take_word(line);
  if (keyword == "LOCUS" && (has_line("ORIGIN") || has_line("FEATURES") || contains(line, " bp"))) {
    return InputFormat::GenBank;
  }
  if (keyword == "ID" && (has_line("SQ ") || has_line("XX"))) return InputFormat::Embl;
  return InputFormat::Text;
}

std::vector<std::string_view> filled_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size() - 1) + 1;
    if (const std::string_view line = trim(text.substr(0, end)); !line.empty())
      lines.push_back(line);
    text.remove_prefix(end);
  }
  return lines;
}

/// `title` is the lines above the first record, which starts at `end`.
void skip_title(Input& input, Lines title, const char* end) {
  const auto consume_to = [&](const char* place) { input.skip(place - input.peek().data()); };
  bool warned = false;
  for (const std::string_view line : title) {
    if (is_comment(line)) continue;
    consume_to(line.data() + 1);
    if (line.size() >= 10 && looks_like_bases(line)) input.fail("a sequence without a header");
    if (!std::exchange(warned, true)) input.warn("skipped the text above the first record");
  }
  consume_to(end);
}

}  // namespace

InputFormat detect_format(Input& input, InputFormat given) {
  if (is_plain_text(given)) return given;
  const std::vector<std::string_view> lines =
      filled_lines(input.peek(kSampleBytes).substr(0, kSampleBytes));
  std::size_t title_lines = 0;
  for (std::size_t i = 0; i < lines.size() && title_lines <= kMostTitleLines; ++i) {
    const InputFormat format = format_at(Lines(lines).subspan(i), title_lines != 0);
    if (format != InputFormat::Text) {
      skip_title(input, Lines(lines).first(i), lines[i].data());
      return given == InputFormat::Auto ? format : given;
    }
    title_lines += is_comment(lines[i]) ? 0 : 1;
  }
  return given == InputFormat::Auto ? InputFormat::Text : given;
}

bool looks_like_bases(std::string_view line) {
  std::size_t letters = 0;
  std::size_t bases = 0;
  for (const unsigned char c : line.substr(0, 1000)) {
    if (std::isalpha(c) != 0) {
      ++letters;
      bases +=
          std::string_view("acgtun").find(static_cast<char>(c | 0x20)) != std::string_view::npos
              ? 1
              : 0;
    } else if (std::isdigit(c) == 0 && std::isspace(c) == 0 && c != '-' && c != '.') {
      return false;
    }
  }
  return letters != 0 && 10 * bases >= 9 * letters;
}

}  // namespace gramatrix::io
