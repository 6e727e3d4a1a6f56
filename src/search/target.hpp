#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "assembly/graph.hpp"
#include "gramatrix/search.hpp"
#include "io/sequences/records.hpp"
#include "plan/compiled_grammar.hpp"
#include "search/batch.hpp"
#include "search/destination.hpp"
#include "support/context.hpp"

/// A search has four stages. A `Target` does the first two: it finds candidates, and derives them
/// to give hits. Each hit carries all that is known of it, so any stage may drop one. The job then
/// selects and writes, in the same way for every kind of grammar.
namespace gramatrix::searching {

/// One grammar of a search.
struct Motif {
  const plan::CompiledGrammar* grammar = nullptr;
  std::string name;  ///< For `Hit::motif`.
};

/// What a target is made for. All that it refers to outlives the target.
struct TargetJob {
  const SearchOptions& options;
  const Context& context;
  Alphabet alphabet = Alphabet::Dna;
  bool whole_records = false;  ///< A hit is a whole record, as for `check`.
  bool on_walks = false;       ///< Only `search_walks` will be called.

  // What the later stages read. A target may leave out the rest.
  bool with_text = false;
  bool with_scores = false;
  bool with_structure = false;
  HitFormat format = HitFormat::Auto;  ///< `Auto` unless hits are written.

  /// The letters of one strand of all inputs, whatever the shard. Set if there are covariance
  /// models and no `options.database_megabases`.
  std::uint64_t input_letters = 0;
};

/// One thread's scratch memory for a plan.
class BatchScanner {
 public:
  virtual ~BatchScanner() = default;

  /// For each piece in turn, gives `sink` its hits, by start, end and strand, and then calls
  /// `end_piece`.
  virtual void scan(const Batch& batch, HitSink& sink) = 0;

  /// The number of hits. Override it to count without listing.
  virtual std::uint64_t count(const Batch& batch);
};

/// Tells `sink` of the end of a record, if the piece has one.
void end_piece(const Batch& batch, std::size_t piece, HitSink& sink);

/// A way to search batches. Immutable, and shared by threads.
class Plan {
 public:
  virtual ~Plan() = default;
  virtual std::unique_ptr<BatchScanner> scanner() const = 0;

  /// The bytes that a scanner needs. A batch that needs many is searched while no other is.
  virtual std::uint64_t memory_for(BatchSize /*batch*/) const { return 0; }
};

/// What is known of the input when a batch is to be planned.
struct Outlook {
  std::uint64_t longest_hit = 0;     ///< That the records of the batch have room for.
  std::uint64_t longest_piece = 0;   ///< In letters.
  std::string_view record;           ///< The name of that piece.
  std::uint64_t letters = 0;         ///< Of the whole input, roughly.
  std::uint64_t longest_record = 0;  ///< Roughly.
  std::string_view text;             ///< Of the batch.
};

/// An assembly graph to search.
struct WalkSearch {
  const assembly::Graph& graph;
  const std::string& name;     ///< Of its file.
  std::uint64_t first_record;  ///< The `Hit::record_number` of its first segment.
  Destination destination;
  std::function<void(double)> progress;
};

/// What a search looks for, in one alphabet.
class Target {
 public:
  /// How to cut records for it.
  struct Shape {
    std::uint64_t min_length = 1;
    std::uint32_t max_length = grammar::kUnbounded;
    std::uint32_t flank = 0;  ///< The letters on each side of a hit that have a say in it.
    /// The text for one thread at a time. By default it stays in a core's own cache.
    std::size_t batch_bytes = 1 << 17;
    /// One hit has a say in the next, so the target reads whole records by itself.
    bool in_order = false;
  };

  virtual ~Target() = default;

  const Shape& shape() const { return shape_; }
  std::uint32_t max_length() const { return shape_.max_length; }
  bool bounded() const { return shape_.max_length != grammar::kUnbounded; }

  /// Called for each batch, by one thread at a time. Scanners last as long as it returns the same
  /// plan. Throws a LimitError, with advice, if the batch cannot be searched.
  virtual std::shared_ptr<const Plan> plan_for(const Outlook& outlook) = 0;

  /// Takes the place of `plan_for` if the shape is `in_order`. Records are numbered from
  /// `first_record`. Returns the number of hits.
  virtual std::uint64_t search_in_order(io::RecordReader& /*records*/,
                                        std::uint64_t /*first_record*/,
                                        Destination /*destination*/) {
    return 0;
  }

  /// For an unbounded target that has a plan: whether no hit can contain all of `text`, so that a
  /// record may be cut there.
  virtual bool may_cut_at(std::string_view /*text*/) const { return false; }

  /// Delivers the hits of the job's shard and strands, by first node, start and length, and
  /// returns their number.
  virtual std::uint64_t search_walks(const WalkSearch& search) = 0;

 protected:
  Shape shape_;
};

/// `motifs` and `job` must outlive the target.
std::unique_ptr<Target> make_target(std::span<const Motif> motifs, const TargetJob& job);

/// The strands to search, forward first. A walk is spelt forwards, so for walks it is that alone.
std::vector<Strand> strands_to_search(const grammar::SearchDefaults& defaults,
                                      const TargetJob& job);

}  // namespace gramatrix::searching
