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
  std::uint64_t steps = 0;               ///< The effort that it took.
};

/// Builds the forest of a query with the algorithm in the context's options.
class GraphParser {
 public:
  /// `context` must outlive the parser.
  GraphParser(const graphs::Query& query, Derivations derivations, const Context& context);

  GraphParse parse() const { return parse_with({.machine = machine_}); }

  /// A forest with every path of up to `lengths.least` edges, and of up to `lengths.most` if that
  /// takes about `effort` steps or fewer. GLR always builds all of it.
  GraphParse parse_within(Task::Lengths lengths, std::uint64_t effort) const;

  const grammar::Rules& rules() const { return rules_; }
  const graphs::Step& edge(std::uint32_t number) const { return numbered_edge(steps_, number); }
  bool is_reversed(const graphs::Step& step) const {
    return rules_.terminals[step.terminal].reversed;
  }

 private:
  GraphParse parse_with(Task task) const;

  const Context& context_;
  GeneralParser parser_;
  grammar::Rules rules_;
  Machine machine_;
  graphs::Steps steps_;
  std::vector<Vertex> sources_;
  CountedVector<std::uint32_t> hops_;  ///< As in `Task`.
};

}  // namespace gramatrix::forests
