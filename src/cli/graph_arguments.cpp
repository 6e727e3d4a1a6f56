#include "cli/graph_arguments.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "cli/arguments.hpp"
#include "cli/messages.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"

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
  const std::vector<Argument> arguments = {
      vertices_argument("--from", "Start only at these: a list such as 0,7 or a file", from_),
      vertices_argument("--to", "End only at these: a list or a file", to_),
      {"--text", "EDGES", "The graph itself, in place of GRAPH",
       [this](const std::string& text) { text_ = text; }},
      switch_argument("--reverse-edges", "Add an edge x_r against each edge x",
                      options_.reverse_edges),
      enum_argument<GraphFormat>("--graph-format", "The graph's format, if not as detected",
                                 {{"auto", GraphFormat::Auto},
                                  {"edges", GraphFormat::EdgeList},
                                  {"mtx", GraphFormat::MatrixMarket},
                                  {"ntriples", GraphFormat::NTriples},
                                  {"turtle", GraphFormat::Turtle},
                                  {"rdfxml", GraphFormat::RdfXml}},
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

Graph GraphArguments::take_graph(const std::vector<std::string>& operands, const Grammar& grammar,
                                 const RunOptions& run) const {
  if (operands.size() != (text_ ? 0 : 1)) {
    throw InputError("give one GRAPH: a file, a folder of .mtx files, -, or edges after --text");
  }
  GraphOptions options = options_;
  options.grammar = grammar;
  options.run = run;
  return text_ ? Graph::from_text(*text_, options) : Graph::load(operands.front(), options);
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
