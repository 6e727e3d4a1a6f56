#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "io/report/html_report.hpp"
#include "search/pipeline.hpp"
#include "search/shards.hpp"

/// Everything between the inputs of a search and the engines.
namespace gramatrix::searching {

/// One search or check, over any number of inputs.
class Job {
 public:
  /// All must outlive the job. With `whole_records`, a hit is a whole record, as for `check`.
  Job(const grammar::Rules& rules, const Sequences& sequences, const SearchOptions& options,
      bool whole_records = false);

  /// Each returns the number of hits.
  std::uint64_t count();
  std::uint64_t deliver(HitSink& sink);
  std::uint64_t write(Output& output, HitFormat format);

 private:
  /// Derives each hit if the options ask for its structure, or if it `needs_score` and has costs.
  void annotate_hits(bool needs_score);

  /// Calls `search` for each input in turn, with the number of the input.
  void for_each_source(const std::function<void(std::size_t, OpenSource&)>& search);

  /// Applies `select` and `on_record` on the way to `destination`.
  void search_source(std::size_t index, OpenSource& source, Destination destination);
  std::uint64_t search_records(std::size_t index, OpenSource& source, Destination destination);
  /// Whether `source` is searched along its walks.
  bool is_graph(const OpenSource& source) const;
  std::function<void(double)> progress_of(std::size_t index) const;
  Target& target_for(Alphabet alphabet);

  const grammar::Rules& rules_;
  const Sequences& sequences_;
  const SearchOptions& options_;
  bool whole_records_;
  Context context_;
  HitOptions hit_options_;
  std::optional<Shards> shards_;
  std::optional<io::HtmlReport> report_;
  std::map<Alphabet, Target> targets_;
  std::uint64_t records_ = 0;
  std::uint64_t hits_ = 0;
};

}  // namespace gramatrix::searching
