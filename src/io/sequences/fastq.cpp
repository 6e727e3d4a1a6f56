#include <fmt/core.h>

#include "io/sequences/readers.hpp"

namespace gramatrix::io {
namespace {

/// Bases and qualities may each be wrapped over several lines.
class FastqReader final : public RecordReader {
 public:
  FastqReader(Input& input, const RecordOptions& options)
      : input_(input), lines_(input, options, '+'), names_(warn_at(input)) {}

  bool next_record(RecordHead& head) override {
    const char first = skip_blanks(input_);
    std::string_view line;
    if (!input_.read_line(line)) return false;
    if (first != '@') input_.fail("expected a FASTQ header, which starts with '@'");
    line.remove_prefix(1);
    names_.begin_with_header(input_, line, head);
    return true;
  }

  std::size_t read(std::span<char> out) override {
    const std::size_t got = lines_.read(out);
    names_.count(got, out.size());
    if (got < out.size()) skip_qualities();
    return got;
  }

  double fraction_done() const override { return input_.fraction_done(); }

 private:
  void skip_qualities() {
    if (input_.at_end()) {
      input_.fail(fmt::format("read '{}' has no qualities; is the file truncated?", names_.name()));
    }
    if (input_.peek().starts_with("+\n")) {
      input_.skip(2);
    } else {
      input_.skip_line();
    }
    std::uint64_t qualities = 0;
    while (qualities < names_.length() && !input_.at_end()) qualities += skip_quality_line();
    if (qualities != names_.length()) {
      input_.fail(fmt::format("read '{}' has {} bases, but its qualities are {}", names_.name(),
                              names_.length(),
                              qualities < names_.length() ? "cut short" : "not as many"));
    }
  }

  /// Returns its length without the blanks around it.
  std::uint64_t skip_quality_line() {
    std::uint64_t length = 0;
    for (skip_blanks(input_); !input_.at_end();) {
      const std::string_view text = input_.peek();
      std::string_view line = text.substr(0, text.find('\n'));
      const bool ended = line.size() < text.size();
      input_.skip(line.size() + (ended ? 1 : 0));
      while (!line.empty() && (line.back() == ' ' || line.back() == '\t')) line.remove_suffix(1);
      length += line.size();
      if (ended) break;
    }
    return length;
  }

  Input& input_;
  SequenceLines lines_;
  RecordNames names_;
};

}  // namespace

std::unique_ptr<RecordReader> fastq_reader(Input& input, const RecordOptions& options) {
  return std::make_unique<FastqReader>(input, options);
}

}  // namespace gramatrix::io
