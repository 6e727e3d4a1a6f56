#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "gramatrix/graph.hpp"

namespace gramatrix::cli {

/// GRAPH, `--text`, `--from`, `--to` and the flags that say how to read a graph.
class GraphArguments {
 public:
  void add_to(Command& command);

  /// All but `--from` and `--to`.
  void add_reading_to(Command& command);

  /// Loads the graph from `--text` or from the operands that are left after the grammar.
  Graph take_graph(const std::vector<std::string>& operands, const std::optional<Grammar>& grammar,
                   const RunOptions& run) const;

  /// Warns if `--weights` was given to a job that only `flag` would make use them.
  void warn_of_idle_weights(std::string_view flag) const;

  /// The vertices of `--from` and `--to`, or nothing if the flag was not given.
  std::optional<std::vector<Vertex>> sources(const Graph& graph) const;
  std::optional<std::vector<Vertex>> targets(const Graph& graph) const;

 private:
  GraphOptions options_;
  std::optional<std::string> text_;
  std::vector<std::string> from_;
  std::vector<std::string> to_;
};

/// A vertex name or a label as one field of a line: a tab becomes `\t`, and a line feed `\n`.
std::string as_field(std::string name);

}  // namespace gramatrix::cli
