#include <fmt/core.h>

#include "io/sequences/readers.hpp"

namespace gramatrix::io {
namespace {

/// GenBank and EMBL entries. Each is named as in its database's FASTA: accession and version.
class FlatFileReader final : public RecordReader {
 public:
  FlatFileReader(Input& input, Alphabet alphabet)
      : input_(input), lines_(input, alphabet, '/'), names_(input) {}

  bool next_record(RecordHead& head) override {
    std::string_view line;
    if (skip_blanks(input_) == '\0' || !input_.read_line(line)) return false;
    std::string name = name_on_first_line(line);
    const std::size_t indent = 4;  // Keywords stand further left than the text that they head.
    while (!input_.peek(2).starts_with("//")) {
      if (!input_.read_line(line)) fail_truncated(name);
      if (line.find_first_not_of(' ') > indent) continue;
      const std::string_view keyword = take_word(line);
      if (keyword == "ORIGIN" || keyword == "SQ") break;
      const std::string_view version = keyword == "VERSION" ? take_word(line) : "";
      if (version.size() > 1) name = version;
    }
    names_.begin(name, head);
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

  [[noreturn]] void fail_truncated(const std::string& name) const {
    input_.fail(fmt::format("entry '{}' does not end with '//'; is the file truncated?", name));
  }

  Input& input_;
  SequenceLines lines_;
  RecordNames names_;
};

}  // namespace

std::unique_ptr<RecordReader> flat_file_reader(Input& input, Alphabet alphabet) {
  return std::make_unique<FlatFileReader>(input, alphabet);
}

}  // namespace gramatrix::io
