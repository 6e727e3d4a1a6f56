#pragma once

#include <string>
#include <utility>
#include <vector>

#include "gramatrix/options.hpp"

namespace gramatrix {

/// `Text` has a record a line, and `WholeText` is one record. `Gfa`, `Fastg` and `Bcalm` are
/// assembly graphs. Of `Gff3`, the `##FASTA` section is read.
enum class InputFormat {
  Auto,
  Fasta,
  Fastq,
  GenBank,
  Embl,
  Text,
  WholeText,
  Gfa,
  Fastg,
  Bcalm,
  Sam,
  Bam,
  Cram,
  TwoBit,
  Stockholm,
  Clustal,
  Gff3
};

/// What an ambiguous base in the input, such as N, matches. `Auto` is as the grammar's notation
/// has it, which for YARD is `Wildcard`.
enum class Ambiguous {
  Auto,
  Wildcard,  ///< Only `.`
  Match,     ///< Each terminal that it could be.
};

/// How to read sequences.
struct SequenceOptions {
  InputFormat format = InputFormat::Auto;
  Alphabet alphabet = Alphabet::Auto;
  Ambiguous ambiguous = Ambiguous::Auto;
  /// Leaves out the gaps of an alignment (`-`, `.` and `~`). Positions then count residues.
  bool drop_gaps = false;
  /// The FASTA file that CRAM input was compressed against. Empty: the local file that its header
  /// names, if any.
  std::string reference;
};

/// The names of the formats, as `--input-format` takes them.
std::vector<std::pair<std::string, InputFormat>> input_format_names();

struct Record {
  std::string name;
  std::string text;
};

/// The input of a job: files and data in memory, in the order added. Files are opened by the job.
class Sequences {
 public:
  struct Source {
    enum class Kind { File, Text, Records };
    Kind kind = Kind::File;
    std::string path_or_text;
    std::vector<Record> records;
  };

  /// `-` is standard input.
  Sequences& add_file(std::string path);

  /// What a file would hold, in any format.
  Sequences& add_text(std::string text);

  /// Each byte of `text` is part of the sequence. The alphabet is chosen as for FASTA.
  Sequences& add_record(std::string name, std::string text);

  const std::vector<Source>& sources() const { return sources_; }

 private:
  std::vector<Source> sources_;
};

}  // namespace gramatrix
