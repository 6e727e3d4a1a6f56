#include <fmt/core.h>

#include "io/sequences/readers.hpp"

namespace gramatrix::io {
namespace {

/// GenBank and EMBL entries. Each is named as in its database's FASTA: accession and version.
class FlatFileReader final : public RecordReader {
 public:
  FlatFileReader(Input& input, const RecordOptions& options)
      : input_(input), lines_(input, options, '/'), names_(warn_at(input)) {}

  bool next_record(RecordHead& head) override {
    std::string_view line;
    if (skip_blanks(input_) == '\0' || !input_.read_line(line)) return false;
    std::string name = name_on_first_line(line);
    const bool circular = says_circular(line);
    bool lists_parts = false;
    const std::size_t indent = 4;  // Keywords stand further left than the text that they head.
    while (!input_.peek(2).starts_with("//")) {
      if (!input_.read_line(line)) fail_truncated(name);
      if (line.find_first_not_of(' ') > indent) continue;
      const std::string_view keyword = take_word(line);
      if (keyword == "ORIGIN" || keyword == "SQ") break;
      lists_parts = lists_parts ||
                    contains(" CONTIG CO WGS WGS_SCAFLD TSA TLS ", fmt::format(" {} ", keyword));
      const std::string_view version = keyword == "VERSION" ? take_word(line) : "";
      if (version.size() > 1) name = version;
    }
    if (lists_parts && skip_blanks(input_) == '/') {
      input_.fail(
          fmt::format("entry '{}' only refers to contigs, and holds no sequence; download it with "
                      "its parts (at NCBI, \"GenBank (full)\") or as FASTA",
                      name));
    }
    names_.begin(checked_name(input_, name), head);
    head.circular = circular;
    return true;
  }

  std::size_t read(std::span<char> out) override {
    const std::size_t got = lines_.read(out);
    names_.count(got, out.size());
    if (got < out.size() && input_.skip_line() == 0) fail_truncated(names_.name());
    return got;
  }

  double fraction_done() const override { return input_.fraction_done(); }

 private:
  /// The topology follows the keyword and the name, as a word of its own.
  static bool says_circular(std::string_view line) {
    take_word(line);
    take_word(line);
    return contains(line, " circular") || contains(line, "\tcircular");
  }

  /// `LOCUS name ...` or `ID name; SV version; ...`
  std::string name_on_first_line(std::string_view line) const {
    const std::string_view keyword = take_word(line);
    if (keyword != "LOCUS" && keyword != "ID")
      input_.fail("expected LOCUS or ID to start an entry");
    const auto field = [&] {
      const std::string_view word = take_word(line);
      return word.substr(0, word.find(';'));
    };
    const std::string_view name = field();
    return field() == "SV" ? fmt::format("{}.{}", name, field()) : std::string(name);
  }

  [[noreturn]] void fail_truncated(std::string_view name) const {
    input_.fail(fmt::format("entry '{}' does not end with '//'; is the file truncated?", name));
  }

  Input& input_;
  SequenceLines lines_;
  RecordNames names_;
};

}  // namespace

std::unique_ptr<RecordReader> flat_file_reader(Input& input, const RecordOptions& options) {
  return std::make_unique<FlatFileReader>(input, options);
}

}  // namespace gramatrix::io
