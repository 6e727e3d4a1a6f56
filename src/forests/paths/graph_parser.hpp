#pragma once

#include <string>
#include <vector>

#include "forests/association.hpp"
#include "forests/general/task.hpp"
#include "forests/paths/path_parser.hpp"
#include "graphs/engine.hpp"

namespace gramatrix::forests {

/// The values of `--algorithm` for paths, beside `auto`.
std::vector<std::string> graph_parser_names();

/// Builds the forest of a query with GLL or GLR, as the context's options say. Ranks are lengths.
class GraphParser : public PathParser {
 public:
  /// `context` must outlive the parser.
  GraphParser(const graphs::Query& query, Derivations derivations, const Context& context);

  GraphParse parse() const { return parse_with({.machine = machine_}); }

  /// GLR always builds the whole forest.
  GraphParse parse_within(Ranks ranks, std::uint64_t effort) const override;

  Leaf leaf(std::uint32_t number) const override;
  const graphs::Graph& graph() const override { return graph_; }
  PathOrder order() const override { return PathOrder::Length; }
  bool has_negative_ranks() const override { return false; }

  const grammar::Rules& rules() const { return rules_; }

 private:
  GraphParse parse_with(Task task) const;

  const graphs::Graph& graph_;
  const Context& context_;
  GeneralParser parser_;
  grammar::Rules rules_;
  Machine machine_;
  graphs::Steps steps_;
  std::vector<Vertex> sources_;
  CountedVector<std::uint32_t> hops_;  ///< As in `Task`.
};

}  // namespace gramatrix::forests
