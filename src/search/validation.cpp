#include "search/validation.hpp"

#include <fmt/core.h>

#include "gramatrix/error.hpp"
#include "io/sequences/format.hpp"

namespace gramatrix::searching {

void validate(const SearchOptions& options, bool has_models) {
  if (options.max_length != 0 && options.min_length > options.max_length) {
    throw InputError(fmt::format("--min-len {} is more than --max-len {}", options.min_length,
                                 options.max_length));
  }
  if (options.shard.index == 0 || options.shard.index > options.shard.count) {
    throw InputError(fmt::format("there is no shard {0}/{1}: they run from 1/{1} to {1}/{1}",
                                 options.shard.index, options.shard.count));
  }
  if (options.min_bits && options.max_evalue) {
    throw InputError("give --min-bits or --max-evalue, not both");
  }
  if (options.max_evalue.value_or(1) <= 0 || options.database_megabases.value_or(1) <= 0) {
    throw InputError("--max-evalue and --db-size take a number above 0");
  }
  if (!has_models && (options.min_bits || options.max_evalue || options.database_megabases ||
                      options.exhaustive)) {
    throw InputError(
        "--min-bits, --max-evalue, --db-size and --exhaustive are for covariance models; for "
        "another grammar, --max-cost is the threshold, and the search is always exhaustive");
  }
}

void validate_for_graph(const SearchOptions& options, OpenSource& source) {
  const auto refuse_if = [&](bool condition, std::string_view reason) {
    if (condition) throw InputError(fmt::format("{}: {}", source.input().name(), reason));
  };
  refuse_if(source.alphabet() != Alphabet::Dna,
            "an assembly graph holds DNA, so it takes no other --alphabet, and each terminal of "
            "the grammar must be a nucleotide code");
  refuse_if(options.circular,
            "--circular does not apply to an assembly graph, whose links state its cycles");
  refuse_if(options.select == Select::Longest,
            "--select longest does not apply to an assembly graph, where a hit may lie inside "
            "another on one walk and not on the next; use --select best");
  refuse_if(options.select != Select::All && options.shard.count > 1,
            "--select needs the whole assembly graph, so it cannot be used with --shard");
  refuse_if(options.max_walks == 0, "--max-walks must be at least 1");
}

HitFormat format_for(HitFormat asked, const SearchOptions& options, bool has_models) {
  if (asked == HitFormat::Tblout && !has_models) {
    throw InputError("--format tblout is for covariance models alone");
  }
  if (!options.with_structure) return asked;
  if (asked == HitFormat::Bed || asked == HitFormat::Gaf || asked == HitFormat::Tblout ||
      asked == HitFormat::RnaMotif) {
    throw InputError("--structure needs --format tsv, jsonl, gff3 or fasta");
  }
  return asked == HitFormat::Auto ? HitFormat::Tsv : asked;
}

HitFormat format_for(HitFormat asked, OpenSource& source) {
  const bool is_graph = io::is_assembly_graph(source.format());
  if (asked == HitFormat::Auto) return is_graph ? HitFormat::Gaf : HitFormat::Bed;
  if (is_graph && (asked == HitFormat::Bed || asked == HitFormat::Gff3)) {
    throw InputError(
        fmt::format("{}: hits in an assembly graph are walks, which BED and GFF3 cannot hold; "
                    "use --format gaf, fasta, tsv or jsonl",
                    source.input().name()));
  }
  if (!is_graph && asked == HitFormat::Gaf) {
    throw InputError(
        "GAF holds walks, so every input must be an assembly graph; use --format tsv for both "
        "kinds");
  }
  return asked;
}

}  // namespace gramatrix::searching
