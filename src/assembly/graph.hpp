#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "support/context.hpp"
#include "support/name_table.hpp"

/// Search along the walks of an assembly graph.
namespace gramatrix::assembly {

/// A segment in one orientation: twice its number, plus 1 for its reverse complement.
using Node = std::uint32_t;
using StepId = std::uint32_t;

constexpr Node node_of(std::uint32_t segment, bool reversed) {
  return 2 * segment + (reversed ? 1 : 0);
}
constexpr std::uint32_t segment_of(Node node) { return node / 2; }
constexpr bool is_reversed(Node node) { return node % 2 != 0; }
constexpr Node mirror(Node node) { return node ^ 1; }

/// The named sequences of a graph.
struct Segments {
  struct Extent {
    std::uint64_t begin = 0;  ///< In `bases`.
    std::uint64_t length = 0;
  };

  NameTable names;
  std::vector<Extent> extents;  ///< By segment, like `names`.
  std::string bases;
  const char* complements = nullptr;  ///< By byte.

  std::uint64_t length(Node node) const { return extents[segment_of(node)].length; }

  /// Writes the letters [from, to) of `node`.
  void spell(Node node, std::uint64_t from, std::uint64_t to, char* out) const;
  void append(Node node, std::uint64_t from, std::uint64_t to, std::string& out) const {
    out.resize(out.size() + (to - from));
    spell(node, from, to, out.data() + (out.size() - (to - from)));
  }

  std::uint64_t bytes() const {
    return names.bytes() + extents.capacity() * sizeof(Extent) + bases.capacity();
  }
};

/// The last `overlap` letters of `from` are also the first of `to`.
struct Link {
  Node from = 0;
  Node to = 0;
  std::uint64_t overlap = 0;

  auto operator<=>(const Link&) const = default;
};

/// The steps [first, last).
struct StepRange {
  StepId first = 0;
  StepId last = 0;

  bool empty() const { return first == last; }
};

/// A way from the end of a node to a next letter. It is one link, unless it passes through
/// segments that lie wholly inside an overlap and so add no letter.
struct Step {
  Node to = 0;
  std::uint32_t passed = 0;  ///< For `Graph::passed`.
  std::uint64_t shared = 0;  ///< The overlap of its first link.
  std::uint64_t offset = 0;  ///< Of the next letter in `to`: the overlap of its last link.

  // Copied from `to`, so that a walk through short segments reads nothing else.
  std::uint64_t added = 0;      ///< Its letters from `offset` on.
  std::array<char, 16> head{};  ///< The first of those.
  StepRange next;
};

/// An immutable assembly graph.
class Graph {
 public:
  /// `links` are sorted and hold the mirror of each; no overlap is longer than its segments.
  Graph(Segments segments, std::vector<Link> links, const Context& context);

  const Segments& segments() const { return segments_; }
  Node node_count() const { return 2 * segments_.names.size(); }
  std::uint64_t length(Node node) const { return segments_.length(node); }

  std::span<const Link> links(Node node) const {
    return {links_.data() + first_links_[node], first_links_[node + 1] - first_links_[node]};
  }
  StepRange steps(Node node) const { return {first_steps_[node], first_steps_[node + 1]}; }
  const Step& step(StepId id) const { return steps_[id]; }

  /// The nodes between the two ends of `step`.
  std::span<const Node> passed(const Step& step) const { return passed_[step.passed]; }

  /// The letters of the longest walk, or nothing if the graph has a cycle.
  std::optional<std::uint64_t> longest_walk() const;

 private:
  void add_steps(const Link& first, const Context& context);
  void charge_memory();

  Segments segments_;
  std::vector<Link> links_;
  std::vector<std::uint32_t> first_links_;
  std::vector<Step> steps_;
  std::vector<StepId> first_steps_;
  std::vector<std::vector<Node>> passed_{1};
  std::uint64_t passed_bytes_ = 0;
  Reservation memory_;
};

}  // namespace gramatrix::assembly
