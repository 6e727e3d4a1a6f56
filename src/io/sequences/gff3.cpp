#include <charconv>
#include <string>

#include "io/sequences/readers.hpp"
#include "support/name_table.hpp"

namespace gramatrix::io {
namespace {

std::string without_percent_codes(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    unsigned char byte = text[at];
    const char* digits = text.data() + at + 1;
    if (byte == '%' && at + 2 < text.size()) {
      unsigned char coded = 0;
      if (std::from_chars(digits, digits + 2, coded, 16).ptr == digits + 2) {
        byte = coded;
        at += 2;
      }
    }
    plain += static_cast<char>(byte);
  }
  return plain;
}

/// The FASTA at the end of a GFF3 file. Of the features, only `Is_circular` counts.
class Gff3Reader final : public RecordReader {
 public:
  Gff3Reader(Input& input, const RecordOptions& options, const Context& context)
      : memory_(context, "the names of the circular records"),
        fasta_(fasta_reader(input, options)) {
    // The standard lets a header alone start the section, without ##FASTA.
    for (std::string_view line; skip_blanks(input) != '>';) {
      context.poll();
      if (!input.read_line(line)) {
        input.fail(
            "this GFF3 file has no ##FASTA section, so it holds no sequence; search the FASTA file "
            "that it annotates, or its lines with --input-format text");
      }
      if (!contains(line, "Is_circular=true") || line.starts_with('#')) continue;
      circular_.add(without_percent_codes(take_until(line, '\t')));
      memory_.resize(circular_.bytes());
    }
  }

  bool next_record(RecordHead& head) override {
    if (!fasta_->next_record(head)) return false;
    head.circular = head.circular || circular_.find(head.name).has_value();
    return true;
  }

  std::size_t read(std::span<char> out) override { return fasta_->read(out); }
  double fraction_done() const override { return fasta_->fraction_done(); }

 private:
  Reservation memory_;
  NameTable circular_;
  std::unique_ptr<RecordReader> fasta_;
};

}  // namespace

std::unique_ptr<RecordReader> gff3_reader(Input& input, const RecordOptions& options,
                                          const Context& context) {
  return std::make_unique<Gff3Reader>(input, options, context);
}

}  // namespace gramatrix::io
