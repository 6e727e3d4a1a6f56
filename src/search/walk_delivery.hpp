#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "assembly/walks.hpp"
#include "search/graph_search.hpp"

namespace gramatrix::searching {

/// Names, spells, scores and formats the hits in a graph in parallel, and passes them on in order.
class WalkDelivery {
 public:
  /// All must outlive it. Segments are numbered from `first_record`.
  WalkDelivery(const assembly::Graph& graph, const Target& target, const GraphJob& job,
               std::uint64_t first_record);

  void deliver(std::span<const assembly::HitSet> sets);
  void add_scores(std::span<const assembly::HitSet> sets, CountedVector<std::uint32_t>& scores);

 private:
  /// A few hits on their way, with the scratch of the thread that prepares them.
  struct Slice {
    const assembly::HitSet* set = nullptr;
    std::uint32_t first = 0;
    std::uint32_t last = 0;
    std::vector<Hit> hits;
    std::string names_and_texts;
    std::string formatted;
    Refiner refine;
  };

  /// Calls `take` for each slice in order, once it is prepared.
  void for_each_slice(std::span<const assembly::HitSet> sets, const io::HitWriter* writer,
                      const std::function<void(const Slice&)>& take);
  void prepare(Slice& slice, const io::HitWriter* writer) const;

  const assembly::Graph& graph_;
  const Target& target_;
  const GraphJob& job_;
  std::uint64_t first_record_;
  std::vector<Slice> slices_;
};

}  // namespace gramatrix::searching
