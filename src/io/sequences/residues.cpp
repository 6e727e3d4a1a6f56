#include "io/sequences/residues.hpp"

#include <array>
#include <cstdint>
#include <utility>

#include "io/words.hpp"

namespace gramatrix::io {
namespace {

constexpr std::size_t kSampleResidues = 4000;

enum class ResidueClass : std::uint8_t { Other, Layout, Mark, Base, Mask, AminoAcid, Ambiguous };

constexpr std::array<ResidueClass, 256> kResidueClasses = [] {
  std::array<ResidueClass, 256> classes{};
  for (int byte = 0; byte < 256; ++byte) {
    // Bytes past ASCII are mostly pasted spaces. The reader refuses those that are not.
    if (byte <= ' ' || byte >= 0x80 || (byte >= '0' && byte <= '9')) {
      classes[byte] = ResidueClass::Layout;
    } else if (is_sequence_mark(static_cast<char>(byte))) {
      classes[byte] = ResidueClass::Mark;
    }
  }
  const auto set = [&](std::string_view letters, ResidueClass to) {
    for (const char letter : letters) classes[letter] = classes[letter | 0x20] = to;
  };
  set("ACGTUN", ResidueClass::Base);
  set("X", ResidueClass::Mask);
  set("EFIJLOPQZ", ResidueClass::AminoAcid);
  set("BDHKMRSVWY", ResidueClass::Ambiguous);
  return classes;
}();

/// The residues on `line`. `in_sequence` carries over whether a line of them is due.
std::string_view residues_on(std::string_view line, InputFormat format, bool& in_sequence) {
  if (line.starts_with('#') || line.starts_with(';')) return {};
  switch (format) {
    case InputFormat::Stockholm:
    case InputFormat::Clustal:
      if (!std::exchange(in_sequence, true) && format == InputFormat::Clustal) return {};
      if (line.empty() || is_blank(line[0])) return {};
      take_word(line);
      return line;
    case InputFormat::GenBank:
    case InputFormat::Embl:
      if (line.starts_with("//")) in_sequence = false;
      if (in_sequence) return line;
      in_sequence = line.starts_with("ORIGIN") || line.starts_with("SQ ");
      return {};
    case InputFormat::Fastq:
      // A line of qualities may start with '@' too, but then a header follows it.
      if (std::exchange(in_sequence, line.starts_with('@')) && line.find_first_of("@+") != 0) {
        return line;
      }
      return {};
    default:
      if (std::exchange(in_sequence, in_sequence || contains(line, ">"))) {
        return line.substr(0, line.find('>'));
      }
      return {};
  }
}

}  // namespace

void ResidueCount::add(std::string_view text) {
  for (const unsigned char byte : text) {
    const ResidueClass residue = kResidueClasses[byte];
    has_other_ |= residue == ResidueClass::Other;
    letters_ += residue >= ResidueClass::Base && residue != ResidueClass::Mask ? 1 : 0;
    bases_ += residue == ResidueClass::Base ? 1 : 0;
    amino_acids_ += residue == ResidueClass::AminoAcid ? 1 : 0;
  }
}

Residues ResidueCount::kind() const {
  if (has_other_) return Residues::Other;
  if (letters_ == 0) return Residues::Unknown;
  if (5 * bases_ >= 4 * letters_) return Residues::Bases;
  if (amino_acids_ != 0) return Residues::AminoAcids;
  return 2 * bases_ >= letters_ ? Residues::Bases : Residues::Either;
}

ResidueCount sample_residues(std::string_view head, InputFormat format) {
  ResidueCount count;
  for (bool in_sequence = false; !head.empty() && count.letters() < kSampleResidues;) {
    count.add(residues_on(take_line(head), format, in_sequence).substr(0, kSampleResidues));
  }
  return count;
}

bool looks_like_bases(std::string_view line) {
  std::size_t letters = 0;
  std::size_t bases = 0;
  for (const unsigned char byte : line.substr(0, 1000)) {
    const ResidueClass residue = kResidueClasses[byte];
    const bool is_layout = residue == ResidueClass::Layout && byte < 0x80;
    if (residue < ResidueClass::Base && !is_layout && byte != '-' && byte != '.') return false;
    letters += residue >= ResidueClass::Base ? 1 : 0;
    bases += residue == ResidueClass::Base ? 1 : 0;
  }
  return letters != 0 && 10 * bases >= 9 * letters;
}

}  // namespace gramatrix::io
