#include "cli/reach_details.hpp"

#include <optional>
#include <string>
#include <vector>

#include "cli/arguments.hpp"
#include "cli/graph_arguments.hpp"
#include "gramatrix/cost.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/paths.hpp"

namespace gramatrix::cli {
namespace {

/// Writes `from<TAB>to<TAB>detail` lines, which come in runs from one vertex.
class DetailPrinter {
 public:
  DetailPrinter(const Graph& graph, Output& output) : graph_(graph), output_(output) {}

  void print(Vertex from, Vertex to, std::string_view detail) {
    if (from != from_) {
      from_ = from;
      line_ = as_field(graph_.vertex_name(from)) + '\t';
      from_size_ = line_.size();
    }
    line_.resize(from_size_);
    line_.append(as_field(graph_.vertex_name(to))).append(1, '\t').append(detail).push_back('\n');
    output_.write(line_);
  }

 private:
  const Graph& graph_;
  Output& output_;
  std::optional<Vertex> from_;
  std::size_t from_size_ = 0;  ///< Of its field, with which `line_` begins.
  std::string line_;
};

}  // namespace

void ReachDetails::add_to(Command& command) {
  command.arguments.push_back(switch_argument(
      "--cost", "Add the least cost of each pair, of grammar and edges together", cost_));
  command.arguments.push_back(
      switch_argument("--edges", "List the edges that lie on a matching path", edges_));
  command.arguments.push_back(switch_argument(
      "--refine", "Tighten &: drop the edges that some conjunct does not use, until none goes",
      refine_));
}

void ReachDetails::check(bool count, bool reached) const {
  if (cost_ && (edges_ || count || reached)) {
    throw InputError("--cost belongs to a pair, so it takes no --edges, --count or --reached");
  }
  if (edges_ && reached) throw InputError("--edges and --reached ask for different lists");
}

void ReachDetails::print(const Grammar& grammar, const Graph& graph, const ReachOptions& options,
                         bool count, Output& output) const {
  DetailPrinter printer(graph, output);
  if (cost_) {
    return least_costs(grammar, graph, options, [&](std::span<const PairCost> pairs) {
      for (const PairCost& pair : pairs) printer.print(pair.from, pair.to, format_cost(pair.cost));
    });
  }
  const std::vector<LabelledEdge> edges = matching_edges(grammar, graph, options);
  if (count) return output.write(std::to_string(edges.size()) + "\n");
  std::vector<std::string> labels = graph.labels();
  for (std::string& label : labels) label = as_field(std::move(label));
  for (const LabelledEdge& edge : edges) printer.print(edge.from, edge.to, labels[edge.label]);
}

}  // namespace gramatrix::cli
