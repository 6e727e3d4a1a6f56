#include "io/sequences/sequence_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "gramatrix/error.hpp"
#include "io/bytes/compressor.hpp"
#include "io/sequences/format.hpp"
#include "io/sequences/readers.hpp"

namespace gramatrix::io {
namespace {

constexpr std::size_t kFileHeadBytes = 1 << 15;

constexpr std::string_view kProteinSuffixes = ".faa .pep .aa .prot .gp .gpff";
constexpr std::string_view kSequenceSuffixes =
    ".fa .fas .fasta .fna .ffn .frn .fsa .mfa .afa .fq .fastq .gb .gbk .gbff .genbank .embl .sam "
    ".bam .cram .2bit .sto .stk .sth .aln .phy .phylip .nex .nexus .msf .pir .maf .gfa .fastg";

/// Formats that a grammar of text may as well be meant to read line by line.
bool is_line_format(InputFormat format) {
  return format == InputFormat::Sam || format == InputFormat::Gff3 ||
         format == InputFormat::Stockholm || format == InputFormat::Clustal;
}

/// Whether its reader is built on `SequenceLines`, which warns of gaps at no cost to other bytes.
bool warns_of_gaps(InputFormat format) {
  return format == InputFormat::Fasta || format == InputFormat::Fastq ||
         format == InputFormat::GenBank || format == InputFormat::Embl ||
         format == InputFormat::Gff3;
}

}  // namespace

SequenceFile::SequenceFile(const Sequences::Source& source, const SequenceOptions& options,
                           Expected expected, const Context& context)
    : source_(source), options_(options), context_(context), name_("<records>") {
  if (source.kind != Sequences::Source::Kind::Records) open_bytes(expected);
  if (text_) settle_text_format(expected);
  take_sample();
}

void SequenceFile::open_bytes(Expected expected) {
  const std::string& path = source_.path_or_text;
  const bool is_file = source_.kind == Sequences::Source::Kind::File;
  name_ = !is_file ? "<text>" : path == "-" ? "<stdin>" : path;
  bytes_ = is_file ? file_stream(path, name_) : memory_stream(path);
  may_have_large_window_ = may_have_large_window(bytes_->peek(8));
  bytes_ = decompressed(std::move(bytes_), name_, context_.memory_limit());
  const InputFormat given = options_.format;
  format_ = binary_format(bytes_->peek(8));
  // As for samtools, SAM, BAM and CRAM stand for each other.
  const bool is_wanted = given == InputFormat::Auto || given == format_ ||
                         (is_aligned_reads(given) && is_aligned_reads(format_));
  if (format_ != InputFormat::Auto && is_wanted) return;
  const Warn warn = [&context = context_](std::string_view message) { context.warn(message); };
  text_.emplace(std::move(bytes_), name_, warn, Input::Nul::Allow);
  if (expected == Expected::ExactText && given == InputFormat::WholeText)
    text_->keep_carriage_returns();
  if (is_file && text_->at_end()) context_.warn(fmt::format("{}: the file is empty", name_));
}

void SequenceFile::settle_text_format(Expected expected) {
  const InputFormat given = is_aligned_reads(options_.format) ? InputFormat::Sam : options_.format;
  format_ = given;
  if (is_plain_text(given)) return;
  if (given == InputFormat::TwoBit) throw InputError(fmt::format("{}: not a 2bit file", name_));
  const std::optional<ForeignFile> foreign = foreign_text(text_->peek(kFileHeadBytes));
  format_ =
      foreign ? InputFormat::Text : detect_format(*text_, given, calls_for_sequences(expected));
  if (format_ == InputFormat::Text) return check_plain_text(expected, foreign);
  if (is_line_format(format_) && expected >= Expected::Text && given == InputFormat::Auto &&
      (options_.alphabet == Alphabet::Auto || options_.alphabet == Alphabet::Tokens) &&
      !calls_for_sequences(expected)) {
    text_->warn(
        "the grammar is not of sequences, so this is read as lines of text; --input-format "
        "chooses");
    format_ = InputFormat::Text;
    return;
  }
  text_->refuse_nul();
}

void SequenceFile::check_plain_text(Expected expected, std::optional<ForeignFile> foreign) {
  const bool has_text_alphabet =
      options_.alphabet == Alphabet::Text || options_.alphabet == Alphabet::Tokens;
  if (has_text_alphabet && options_.format == InputFormat::Auto) return;
  is_text_by_default_ = true;
  const bool is_called_for = calls_for_sequences(expected);
  if (text_->at_end() || (!is_called_for && expected != Expected::Residues)) return;
  if (!foreign) foreign = guess_non_sequence(text_->peek(kFileHeadBytes).substr(0, kFileHeadBytes));
  if (foreign && is_called_for) {
    throw InputError(
        fmt::format("{}: no sequence to search: {}. To read it as text, use --input-format text",
                    name_, describe(*foreign)));
  }
  if (has_suffix(kSequenceSuffixes) || has_suffix(kProteinSuffixes)) {
    if (options_.alphabet != Alphabet::Auto) return;
    is_text_by_default_ = false;  // One warning is enough.
    text_->warn(
        "in spite of its name this is in no format of sequences, so it is read as text, line by "
        "line and on one strand; add a FASTA header, or use --alphabet dna or --input-format text");
  }
}

void SequenceFile::take_sample() {
  if (bytes_ || format_ == InputFormat::Sam || is_assembly_graph(format_)) {
    residues_ = Residues::Bases;
    return;
  }
  ResidueCount count;
  if (!text_) {
    constexpr std::size_t kRecords = 64, kLetters = 1000;
    for (std::size_t i = 0; i < std::min(kRecords, source_.records.size()); ++i) {
      count.add(std::string_view(source_.records[i].text).substr(0, kLetters));
    }
  } else if (is_plain_text(format_)) {
    std::string_view head = text_->peek(1000);
    residues_ = looks_like_bases(take_line(head)) ? Residues::Bases : Residues::Other;
    return;
  } else {
    // Annotation may come first, in any amount. Only of an alignment is it likely to hide protein.
    const std::size_t most =
        format_ == InputFormat::Stockholm ? kFileHeadBytes << 8 : kFileHeadBytes;
    for (std::size_t bytes = kFileHeadBytes; count.letters() == 0 && bytes <= most; bytes *= 4) {
      count = sample_residues(text_->peek(bytes), format_);
    }
  }
  residues_ = count.kind();
  constexpr std::size_t kShortPeptide = 30;
  const bool could_be_protein = residues_ == Residues::Either ||
                                (residues_ == Residues::Bases && count.letters() < kShortPeptide);
  if (could_be_protein && has_suffix(kProteinSuffixes)) residues_ = Residues::AminoAcids;
}

bool SequenceFile::has_suffix(std::string_view suffixes) const {
  if (source_.kind != Sequences::Source::Kind::File) return false;
  const std::string name = lower_case(without_compression_suffix(name_));
  while (!suffixes.empty()) {
    if (name.ends_with(take_word(suffixes))) return true;
  }
  return false;
}

bool SequenceFile::calls_for_sequences(Expected expected) const {
  if (options_.format != InputFormat::Auto) return true;
  if (options_.alphabet == Alphabet::Text || options_.alphabet == Alphabet::Tokens) return false;
  return options_.alphabet != Alphabet::Auto || expected == Expected::Bases ||
         has_suffix(kSequenceSuffixes) || has_suffix(kProteinSuffixes);
}

bool SequenceFile::is_light() const {
  const bool streams = format_ == InputFormat::Fasta || format_ == InputFormat::Fastq ||
                       format_ == InputFormat::GenBank || format_ == InputFormat::Embl ||
                       is_plain_text(format_);
  return streams && !may_have_large_window_;
}

std::unique_ptr<RecordReader> SequenceFile::records(Alphabet alphabet) {
  if (is_assembly_graph(format_)) {
    throw InputError(fmt::format("{}: this is an assembly graph, which only search takes", name_));
  }
  std::unique_ptr<RecordReader> reader = records_with_gaps({alphabet, options_.drop_gaps});
  if (options_.drop_gaps) return without_gaps(std::move(reader));
  const bool has_residues = alphabet == Alphabet::Dna || alphabet == Alphabet::Protein;
  if (bytes_ || !has_residues || (text_ && warns_of_gaps(format_))) return reader;
  return warning_of_gaps(std::move(reader), warn_about(name_, context_));
}

std::unique_ptr<RecordReader> SequenceFile::records_with_gaps(const RecordOptions& options) {
  if (text_) return read_records(*text_, format_, options, context_);
  if (!bytes_) return read_records(source_.records);
  if (format_ == InputFormat::TwoBit) return two_bit_reader(*bytes_, name_, context_);
  return bam_reader(*bytes_, name_, options_.reference, context_);
}

}  // namespace gramatrix::io
