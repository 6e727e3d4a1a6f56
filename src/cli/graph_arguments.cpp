#include "cli/graph_arguments.hpp"

#include <fmt/core.h>

#include "cli/arguments.hpp"
#include "cli/messages.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"
#include "gramatrix/frontend_graphs.hpp"

namespace gramatrix::cli {
namespace {

std::optional<std::vector<Vertex>> named_vertices(std::string_view flag,
                                                  const std::vector<std::string>& values,
                                                  const Graph& graph) {
  if (values.empty()) return std::nullopt;
  std::vector<Vertex> vertices;
  for (const std::string& value : values) {
    const std::vector<Vertex> listed =
        frontend::parse_vertices(flag, value, graph, {.on_warning = print_warning});
    vertices.insert(vertices.end(), listed.begin(), listed.end());
  }
  return vertices;
}

Argument vertices_argument(std::string name, std::string help, std::vector<std::string>& target) {
  return {.name = std::move(name),
          .value = "VERTICES",
          .help = std::move(help),
          .store = [&target](const std::string& text) { target.push_back(text); },
          .repeats = true};
}

}  // namespace

void GraphArguments::add_to(Command& command) {
  command.arguments.push_back(
      vertices_argument("--from", "Start only at these: a list such as 0,7 or a file", from_));
  command.arguments.push_back(
      vertices_argument("--to", "End only at these: a list or a file", to_));
  add_reading_to(command);
}

void GraphArguments::add_reading_to(Command& command) {
  const std::vector<Argument> arguments = {
      {"--text", "EDGES", "The graph itself, in place of GRAPH",
       [this](const std::string& text) { text_ = text; }},
      switch_argument("--weights", "Each edge costs its column 'weight', or else its fourth",
                      options_.weights),
      switch_argument("--named-indices", "An index is any word: load_i matches load_next",
                      options_.named_indices),
      switch_argument("--reverse-edges", "Add an edge x_r against each edge x",
                      options_.reverse_edges),
      enum_argument<GraphFormat>("--graph-format", "The graph's format, if not as detected",
                                 {{"auto", GraphFormat::Auto},
                                  {"edges", GraphFormat::EdgeList},
                                  {"mtx", GraphFormat::MatrixMarket},
                                  {"ntriples", GraphFormat::NTriples},
                                  {"turtle", GraphFormat::Turtle},
                                  {"rdfxml", GraphFormat::RdfXml},
                                  {"nquads", GraphFormat::NQuads},
                                  {"trig", GraphFormat::TriG},
                                  {"dot", GraphFormat::Dot},
                                  {"facts", GraphFormat::Facts}},
                                 options_.format),
      enum_argument<ColumnOrder>("--columns", "The order of an edge list's columns",
                                 {{"auto", ColumnOrder::Auto},
                                  {"from-to-label", ColumnOrder::FromToLabel},
                                  {"from-label-to", ColumnOrder::FromLabelTo}},
                                 options_.columns),
      enum_argument<Header>(
          "--header", "Whether an edge list starts with a header",
          {{"auto", Header::Auto}, {"yes", Header::Present}, {"no", Header::Absent}},
          options_.header),
  };
  command.arguments.insert(command.arguments.end(), arguments.begin(), arguments.end());
}

Graph GraphArguments::take_graph(const std::vector<std::string>& operands,
                                 const std::optional<Grammar>& grammar,
                                 const RunOptions& run) const {
  if (operands.empty() != text_.has_value()) {
    throw InputError("give one GRAPH or more (files, folders or -), or else edges after --text");
  }
  GraphOptions options = options_;
  options.grammar = grammar;
  options.run = run;
  const Graph graph =
      text_ ? Graph::from_text(*text_, options) : Graph::load_all(operands, options);
  std::vector<std::string> ends = from_;
  ends.insert(ends.end(), to_.begin(), to_.end());
  return grammar ? frontend::with_path_ends(graph, *grammar, ends, run) : graph;
}

void GraphArguments::warn_of_idle_weights(std::string_view flag) const {
  if (options_.weights) print_warning(fmt::format("the weights change nothing without {}", flag));
}

std::optional<std::vector<Vertex>> GraphArguments::sources(const Graph& graph) const {
  return named_vertices("--from", from_, graph);
}

std::optional<std::vector<Vertex>> GraphArguments::targets(const Graph& graph) const {
  return named_vertices("--to", to_, graph);
}

std::string as_field(std::string name) {
  for (std::size_t at = 0; (at = name.find_first_of("\t\n", at)) != std::string::npos;) {
    name.replace(at, 1, name[at] == '\t' ? "\\t" : "\\n");
  }
  return name;
}

}  // namespace gramatrix::cli
