#pragma once

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "graphs/engine.hpp"
#include "graphs/matrix/network.hpp"
#include "graphs/matrix/program.hpp"
#include "support/components.hpp"
#include "support/counted_vector.hpp"
#include "support/groups.hpp"

namespace gramatrix::graphs {

/// What is left of a query once its calls are resolved: plain reachability. A source is paired with
/// every end that its node leads to, and every node is reachable from a source.
struct TopGraph {
  explicit TopGraph(const Context& context);

  Node node_count = 0;
  CountedVector<std::pair<Node, Node>> edges;
  CountedVector<std::pair<Node, Vertex>> sources;  ///< Ascending by vertex.
  CountedVector<std::pair<Node, Vertex>> ends;
  CountedVector<std::pair<Node, const Row*>> end_sets;  ///< The vertices of these columns.
};

/// The transitive closure of a top graph, on its strong components. It refers to `program` and to
/// the rows of the end sets.
class Closure : public Answer {
 public:
  Closure(const TopGraph& top, const Program& program, const Query& query, const Context& context);

  void rows(const RowSink& sink) const override;
  std::uint64_t count() const override;
  std::vector<Vertex> reached() const override;

 private:
  using Component = std::uint32_t;

  Closure(const TopGraph& top, const Components& components, const Program& program,
          const Query& query, const Context& context);

  void number_targets(const Query& query);
  template <typename Visit>
  void each_end(Component component, Visit visit) const;

  /// With few sources, a search from each is cheaper than a row for every component.
  bool has_few_sources() const;
  void search_from_each(const RowSink& sink) const;

  /// The columns are split into stripes, one for each thread.
  std::uint32_t stripe_count() const;

  /// Computes one stripe of each component's row, successors first. `visit` gets those that have
  /// sources. A row is dropped once all that need it are done.
  void sweep(std::uint32_t stripe, RowStore& store,
             const std::function<void(Component, Row*)>& visit) const;

  const Program& program_;
  const Context& context_;
  Reservation memory_;
  Groups<Component> successors_;
  Groups<Vertex> ends_;
  Groups<const Row*> end_sets_;
  std::vector<std::pair<Component, Vertex>> sources_;
  std::vector<std::uint32_t> source_counts_;

  /// Targets are numbered as the components are, which packs what one reaches into few words.
  std::vector<Column> column_of_;
  std::vector<Vertex> targets_;
};

}  // namespace gramatrix::graphs
