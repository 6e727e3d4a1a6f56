#include "io/sequences/format.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <span>
#include <utility>
#include <vector>

#include "io/sequences/readers.hpp"
#include "io/sequences/residues.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

constexpr std::size_t kSampleBytes = 1 << 15;
constexpr std::size_t kMostSampleBytes = 1 << 21;
constexpr std::size_t kMostTitleLines = 20;

/// The lines of a sample that are not blank, trimmed.
using SampleLines = std::span<const std::string_view>;

bool is_comment(std::string_view line) { return line[0] == '#' || line[0] == ';'; }

/// Whether residues follow the header `lines[0]`, past comments and the headers of empty records.
bool has_residues_below(SampleLines lines, bool expects_sequences) {
  const auto below = std::ranges::find_if(
      lines, [](std::string_view line) { return line[0] != '>' && !is_comment(line); });
  if (below == lines.end()) return false;
  if (looks_like_bases(*below)) return true;
  ResidueCount count;
  count.add(*below);
  if (expects_sequences) return count.kind() != Residues::Other && count.letters() != 0;
  const auto is_residue = [](unsigned char c) {
    return std::isupper(c) != 0 || c == '*' || c == '-';
  };
  return count.letters() >= 10 && std::ranges::all_of(*below, is_residue);
}

/// A line of the header, or an alignment, which a sample may cut off after its CIGAR starts.
bool starts_sam(std::string_view line) {
  if (line[0] == '@') {
    const std::string_view type = take_until(line, '\t');
    return type.size() == 3 && contains("@HD @SQ @RG @PG @CO", type) && !line.empty() &&
           (type == "@CO" || line.find(':') == 2);
  }
  std::array<std::string_view, 6> fields;
  for (std::string_view& field : fields) field = take_until(line, '\t');
  const bool has_cigar = fields[5] == "*" || (fields[5].size() > 1 &&
                                              fields[5].find_first_not_of("0123456789MIDNSHP=X") ==
                                                  std::string_view::npos &&
                                              !is_number(fields[5]));
  return is_number(fields[1]) && is_number(fields[3]) && is_number(fields[4]) && has_cigar &&
         (std::ranges::count(line, '\t') >= 3 || fields[5].size() > 1000);
}

bool starts_gff3(std::string_view line) {
  if (line.starts_with("##gff-version") || line == "##FASTA") return true;
  std::array<std::string_view, 8> fields;
  for (std::string_view& field : fields) field = take_until(line, '\t');
  return is_number(fields[3]) && is_number(fields[4]) && fields[6].size() == 1 &&
         contains("+-.?", fields[6]) && line.find('=') < line.find(' ');
}

/// The formats that their first line tells, which no title may come before.
InputFormat format_of_first_line(std::string_view line) {
  if (starts_sam(line)) return InputFormat::Sam;
  if (starts_gff3(line)) return InputFormat::Gff3;
  return is_clustal_header(line) ? InputFormat::Clustal : InputFormat::Text;
}

/// FASTA, or one of the graph formats that are written as FASTA.
InputFormat fasta_dialect(SampleLines lines) {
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

bool starts_fastq(SampleLines lines) {
  if (lines[0][0] != '@' || lines.size() < 2) return false;
  return lines[1][0] == '+' || looks_like_bases(lines[1]) ||
         (lines.size() > 3 && lines[2][0] == '+' && lines[1].size() == lines[3].size());
}

bool starts_gfa(std::string_view line, SampleLines rest) {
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
InputFormat format_at(SampleLines lines, bool below_title, bool expects_sequences) {
  std::string_view line = lines[0];
  if (line[0] == '>' && (!below_title || has_residues_below(lines, expects_sequences))) {
    return fasta_dialect(lines);
  }
  if (line.starts_with("#FASTG")) return InputFormat::Fastg;
  if (line.starts_with("# STOCKHOLM")) return InputFormat::Stockholm;
  if (const InputFormat format = format_of_first_line(line);
      !below_title && format != InputFormat::Text) {
    return format;
  }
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

/// The first lines. Comments may fill any amount of the start, so the sample grows past them.
std::vector<std::string_view> first_lines(Input& input) {
  for (std::size_t bytes = kSampleBytes;; bytes *= 4) {
    const std::string_view text = input.peek(bytes).substr(0, bytes);
    std::vector<std::string_view> lines = filled_lines(text);
    if (text.size() < bytes || bytes >= kMostSampleBytes || !std::ranges::all_of(lines, is_comment))
      return lines;
  }
}

/// `title` is the lines above the first record, which starts at `end`.
void skip_title(Input& input, SampleLines title, const char* end) {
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

InputFormat binary_format(std::string_view head) {
  if (head.starts_with("BAM\1")) return InputFormat::Bam;
  if (head.starts_with("CRAM") && head.size() > 4 && head[4] >= 1 && head[4] <= 4)
    return InputFormat::Cram;
  const bool is_two_bit =
      head.starts_with("\x43\x27\x41\x1A") || head.starts_with("\x1A\x41\x27\x43");
  return is_two_bit ? InputFormat::TwoBit : InputFormat::Auto;
}

InputFormat detect_format(Input& input, InputFormat given, bool expects_sequences) {
  // The lines above the FASTA of GFF3 are no title.
  if (is_plain_text(given) || given == InputFormat::Gff3) return given;
  const std::vector<std::string_view> lines = first_lines(input);
  const std::size_t most_title_lines = expects_sequences ? 25 * kMostTitleLines : kMostTitleLines;
  std::size_t title_lines = 0;
  for (std::size_t i = 0; i < lines.size() && title_lines <= most_title_lines; ++i) {
    const InputFormat format =
        format_at(SampleLines(lines).subspan(i), title_lines != 0, expects_sequences);
    if (format != InputFormat::Text) {
      skip_title(input, SampleLines(lines).first(i), lines[i].data());
      return given == InputFormat::Auto ? format : given;
    }
    title_lines += is_comment(lines[i]) ? 0 : 1;
  }
  return given == InputFormat::Auto ? InputFormat::Text : given;
}

bool is_clustal_header(std::string_view line) {
  if (line.starts_with("CLUSTAL ") || trim(line) == "CLUSTAL") return true;
  const std::string_view program = take_word(line);
  const bool is_aligner = program.starts_with("CLUSTAL") || program == "MUSCLE" ||
                          program == "PROBCONS" || program == "MSAPROBS" || program == "Kalign" ||
                          program == "Biopython";
  return is_aligner && contains(lower_case(line.substr(0, 100)), "alignment");
}

}  // namespace gramatrix::io
