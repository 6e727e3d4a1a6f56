#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "forests/forest.hpp"
#include "tuples/frames.hpp"
#include "tuples/moves.hpp"
#include "tuples/program.hpp"
#include "tuples/vertex_sets.hpp"

namespace gramatrix::tuples {

/// Parses strings and graphs with a multiple context-free grammar, from left to right.
///
/// The idea is Angelov's: Earley's algorithm on a grammar that grows. Once the first component of
/// `p` has been read from u to v, "`p`, begun from u to v" becomes a new *category*, whose rules
/// are those that got so far, each paused where its next component starts. Whoever asked for `p`
/// keeps that category in a register, and later asks for it at another vertex. So a later component
/// is tried only where a whole prefix leads, and `p(eps, eps)` never makes n^2 tuples.
///
/// - A *goal* is a category at a vertex.
/// - An *item* is a goal, a dot and a frame. It has the set of vertices that it has got to.
/// - The end of a last component needs no category, unless an index or a forest depends on it. The
///   goal's ends are then one set, which joins the set of each caller by a union of words.
///
/// Invariants: each vertex of an item is passed on once; each paused rule meets each goal of its
/// category once; and each caller meets each result of its goal once. So the forest has every
/// derivation once.
class Chart {
 public:
  /// A word of the start.
  struct Root {
    Vertex to;
    forests::NodeId node;  ///< kNone without a forest.
  };

  enum class Mode : std::uint8_t { Recognise, BuildForest };

  /// All must outlive the chart. It can run many times, on whatever `moves` then holds.
  Chart(const Program& program, const Moves& moves, Mode mode, const Context& context);

  /// `sources` are distinct.
  void run(std::span<const Vertex> sources);

  /// Goes on from one more source, with all that is known so far, and returns its number.
  std::uint32_t add_source(Vertex source);
  std::uint32_t item_count() const { return items_.size(); }

  /// Those from `sources[source]`, in ascending order of their ends.
  void list_roots(std::uint32_t source, std::vector<Root>& roots) const;

  /// A Rule node is a whole tuple, and the `left` of each alternative is a rule that derives it.
  /// That is a chain of Part nodes, from the end of the head to its start. Their `right` is a move,
  /// an atom at its last variable, or kNone. The spans of nodes are those of their last component.
  forests::Forest take_forest();

  /// The greatest vertex that a rule has got to, and the terminals that rules expect there.
  struct Frontier {
    Vertex vertex = 0;
    std::vector<grammar::TerminalId> terminals;
  };
  Frontier frontier() const;

 private:
  using NodeId = forests::NodeId;

  struct Item {
    std::uint32_t goal;
    std::uint32_t dot;  ///< kNone for the item that holds the goal's ends.
    Frame frame;
  };

  /// The first categories are the predicates. Every list is linked from its newest entry.
  struct Category {
    std::uint32_t paused = kNone;
    std::uint32_t goals = kNone;    ///< Those that have been expanded.
    std::uint32_t earlier = kNone;  ///< Among the results of the goal that made it.
    NodeId node = kNone;            ///< Of a whole tuple.
  };

  struct Goal {
    std::uint32_t earlier = kNone;  ///< Among those of its category.
    std::uint32_t callers = kNone;
    std::uint32_t results = kNone;  ///< A list of categories, or the item with its ends.
  };

  struct Paused {
    std::uint32_t dot;
    Frame frame;
    NodeId node;
    std::uint32_t earlier;
  };

  /// An item that waits at a variable.
  struct Caller {
    Item item;
    std::uint32_t next_item;  ///< If the ends are a set: the item after the variable, or kNone
                              ///< until there are any. Most goals never have one.
    NodeId node;
    std::uint32_t earlier;
  };

  void reset();
  void settle();
  /// False if the superset can read nothing there. A forest is not pruned, since its frontier tells
  /// where a text fails.
  bool may_go_on(std::uint32_t dot, Vertex vertex) const {
    return moves_.allows(vertex, program_[dot].next) || mode_ == Mode::BuildForest;
  }
  bool ends_in_set(const Dot& dot) const;
  std::uint32_t goal_of(std::uint32_t category, Vertex vertex);
  std::uint32_t number_of(Item item);
  std::uint32_t ends_of(std::uint32_t goal);
  Triple result(std::uint32_t category) const { return results_[category - predicates_]; }

  void expand(std::uint32_t goal);
  void pass_on(std::uint32_t number, std::span<const Word> news);
  void step(Item item, Vertex vertex, NodeId node);
  void scan(Item item, Vertex vertex, NodeId node);
  void scan_all(Item item, std::span<const Word> vertices);
  std::uint32_t category_called(Item item) const;
  void call(Item item, Vertex vertex, NodeId node);
  std::uint32_t item_after_set(Item item);
  void call_for_set(Item item, std::span<const Word> vertices);
  void end_component(Item item, Vertex vertex, NodeId node);
  void resume(const Caller& caller, std::uint32_t category);
  Item past_index(Item item, std::uint32_t index);
  void arrive(Item item, Vertex vertex, NodeId left, NodeId right);

  const Program& program_;
  const Moves& moves_;
  const Context& context_;
  const Mode mode_;
  const std::uint32_t predicates_;

  Frames frames_;
  TripleIndex goal_keys_;  ///< Of (category, vertex, 0).
  CountedVector<Goal> goals_;
  std::uint32_t expanded_ = 0;
  TripleIndex results_;  ///< Of (goal, end, index): the categories after the predicates.
  CountedVector<Category> categories_;
  TripleIndex items_;
  VertexSets sets_;  ///< By item.
  CountedVector<Paused> paused_;
  CountedVector<Caller> callers_;

  std::optional<forests::Forest> forest_;  ///< Its first nodes are the starts of the rules.
  TripleIndex facts_;                      ///< Of (item, vertex, 0), for the forest.
  CountedVector<NodeId> fact_nodes_;

  std::optional<graphs::RowBuilder> scanned_;
  std::vector<Word> old_ends_;
};

}  // namespace gramatrix::tuples
