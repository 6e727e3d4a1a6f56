#pragma once

#include <cstdint>
#include <functional>

#include "search/pipeline.hpp"
#include "search/source.hpp"

namespace gramatrix::searching {

/// The search of one input that is an assembly graph.
struct GraphJob {
  const grammar::Rules& rules;
  const SearchOptions& options;
  const HitOptions& hit_options;
  Destination destination;
  std::function<void(double)> progress;
  const Context& context;
};

/// Reads the graph and delivers its hits, after `options.select`. Its segments are numbered from
/// `records`, which is moved past them. Returns the number of hits.
std::uint64_t search_graph(OpenSource& source, const GraphJob& job, std::uint64_t& records);

}  // namespace gramatrix::searching
