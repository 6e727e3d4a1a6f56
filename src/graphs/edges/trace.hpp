#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "gramatrix/paths.hpp"
#include "graphs/engine.hpp"
#include "graphs/matrix/network.hpp"
#include "graphs/matrix/unfolding.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::graphs {

/// An edge as a path takes it.
struct WalkedEdge {
  LabelledEdge edge = {0, 0, kNone};
  bool reversed = false;

  bool exists() const { return edge.label != kNone; }
};

/// The part of the product of grammar and graph that a query's paths use: a walk back through the
/// result of the `matrix` engine, without a forest.
///
/// That engine tells by which columns each place, a state at a vertex, can leave its box. Here a
/// second row flows the other way: the columns that some caller wants, because it can go on from
/// them to a target. A step is used just if its place wants a column that the next place can leave
/// by. The top box has no columns; there a place is wanted if it leads to a target.
///
/// Invariants:
/// - A node is a place that can leave its box, or a hub: some columns with the state that follows
///   them, shared by all calls that return there.
/// - Below the top box, a node wants all that the nodes linked to it want. `Network` keeps that.
/// - The start of a callee wants just the columns that one of its callers can go on from.
class Trace {
 public:
  /// `Loose` is exact in the top box only. Below it, every way out counts as wanted, which spares
  /// the second row: that may take as long as the first.
  enum class Fit { Exact, Loose };

  struct Link {
    Node from;
    Node to;
    WalkedEdge step;
  };

  /// One call at one place.
  struct Site {
    Node caller;
    std::uint32_t call;
    Vertex entry;
    std::uint32_t hub;
    WalkedEdge opening;
    bool is_used = false;
  };

  /// A way out of a box. A plain exit takes no step.
  struct Exit {
    Node from;
    Column column;
    WalkedEdge step;
  };

  /// `query` and `context` must outlive it.
  Trace(const Query& query, Fit fit, const Context& context);

  const Program& program() const { return program_; }

  /// These have all that is used and, if the fit is exact, nothing else.
  std::span<const Link> links() const { return links_; }
  std::span<const Site> sites() const { return sites_; }
  std::span<const Exit> exits() const { return exits_; }

  Node node_count() const { return places_.size(); }
  bool is_end(Node node) const;

  /// The node of a place, or kNone unless it is used.
  Node used_node(StateId state, Vertex vertex) const;

  /// The columns by which the callee may return to a site.
  Program::Range columns_of(std::uint32_t call, const WalkedEdge& opening) const {
    return program_.columns_of(program_.call(call).exit, opening.exists() ? opening.edge.label : 0);
  }

 private:
  /// By node. A hub has no vertex.
  struct Place {
    StateId state;
    Vertex vertex;
    const Row* ways_out;           ///< Null in the top box.
    bool leads_to_target = false;  ///< Below the top box, only a loose fit assumes it.
  };

  /// A hub of several words is made of one for each word, which other hubs may share.
  struct Hub {
    Node node;
    std::uint32_t first_part;  ///< In `hub_parts_`. A hub of one word is its own part.
    std::uint32_t part_count;
    Word word;  ///< For one word: its columns from which the next state can leave its box.

    // The last answer of `wanted_columns`, which callers on one cycle all ask for.
    Row* asked = nullptr;
    std::optional<std::uint64_t> answer;
  };

  bool is_top(Node node) const { return program_.state(places_[node].state).is_top; }
  WalkedEdge walked(Vertex from, const Step& step) const;
  Node add_node(const Place& place);
  Node node_at(StateId state, Vertex vertex);
  void link(Node from, Node to, WalkedEdge step = {});
  void explore();
  void add_site(Node caller, std::uint32_t id, Vertex entry, WalkedEdge opening);
  std::uint32_t hub_of(StateId next, std::span<const Word> columns);
  void find_ways_to_targets();
  bool serves(Node node, const Row* wanted) const;
  std::uint64_t wanted_columns(Hub& hub, Row* wanted);
  void read(std::uint32_t number);
  void find_wanted_columns();
  void enter_all_callees();
  void keep_what_is_used();

  const Query& query_;
  const Fit fit_;
  const Context& context_;
  Unfolding unfolding_;
  const Program& program_;
  RowStore store_;
  mutable Network wants_;  ///< Reading a row shortens its chains of merged nodes.

  TripleIndex pages_;  ///< Of (state, vertex / kPlacesInPage, 0).
  CountedVector<Node> page_nodes_;
  CountedVector<Place> places_;
  Node explored_ = 0;
  TripleIndex hub_numbers_;  ///< Of the next state, and the address of the columns' row.
  CountedVector<Hub> hubs_;
  CountedVector<std::uint32_t> hub_parts_;
  std::vector<Word> columns_;
  /// Those to states that only end. No call waits on what they want, so one wave at the end does.
  CountedVector<std::pair<Node, Node>> last_links_;

  CountedVector<Link> links_;  ///< Until the end, also those to and from the top box's hubs.
  CountedVector<Site> sites_;
  CountedVector<Exit> exits_;
};

}  // namespace gramatrix::graphs
