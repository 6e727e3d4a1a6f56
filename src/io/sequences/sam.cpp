#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "io/sequences/aligned_reads.hpp"
#include "io/sequences/residues.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

/// SAM is read as text, not by htslib, so it takes every encoding and compression that other text
/// does, its faults have line numbers, and it needs no header.
class SamReader final : public AlignedReads {
 public:
  SamReader(Input& input, const Context& context)
      : AlignedReads(warn_at(input)), input_(input), memory_(context, "a line of a SAM file") {}

  bool next_record(RecordHead& head) override {
    for (std::string_view line; input_.read_line(line, &memory_);) {
      if (line.starts_with('@') || trim(line).empty()) continue;
      std::array<std::string_view, kFields> fields;
      for (std::string_view& field : fields) field = take_until(line, '\t');
      const unsigned flags = checked_flags(fields);
      if (!is_read(fields[kName], flags, fields[kBases] != "*")) continue;
      start_read(checked_name(input_, fields[kName]), flags, checked_bases(fields), head);
      return true;
    }
    return false;
  }

  double fraction_done() const override { return input_.fraction_done(); }

 private:
  static constexpr std::size_t kName = 0, kFlags = 1, kBases = 9, kQualities = 10, kFields = 11;
  using Fields = std::span<const std::string_view>;

  unsigned checked_flags(Fields fields) const {
    if (fields[kQualities].empty()) {
      input_.fail("expected the 11 fields of SAM, separated by tabs; is the file truncated?");
    }
    unsigned flags = 0;
    const auto [end, error] = std::from_chars(fields[kFlags].begin(), fields[kFlags].end(), flags);
    if (error != std::errc() || end != fields[kFlags].end()) {
      input_.fail(fmt::format("the flags '{:.20}' are not a number", fields[kFlags]));
    }
    return flags;
  }

  std::string_view checked_bases(Fields fields) const {
    const std::string_view bases = fields[kBases];
    const std::string_view qualities = trim(fields[kQualities]);
    if (qualities != "*" && qualities.size() != bases.size()) {
      input_.fail(fmt::format("read '{}' has {} bases, but {} qualities", fields[kName],
                              bases.size(), qualities.size()));
    }
    const auto is_base = [](char c) {
      return static_cast<unsigned char>((c | 0x20) - 'a') < 26 || is_sequence_mark(c);
    };
    if (!std::ranges::all_of(bases, is_base)) {
      input_.fail(fmt::format("the tenth field of read '{}' is not a sequence", fields[kName]));
    }
    return bases;
  }

  Input& input_;
  Reservation memory_;
};

}  // namespace

std::unique_ptr<RecordReader> sam_reader(Input& input, const Context& context) {
  return std::make_unique<SamReader>(input, context);
}

}  // namespace gramatrix::io
