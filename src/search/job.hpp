#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "io/report/html_report.hpp"
#include "search/feed.hpp"
#include "search/shards.hpp"
#include "search/source.hpp"
#include "search/target.hpp"

/// Everything between the inputs of a search and the engines.
namespace gramatrix::searching {

/// One search or check, over any number of inputs. Call one of `count`, `deliver` and `write`,
/// once. Each returns the number of hits.
class Job {
 public:
  enum class Kind {
    Search,
    NamedSearch,  ///< Every output format names the motif of each hit.
    Check,        ///< A hit is a whole record.
  };

  /// The grammars, `sequences` and `options` must outlive the job.
  Job(Kind kind, std::vector<Motif> motifs, const Sequences& sequences,
      const SearchOptions& options);

  std::uint64_t count();
  std::uint64_t deliver(HitSink& sink);
  std::uint64_t write(Output& output, HitFormat format);

 private:
  /// A target, with the job that it refers to.
  struct Search {
    TargetJob job;
    std::unique_ptr<Target> target;
    std::unique_ptr<SharedTarget> shared;
  };

  void search_all(Destination destination);
  std::unique_ptr<OpenSource> open(std::size_t index);
  void require_one_alphabet(const OpenSource& source) const;
  bool takes_batches(const OpenSource& source);
  /// Searches the inputs from `first` on that take batches, and returns the number of the next.
  std::size_t search_batches(std::size_t first, Destination destination);
  std::unique_ptr<Feed> open_feed(std::size_t index);
  void search_in_order(std::size_t index, OpenSource& source, Destination destination);
  /// The stages after `search`, which returns the number of its hits.
  void select_and_write(Destination destination,
                        const std::function<std::uint64_t(Destination)>& search);
  void search_graph(std::size_t index, OpenSource& source, Destination destination);
  /// Whether `source` is searched along its walks.
  bool is_graph(const OpenSource& source) const;
  bool has_models() const;
  std::function<void(double)> progress_of(std::size_t index) const;
  Search& search_for(Alphabet alphabet, bool on_walks);

  Kind kind_;
  std::vector<Motif> motifs_;
  std::optional<grammar::Rules> all_terminals_;  ///< Of several motifs.
  const grammar::Rules& rules_;                  ///< They decide the alphabet of each input.
  const Sequences* sequences_;
  std::optional<Sequences> rereadable_;
  const SearchOptions& options_;
  Context context_;
  Reservation piped_memory_;
  TargetJob needs_;
  std::optional<Shards> shards_;
  std::optional<io::HtmlReport> report_;
  std::map<std::pair<Alphabet, bool>, Search> searches_;
  std::function<void(std::size_t, OpenSource&)> on_open_;
  std::unique_ptr<OpenSource> waiting_;  ///< The next input, if it is open already.
  std::uint64_t records_ = 0;
  std::uint64_t hits_ = 0;
};

}  // namespace gramatrix::searching
