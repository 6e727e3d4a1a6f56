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

/// The letters that stand for an index at the end of a name, after `_`.
inline constexpr std::string_view kIndexLetters = "ijk";

/// The index letter that `name` ends in, or 0.
inline char index_letter(std::string_view name) {
  const bool has_one = name.size() > 2 && name[name.size() - 2] == '_' &&
                       kIndexLetters.find(name.back()) != std::string_view::npos;
  return has_one ? name.back() : '\0';
}

/// Whether a rule or an unquoted terminal of this name takes the first index, `_i`.
inline bool is_indexed(std::string_view name) { return index_letter(name) == 'i'; }

inline bool is_indexed(const grammar::Terminal& terminal) {
  return terminal.kind == grammar::Terminal::Kind::Name && is_indexed(terminal.text);
}

/// The labels that the terminals of a grammar match. A label answers to its whole text; an IRI
/// also to its local name and its prefixed names; `x_7_r` also to `x_r_7`, and `x--7` to `x_7`.
class Binding {
 public:
  struct Match {
    Label label;
    std::uint32_t index;  ///< In `indices()`, for an indexed terminal; otherwise 0.
  };

  Binding(std::span<const grammar::Terminal> terminals, const Labels& labels);
  Binding(std::span<const grammar::Terminal> terminals, const Graph& graph)
      : Binding(terminals, graph.labels()) {}

  /// In ascending order of label.
  std::span<const Match> matches(grammar::TerminalId terminal) const { return matches_[terminal]; }

  /// The terminal's index letter, or 0. `x_j` and `x_k` have none if a label has that very name.
  char letter(grammar::TerminalId terminal) const { return letters_[terminal]; }

  /// The indices that occur, as written.
  const NameTable& indices() const { return indices_; }

 private:
  void add(grammar::TerminalId terminal, Match match);
  void match_names(std::span<const grammar::Terminal> terminals, const Labels& labels);
  void match_stems(std::span<const grammar::Terminal> terminals, const Labels& labels);

  std::vector<std::vector<Match>> matches_;
  std::vector<char> letters_;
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
