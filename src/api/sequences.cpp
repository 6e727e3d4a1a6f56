#include "gramatrix/sequences.hpp"

namespace gramatrix {

std::vector<std::pair<std::string, InputFormat>> input_format_names() {
  using enum InputFormat;
  return {{"auto", Auto},       {"fasta", Fasta}, {"fastq", Fastq},
          {"genbank", GenBank}, {"embl", Embl},   {"text", Text},
          {"whole", WholeText}, {"gfa", Gfa},     {"fastg", Fastg},
          {"bcalm", Bcalm},     {"sam", Sam},     {"bam", Bam},
          {"cram", Cram},       {"2bit", TwoBit}, {"stockholm", Stockholm},
          {"clustal", Clustal}, {"gff3", Gff3}};
}

Sequences& Sequences::add_file(std::string path) {
  sources_.push_back({Source::Kind::File, std::move(path)});
  return *this;
}

Sequences& Sequences::add_text(std::string text) {
  sources_.push_back({Source::Kind::Text, std::move(text)});
  return *this;
}

Sequences& Sequences::add_record(std::string name, std::string text) {
  if (sources_.empty() || sources_.back().kind != Source::Kind::Records) {
    sources_.push_back({Source::Kind::Records});
  }
  sources_.back().records.push_back({std::move(name), std::move(text)});
  return *this;
}

}  // namespace gramatrix
