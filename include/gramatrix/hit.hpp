#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gramatrix {

enum class Strand : char { Forward = '+', Reverse = '-' };

/// How a hit lies on a covariance model.
struct ModelMatch {
  std::string accession;
  std::uint32_t from = 0;  ///< The first and last consensus column, from 1.
  std::uint32_t to = 0;
  bool truncated_5 = false;  ///< The end of the record cuts off the model's 5' end.
  bool truncated_3 = false;
  bool significant = true;  ///< It reaches the model's `GA` score, or else an E-value of 0.01.
  double bias = 0;          ///< The bits taken off for biased composition.
  double gc = 0;            ///< The share of G and C in the hit.
};

/// How a hit matches.
struct Annotation {
  /// A stretch of the hit's text, 0-based and half-open.
  struct Part {
    std::string name;
    std::uint64_t start = 0;
    std::uint64_t end = 0;
  };
  std::string structure;  ///< Dot-bracket, a character for each letter.
  std::vector<Part> parts;
  std::optional<ModelMatch> model;
};

/// A match. Its views last only as long as the call that delivers it.
struct Hit {
  /// The record's name or, in an assembly graph, the walk as GAF writes it: `>a<b`.
  std::string_view record;
  /// From 0, over all inputs. For a walk, that of its first segment.
  std::uint64_t record_number = 0;
  /// In letters, 0-based, half-open, on the forward strand. Across the origin of a circular
  /// record, `end` is past its length.
  std::uint64_t start = 0;
  std::uint64_t end = 0;
  Strand strand = Strand::Forward;
  /// A walk only: more than `max_walks` walks match between this hit's two ends.
  bool more_walks = false;
  std::uint32_t score = 0;        ///< `real_score`, rounded, and 0 if that is negative.
  std::uint64_t walk_length = 0;  ///< A walk only: the letters that it spells, overlaps once.
  std::string_view text;          ///< As read on `strand`. Empty unless asked for.
  std::shared_ptr<const Annotation> annotation;  ///< Null unless asked for, or of a model.
  /// The start rule, the model, or the name given to the grammar. It lasts as long as the search.
  std::string_view motif;
  /// The least cost of the match; or the bits of a covariance model, or what a descriptor's `score`
  /// section gives, of which more is better.
  double real_score = 0;
  bool higher_is_better = false;
  double evalue = std::numeric_limits<double>::quiet_NaN();  ///< A covariance model only.
};

/// A record that has been searched to its end.
struct SearchedRecord {
  std::string_view name;
  std::uint64_t length = 0;
  bool circular = false;
};

/// `Auto` is GAF for assembly graphs and BED otherwise.
enum class HitFormat { Auto, Bed, Gff3, Tsv, JsonLines, Fasta, Gaf, Tblout, RnaMotif };

}  // namespace gramatrix
