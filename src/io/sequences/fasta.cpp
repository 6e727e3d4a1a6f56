#include <fmt/core.h>

#include <optional>

#include "io/sequences/readers.hpp"
#include "io/sequences/residues.hpp"

namespace gramatrix::io {
namespace {

class FastaReader final : public RecordReader {
 public:
  FastaReader(Input& input, const RecordOptions& options, std::optional<RecordHead> entered = {})
      : input_(input),
        lines_(input, options, '>'),
        names_(warn_at(input), entered ? entered->number : 0),
        entered_(entered),
        records_to_check_(options.alphabet == Alphabet::Dna ? kMostCheckedRecords : 0) {}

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
    names_.begin_with_header(input_, line, head);
    head.circular = says_circular(line);
    return true;
  }

  std::size_t read(std::span<char> out) override {
    std::size_t wanted = 0, got = 0;
    // The first letters are read apart, so that a warning has their line.
    if (records_to_check_ != 0 && names_.length() == 0) {
      wanted = std::min(out.size(), kCheckedResidues);
      got = lines_.read(out.first(wanted));
      check_residues({out.data(), got});
    }
    if (got == wanted) got += lines_.read(out.subspan(got));
    names_.count(got, out.size());
    return got;
  }

  double fraction_done() const override { return input_.fraction_done(); }

 private:
  /// The alphabet was chosen from the start of the file, and a later record may differ.
  void check_residues(std::string_view text) {
    --records_to_check_;
    if (!starts_like_protein(text)) return;
    records_to_check_ = 0;
    input_.warn(fmt::format(
        "record '{}' looks like protein but is read as DNA; if so, use --alphabet protein",
        names_.name()));
  }

  Input& input_;
  SequenceLines lines_;
  RecordNames names_;
  std::optional<RecordHead> entered_;
  unsigned records_to_check_;
};

}  // namespace

bool says_circular(std::string_view description) {
  if (!contains(description, "ircular")) return false;
  const std::string text = lower_case(description);
  return contains(text, "topology=circular") || contains(text, " circular=true") ||
         contains(text, " circular=y") || contains(text, "[circular=true");
}

bool starts_like_protein(std::string_view text) {
  ResidueCount count;
  count.add(text.substr(0, kCheckedResidues));
  return count.kind() == Residues::AminoAcids;
}

std::unique_ptr<RecordReader> fasta_reader(Input& input, const RecordOptions& options) {
  return std::make_unique<FastaReader>(input, options);
}

std::unique_ptr<RecordReader> resume_fasta(Input& input, Alphabet alphabet, RecordHead current) {
  return std::make_unique<FastaReader>(input, RecordOptions{alphabet}, current);
}

}  // namespace gramatrix::io
