#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <tuple>
#include <vector>

#include "assembly/models/extension.hpp"
#include "assembly/models/route.hpp"
#include "models/searcher.hpp"

namespace gramatrix::assembly {

/// A hit of a model in a graph.
struct RouteHit {
  Route route;  ///< Just the hit's letters, and the visits that they need.
  float bits = 0;
  float bias = 0;
  models::Cut cut = models::Cut::None;
  std::uint32_t model = 0;
  bool more_walks = false;  ///< Its locus has hits that are not reported.
};

/// One model's hits in a graph, grouped into loci: hits that share many letters, and differ by the
/// branches that they take. For one thread at a time.
class Loci {
 public:
  Loci(const Graph& graph, const models::Query& query) : graph_(graph), query_(query) {}

  /// The lowest score that is worth following up, since another branch may raise it.
  double min_bits() const;

  /// Whether a known hit has the letter. If so, all the branches around it have been tried.
  bool covers(Node node, std::int64_t letter) const;

  /// Adds the hits in the text of `route`.
  void search(const Route& route, models::Worker& worker);
  /// Adds a hit that was found in the text of `route`, and the best hit along each branch from it.
  void add(const Route& route, const models::ScoredSpan& span, models::Worker& worker);

  /// For each locus all its hits, or if they are more than `max_walks`, the best one and then those
  /// that add the most letters of the graph.
  std::vector<RouteHit> report(std::uint64_t max_walks, models::Worker& worker);

 private:
  struct Found {
    RouteHit hit;
    Route around;  ///< The hit and a margin, on the same line.
  };
  struct Locus {
    std::vector<Found> found;
    std::set<std::tuple<std::vector<Node>, std::int64_t, std::int64_t>>
        hits;  ///< Their nodes and spans.
    std::set<StepId> tried;
    std::vector<Route> fruitless;  ///< Branches that gave no hit, but may with other variants.
  };
  struct Covered {
    std::int64_t from;
    std::int64_t to;
    std::size_t locus;
  };

  std::vector<models::ModelHit> hits_in(const Route& route, models::Worker& worker) const;
  std::size_t locus_for(const Route& hit);
  void keep(std::size_t locus, const Route& route, const models::ScoredSpan& span);
  void try_branches(std::size_t locus, std::size_t index, models::Worker& worker);
  std::vector<std::pair<std::size_t, StepId>> new_branches(Locus& locus, const Route& around) const;
  bool recombine(std::size_t locus, std::uint64_t max_walks, models::Worker& worker);

  const Graph& graph_;
  const models::Query& query_;
  std::vector<Locus> loci_;
  std::map<Node, std::vector<Covered>> covered_;
};

}  // namespace gramatrix::assembly
