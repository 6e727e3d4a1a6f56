#include "io/hits/tblout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace gramatrix::io {
namespace {

constexpr std::string_view kColumns =
    "{:<20} {:<9} {:<20} {:<9} {:>3} {:>8} {:>8} {:>8} {:>8} {:>6} {:>5} {:>4} {:>4} {:>5} {:>6} "
    "{:>9} {:<3} {}\n";

/// Blanks part the columns, so none may hold one or be empty.
std::string word(std::string_view text) {
  std::string result(text.empty() ? "-" : text);
  std::ranges::replace_if(
      result, [](unsigned char c) { return c <= ' '; }, '_');
  return result;
}

}  // namespace

std::string tblout_header() {
  return fmt::format(kColumns, "#target name", "accession", "query name", "accession", "mdl",
                     "mdl from", "mdl to", "seq from", "seq to", "strand", "trunc", "pass", "gc",
                     "bias", "score", "E-value", "inc", "description of target");
}

void append_tblout_row(const Hit& hit, std::string& out) {
  constexpr std::array kTruncations = {"no", "5'", "3'", "5'&3'"};
  const ModelMatch& match = hit.annotation->model.value();
  const int truncation = (match.truncated_5 ? 1 : 0) + (match.truncated_3 ? 2 : 0);
  const bool forward = hit.strand == Strand::Forward;
  fmt::format_to(std::back_inserter(out), kColumns, word(hit.record), "-", word(hit.motif),
                 word(match.accession), "cm", match.from, match.to,
                 forward ? hit.start + 1 : hit.end, forward ? hit.end : hit.start + 1,
                 static_cast<char>(hit.strand), kTruncations[truncation], truncation + 1,
                 fmt::format("{:.2f}", match.gc), fmt::format("{:.1f}", match.bias),
                 fmt::format("{:.1f}", hit.real_score), fmt::format("{:.2g}", hit.evalue),
                 match.significant ? "!" : "?", "-");
}

}  // namespace gramatrix::io
