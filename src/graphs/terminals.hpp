#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/rules.hpp"
#include "graphs/graph.hpp"
#include "support/groups.hpp"

/// Which edges each terminal of a grammar stands for.
namespace gramatrix::graphs {

/// Whether a rule or an unquoted terminal of this name takes an index.
inline bool is_indexed(std::string_view name) { return name.size() > 2 && name.ends_with("_i"); }

inline bool is_indexed(const grammar::Terminal& terminal) {
  return terminal.kind == grammar::Terminal::Kind::Name && is_indexed(terminal.text);
}

/// The labels that the terminals of a grammar match. A label answers to its whole text, an IRI
/// also to its local name, and `x_7_r` also to `x_r_7`.
class Binding {
 public:
  struct Match {
    Label label;
    std::uint32_t index;  ///< In `indices()`, for an indexed terminal; otherwise 0.
  };

  Binding(std::span<const grammar::Terminal> terminals, const NameTable& labels);

  std::span<const Match> matches(grammar::TerminalId terminal) const { return matches_[terminal]; }

  /// The indices that occur, as written.
  const NameTable& indices() const { return indices_; }

 private:
  std::vector<std::vector<Match>> matches_;
  NameTable indices_;
};

/// Calls `visit(from, to, match)` for each edge that `terminal` matches, in the direction it is
/// walked.
template <typename Visit>
void each_edge_of(grammar::TerminalId terminal, const grammar::Rules& rules, const Binding& binding,
                  const Graph& graph, Visit visit) {
  const bool reversed = rules.terminals[terminal].reversed;
  for (const Binding::Match match : binding.matches(terminal)) {
    for (const Pair edge : graph.edges(match.label)) {
      visit(reversed ? edge.to : edge.from, reversed ? edge.from : edge.to, match);
    }
  }
}

/// Warns of each terminal that matches no edge, and of each label that a rule's name hides.
void warn_of_unused_terminals(const grammar::Rules& rules, const Graph& graph,
                              const Context& context);

/// One edge, walked as a terminal. For a reversed terminal, `to` is the edge's source.
struct Step {
  grammar::TerminalId terminal;
  Vertex to;
  Label label;

  auto operator<=>(const Step&) const = default;
};

/// The graph as a grammar sees it: for each vertex, the steps that leave it, by terminal.
/// An indexed terminal matches every index here, so call `expand_indices` first.
class Steps {
 public:
  Steps(const grammar::Rules& rules, const Graph& graph, const Context& context);

  Vertex vertex_count() const { return steps_.size(); }
  std::span<const Step> from(Vertex vertex) const { return steps_[vertex]; }
  std::span<const Step> from(Vertex vertex, grammar::TerminalId terminal) const;

 private:
  Groups<Step> steps_;
};

}  // namespace gramatrix::graphs
