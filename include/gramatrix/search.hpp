#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "gramatrix/grammar.hpp"
#include "gramatrix/hit.hpp"
#include "gramatrix/options.hpp"
#include "gramatrix/sequences.hpp"

/// Finds the substrings of sequences, and the walks of assembly graphs, that a grammar derives.
/// Callbacks run one at a time, in order, on any thread. One that throws ends the job.
namespace gramatrix {

/// `Auto` is both strands of DNA, unless the grammar's notation searches only one.
enum class Strands { Auto, Both, Forward, Reverse };

enum class Select {
  All,
  Longest,   ///< Drops each hit that lies inside another on its strand.
  Best,      ///< One of each group of overlapping hits: best score, then longest, then first.
  Disjoint,  ///< In the order of `Best`, each hit that overlaps no kept one on its strand.
};

/// One of `count` parts of a search, from 1. Each hit belongs to exactly one.
struct Shard {
  std::uint64_t index = 1;
  std::uint64_t count = 1;
};

struct SearchOptions {
  SequenceOptions input;
  std::uint64_t min_length = 1;
  std::uint64_t max_length = 0;  ///< 0: as long as the grammar allows.
  Strands strands = Strands::Auto;
  bool circular = false;
  bool skip_masked = false;  ///< Drops hits that include a lower-case letter.
  Select select = Select::All;
  Shard shard;
  bool with_text = false;  ///< Fills `Hit::text`.
  /// Fills `Hit::annotation`. `write_hits` then writes it too, and `HitFormat::Auto` is TSV.
  bool with_structure = false;
  /// Unless empty, the path of a self-contained web page to write about the hits.
  std::string report;

  /// Assembly graphs: the most walks to report between two ends.
  std::uint64_t max_walks = 100;
  /// Assembly graphs: the overlap of links whose file gives none. Unset: inferred.
  std::optional<std::uint64_t> overlap;

  /// Called after the last hit of each record.
  std::function<void(const SearchedRecord&)> on_record;

  RunOptions run;

  /// Covariance models: a threshold in place of each model's own. Give one at most.
  std::optional<double> min_bits;
  std::optional<double> max_evalue;
  /// Covariance models: the size behind E-values. Unset: that of all inputs, on the strands
  /// searched.
  std::optional<double> database_megabases;
  bool exhaustive = false;  ///< Covariance models: use no heuristic filter.

  /// Takes as circular each record that its file calls so, as GenBank and EMBL do.
  bool follow_topology = false;

  std::string command;  ///< For the heading of the report: how the search was asked for.
};

using HitCallback = std::function<void(std::span<const Hit>)>;

/// Delivers the hits in batches, sorted by record, start, end and strand, and returns their number.
std::uint64_t search(const Grammar& grammar, const Sequences& sequences, const HitCallback& on_hits,
                     const SearchOptions& options = {});

/// The number of hits, found without listing them where that is possible.
std::uint64_t count_hits(const Grammar& grammar, const Sequences& sequences,
                         const SearchOptions& options = {});

/// Writes the hits to `path`, whole or not at all, and returns their number. `-` is standard
/// output.
std::uint64_t write_hits(const Grammar& grammar, const Sequences& sequences,
                         const std::string& path, HitFormat format = HitFormat::Auto,
                         const SearchOptions& options = {});

/// One of several grammars. Its hits bear `name`, except that those of a model bear the model's.
struct NamedGrammar {
  std::string name;
  Grammar grammar;
};

/// As above, for several grammars in one pass over the input. Selection weighs all their hits
/// against each other, and hits of one span and strand come in the order of the grammars.
std::uint64_t search(std::span<const NamedGrammar> grammars, const Sequences& sequences,
                     const HitCallback& on_hits, const SearchOptions& options = {});
std::uint64_t count_hits(std::span<const NamedGrammar> grammars, const Sequences& sequences,
                         const SearchOptions& options = {});
std::uint64_t write_hits(std::span<const NamedGrammar> grammars, const Sequences& sequences,
                         const std::string& path, HitFormat format = HitFormat::Auto,
                         const SearchOptions& options = {});

struct CheckOptions {
  SequenceOptions input;
  RunOptions run;
};

using VerdictCallback = std::function<void(std::string_view record, bool accepted)>;

/// Tells for each record whether the grammar derives the whole of it, as written. Returns whether
/// it derives them all.
bool check(const Grammar& grammar, const Sequences& sequences,
           const VerdictCallback& on_verdict = {}, const CheckOptions& options = {});

}  // namespace gramatrix
