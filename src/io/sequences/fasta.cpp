#include <optional>

#include "io/sequences/readers.hpp"

namespace gramatrix::io {
namespace {

class FastaReader final : public RecordReader {
 public:
  FastaReader(Input& input, Alphabet alphabet, std::optional<RecordHead> entered = {})
      : input_(input),
        lines_(input, alphabet, '>'),
        names_(input, entered ? entered->number : 0),
        entered_(entered) {}

  bool next_record(RecordHead& head) override {
    if (entered_) {
      names_.begin(entered_->name, head);
      head.position = entered_->position;
      entered_.reset();
      return true;
    }
    const char first = skip_blanks(input_);
    std::string_view line;
    if (!input_.read_line(line)) return false;
    if (first != '>') input_.fail("expected a FASTA header, which starts with '>'");
    line.remove_prefix(1);
    names_.begin(take_word(line), head);
    return true;
  }

  std::size_t read(std::span<char> out) override {
    const std::size_t got = lines_.read(out);
    names_.count(got, out.size());
    return got;
  }

  double fraction_done() const override { return input_.fraction_done(); }

 private:
  Input& input_;
  SequenceLines lines_;
  RecordNames names_;
  std::optional<RecordHead> entered_;
};

}  // namespace

std::unique_ptr<RecordReader> fasta_reader(Input& input, Alphabet alphabet) {
  return std::make_unique<FastaReader>(input, alphabet);
}

std::unique_ptr<RecordReader> resume_fasta(Input& input, Alphabet alphabet, RecordHead current) {
  return std::make_unique<FastaReader>(input, alphabet, current);
}

}  // namespace gramatrix::io
