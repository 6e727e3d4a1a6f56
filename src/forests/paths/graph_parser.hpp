#pragma once

#include <string>
#include <vector>

#include "forests/association.hpp"
#include "forests/general/task.hpp"
#include "graphs/engine.hpp"

namespace gramatrix::forests {

/// The values of `--algorithm` for paths, beside `auto`.
std::vector<std::string> graph_parser_names();

/// A forest, and its roots that a query selects, in ascending order of their ends.
struct GraphParse {
  Forest forest;
  std::vector<NodeId> roots;
  std::uint64_t complete_to = kEndless;  ///< Only longer paths may be missing.
  bool gave_up = false;                  ///< More effort would raise `complete_to`.
};

/// Builds the forest of a query with the algorithm in the context's options.
///
/// A short path keeps close to its ends, so it can be found without parsing the rest. The detour of
/// a vertex is the length of the shortest walk from a source through it to a target, whatever the
/// labels, and a path of n edges visits no vertex whose detour is more than n.
class GraphParser {
 public:
  /// `context` must outlive the parser.
  GraphParser(const graphs::Query& query, Derivations derivations, const Context& context);

  GraphParse parse() const { return parse_with({.machine = machine_}, kEndless); }

  /// A forest with every path of up to `lengths.least` edges, and of up to `lengths.most` if that
  /// takes about `effort` steps or fewer.
  GraphParse parse_within(Task::Lengths lengths, std::uint64_t effort) const;

  /// The greatest `length` that takes in about `count` vertices; nothing if it would take all.
  std::optional<std::uint64_t> length_for(std::size_t count) const;

  const grammar::Rules& rules() const { return rules_; }
  const graphs::Step& edge(std::uint32_t number) const { return numbered_edge(steps_, number); }
  bool is_reversed(const graphs::Step& step) const {
    return rules_.terminals[step.terminal].reversed;
  }

 private:
  /// Keeps to the vertices whose detour is at most `length`.
  GraphParse parse_with(Task task, std::uint64_t length) const;

  const Context& context_;
  GeneralParser parser_;
  grammar::Rules rules_;
  Machine machine_;
  graphs::Steps steps_;
  std::vector<Vertex> sources_;
  std::vector<bool> is_target_;
  Pool<std::uint32_t> detours_;  ///< kNone for a vertex on no such walk.
};

}  // namespace gramatrix::forests
