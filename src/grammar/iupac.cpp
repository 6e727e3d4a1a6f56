#include "grammar/iupac.hpp"

#include <algorithm>
#include <array>

namespace gramatrix::grammar {
namespace {

constexpr std::array<char, 256> complement_table(char partner_of_a) {
  std::array<char, 256> table{};
  for (char32_t byte = 0; byte < 256; ++byte) {
    const char code = kIupacCodes[complement_bases(bases_of(byte))];
    const auto lower_case = static_cast<char>(byte & 0x20);
    table[byte] =
        static_cast<char>(code == '-' ? byte : (code == 'T' ? partner_of_a : code) | lower_case);
  }
  return table;
}

constexpr std::array<char, 256> kDnaComplements = complement_table('T');
constexpr std::array<char, 256> kRnaComplements = complement_table('U');

}  // namespace

const char* complements_for(std::string_view bases) {
  const bool is_rna =
      bases.find('U') != std::string_view::npos || bases.find('u') != std::string_view::npos;
  return (is_rna ? kRnaComplements : kDnaComplements).data();
}

void append_reverse_complement(std::string& out, std::string_view bases) {
  const char* complements = complements_for(bases);
  out.resize(out.size() + bases.size());
  std::ranges::transform(bases, out.rbegin(),
                         [&](unsigned char base) { return complements[base]; });
}

}  // namespace gramatrix::grammar
