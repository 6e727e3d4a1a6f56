#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "grammar/rules.hpp"
#include "support/counted_vector.hpp"

/// Parsers that say why something matched, and the forest that all of them build.
namespace gramatrix::forests {

/// A vertex of a graph, or a position between the letters of a string.
using Vertex = std::uint32_t;

/// A node, a leaf, or kNone for the empty word. A leaf is an edge of the input and takes no memory.
/// On a string, edge i is letter i.
using NodeId = std::uint32_t;

constexpr NodeId leaf_of(std::uint32_t edge) { return edge | (kMostItems + 1); }
constexpr std::uint32_t edge_of(NodeId leaf) { return leaf & kMostItems; }
constexpr bool is_node(NodeId id) { return id <= kMostItems; }
constexpr bool is_leaf(NodeId id) { return !is_node(id) && id != kNone; }

/// Throws a LimitError for a string with more letters than leaves can number.
void require_parsable(std::size_t letters);

inline constexpr std::string_view kPathSearch = "the search for paths";

/// Lengths of paths can double with each rule, so sums stop at this.
inline constexpr std::uint64_t kEndless = std::uint64_t{1} << 62;

constexpr std::uint64_t length_sum(std::uint64_t a, std::uint64_t b) {
  return std::min(a + b, kEndless);
}

enum class NodeKind : std::uint8_t {
  Rule,
  Part,         ///< A piece of a rule's body. Trees show its children in its place.
  Conjunction,  ///< `right` is one conjunct; `left` is the earlier ones over the same span, if any.
  Negation,     ///< A span that the operand does not derive. It has no children.
};

/// One way to derive a node: two children in a row.
struct Packed {
  NodeId left = kNone;
  NodeId right = kNone;
  std::uint32_t next = kNone;
};

struct Node {
  NodeKind kind : 2;
  grammar::RuleId rule : 30;  ///< The rule itself, or the one whose body it is in.
  Vertex from;
  Vertex to;
  Packed first;
};

/// A binarised shared packed parse forest. It may have cycles, but the first alternative of a node
/// refers only to older nodes, so following first alternatives always ends.
class Forest {
 public:
  explicit Forest(const Context& context)
      : nodes_(context, "the parse forest"), packed_(context, "the parse forest") {}

  NodeId add(NodeKind kind, grammar::RuleId rule, Vertex from, Vertex to, NodeId left,
             NodeId right) {
    return nodes_.push_back(Node{kind, rule, from, to, {left, right}});
  }

  void add_alternative(NodeId node, NodeId left, NodeId right) {
    std::uint32_t& next = nodes_[node].first.next;
    next = packed_.push_back({left, right, next});
  }

  const Node& operator[](NodeId node) const { return nodes_[node]; }
  std::uint32_t size() const { return nodes_.size(); }
  bool has_choices() const { return !packed_.empty(); }

  /// The alternatives of a node are `first(node)` and then each `next`, until that is null.
  const Packed* first(NodeId node) const { return &nodes_[node].first; }
  const Packed* next(const Packed* packed) const {
    return packed->next == kNone ? nullptr : &packed_[packed->next];
  }

 private:
  CountedVector<Node> nodes_;
  CountedVector<Packed> packed_;
};

/// The forest of one string. The root is kNone if the string was rejected.
struct Parse {
  Forest forest;
  NodeId root = kNone;
};

/// The nodes that some roots reach.
struct Reached {
  CountedVector<NodeId> nodes;  ///< Children before parents, except along a cycle.
  bool cyclic = false;
};

Reached reach_from(const Forest& forest, std::span<const NodeId> roots, const Context& context);

/// The number of derivations of `root` in decimal digits, or "infinite".
std::string count_derivations(const Forest& forest, NodeId root, const Context& context);

}  // namespace gramatrix::forests
