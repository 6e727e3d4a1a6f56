#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "graphs/matrix/closure.hpp"
#include "graphs/matrix/network.hpp"
#include "graphs/matrix/program.hpp"

namespace gramatrix::graphs {

/// Unfolds the product of a program and its graph from the sources, as far as they lead.
///
/// A node is a state at a vertex, and its row holds the ways out of its box from there. A step
/// makes one row include another. A call multiplies: for each new column of the callee's row, the
/// caller comes to include the row of the next state at that column's vertex. The top box needs no
/// rows for any of this, so its nodes only form a graph, whose closure is taken once at the end.
///
/// Invariants: a node is held until it is expanded, and by each of its calls until the callee is
/// final. A call has multiplied exactly the columns of its `seen` row, which its callee's contains.
class Product {
 public:
  Product(const Program& program, Vertex vertices, RowStore& store, TopGraph& top,
          const Context& context);

  void unfold(std::span<const Vertex> sources);

  /// After `unfold`, the row of a place outside the top box that the sources lead to.
  const Row* ways_out(StateId state, Vertex vertex);

 private:
  struct Place {
    StateId state;
    Vertex vertex;
    Node node;
  };
  /// One callee of one call at one vertex. The callees of a conjunction are neighbours.
  struct Site {
    Row* seen;
    Node caller;
    Node callee;
    Program::Range columns;
    std::uint32_t call;
    std::uint32_t first_sibling;
    bool holds_caller;
    bool deferred = false;
  };
  struct HubHash {
    std::size_t operator()(const std::pair<const Row*, StateId>& key) const;
  };

  /// Does all that can be done without a wave.
  void drain();

  Node new_node(StateId state);
  void link(StateId state, Node user, Node used);

  std::uint32_t slot_of(StateId state, Vertex vertex);

  /// kNone if the state can neither end nor move there. A place that only leads to one other
  /// shares the node of that one. One that only ends, in a few ways, is a leaf and has no node.
  Node node_at(StateId state, Vertex vertex);
  void expand(Place place);
  void add_sites(Node caller, std::uint32_t call, Vertex entry, Label label);
  void multiply_leaf(Node caller, const Program::Call& call, Vertex vertex, Program::Range columns);
  void read_callee(std::uint32_t site);
  void multiply_news(Site& site);
  void keep_common_columns(const Site& site);

  /// Makes `user` include the rows of `next` at the vertices of `columns`.
  void multiply(Node user, StateId next, std::span<const Word> columns);
  void multiply_parts(Node user, StateId next, std::span<const Word> columns);
  void end_at(Node user, StateId state, std::span<const Word> columns);
  void feed_ways_out();
  bool seen_before(StateId next, std::span<const Word> columns);

  const Program& program_;
  const Context& context_;
  RowStore& store_;
  TopGraph& top_;
  Network network_;
  RowBuilder ways_out_;  ///< What `end_at` has found for `ending_`, and has not yet fed to it.
  Node ending_ = kNone;

  /// The node of each place, in pages that exist only where they are used.
  std::uint32_t pages_per_state_;
  std::vector<std::uint32_t> directories_;
  CountedVector<std::uint32_t> pages_;
  CountedVector<Node> nodes_;

  CountedVector<std::uint32_t> chain_;  ///< The slots that `node_at` has passed.
  CountedVector<Place> unexpanded_;
  std::vector<Node> last_callers_;  ///< Of each call that gathers.
  CountedVector<Site> sites_;
  std::vector<std::uint32_t> stale_sites_;
  std::vector<std::uint32_t> deferred_sites_;
  std::vector<Word> news_;

  /// A set of columns that is multiplied more than once gets a node, or hub, that holds the
  /// product.
  std::unordered_map<std::pair<const Row*, StateId>, Node, HubHash> hubs_;
  Reservation hub_memory_;
  std::vector<std::uint32_t> fingerprints_;
  std::size_t fingerprints_taken_ = 0;
};

}  // namespace gramatrix::graphs
