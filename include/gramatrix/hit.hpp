#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace gramatrix {

enum class Strand : char { Forward = '+', Reverse = '-' };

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
  std::uint32_t score = 0;        ///< The cost of the match; lower is better.
  std::uint64_t walk_length = 0;  ///< A walk only: the letters that it spells, overlaps once.
  std::string_view text;          ///< As read on `strand`. Empty unless asked for.
  std::shared_ptr<const Annotation> annotation;  ///< Null unless asked for.
};

/// A record that has been searched to its end.
struct SearchedRecord {
  std::string_view name;
  std::uint64_t length = 0;
};

/// `Auto` is GAF for assembly graphs and BED otherwise.
enum class HitFormat { Auto, Bed, Gff3, Tsv, JsonLines, Fasta, Gaf };

}  // namespace gramatrix
