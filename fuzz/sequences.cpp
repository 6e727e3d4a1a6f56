#include <unistd.h>

#include <fstream>

#include "io/assembly/readers.hpp"
#include "io/sequences/fasta_index.hpp"
#include "io/sequences/format.hpp"
#include "io/sequences/sequence_file.hpp"
#include "targets.hpp"

namespace gramatrix::fuzz {
namespace {

io::Input input_of(std::string_view data) {
  return io::Input::from_text(data, "<fuzz>", ignore_warning);
}

void fuzz_text(std::string_view data) {
  const std::string text = input_of(data).read_all(kMemory / 16);
  require(text.find('\r') == std::string::npos, "decoded text has no carriage return");
  io::Input lines = input_of(data);
  std::string joined;
  for (std::string_view line; lines.read_line(line);) joined.append(line).push_back('\n');
  require(joined == text || joined == text + "\n", "the lines make up the text");
}

void read_to_end(io::RecordReader& reader) {
  for (io::RecordHead head; reader.next_record(head);) {
    // A small buffer puts its borders everywhere.
    for (char block[7]; reader.read(block) == sizeof block;) continue;
  }
}

/// Sequence files and assembly graphs. `format` may be `Auto`.
void fuzz_sequences(std::string_view data, InputFormat format) {
  const Context context({.threads = 1, .max_memory = kMemory, .on_warning = ignore_warning});
  const Sequences::Source source{Sequences::Source::Kind::Text, std::string(data)};
  const SequenceOptions options{.format = format, .drop_gaps = data.size() % 3 == 0};
  const bool is_text = data.size() % 4 == 0;
  io::SequenceFile file(source, options, is_text ? io::Expected::Text : io::Expected::Bases,
                        context);
  if (io::is_assembly_graph(file.format())) {
    io::read_assembly_graph(file.text(), file.format(), {}, context);
    return;
  }
  read_to_end(*file.records(is_text ? Alphabet::Text : Alphabet::Dna));
}

/// The data is the `.fai` of a fixed FASTA file, in the working directory.
void fuzz_fasta_index(std::string_view data) {
  static const std::string path = "indexed-" + std::to_string(getpid()) + ".fa";
  std::ofstream(path) << ">a\nACGT\nAC\n>b\nGGGG\n";
  std::ofstream(path + ".fai") << data;
  const auto index = io::FastaIndex::find(path, ignore_warning);
  if (!index || index->entries().empty()) return;
  const std::size_t last = index->entries().size() - 1;
  read_to_end(
      *index->read_from(last, index->entries()[last].length / 2, Alphabet::Dna, ignore_warning));
}

}  // namespace

Targets sequence_targets() {
  const auto in = [](InputFormat format) -> Target {
    return [=](std::string_view data) { fuzz_sequences(data, format); };
  };
  return {{"text", fuzz_text},
          {"fai", fuzz_fasta_index},
          {"sequences", in(InputFormat::Auto)},
          {"sam", in(InputFormat::Sam)},
          {"bam", in(InputFormat::Bam)},
          {"cram", in(InputFormat::Cram)},
          {"2bit", in(InputFormat::TwoBit)},
          {"stockholm", in(InputFormat::Stockholm)},
          {"clustal", in(InputFormat::Clustal)},
          {"gff3", in(InputFormat::Gff3)},
          {"gfa", in(InputFormat::Gfa)},
          {"fastg", in(InputFormat::Fastg)},
          {"bcalm", in(InputFormat::Bcalm)}};
}

}  // namespace gramatrix::fuzz
