#include <fmt/core.h>

#include <filesystem>

#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"
#include "io/graphs/fields.hpp"
#include "io/input.hpp"
#include "support/text.hpp"

namespace gramatrix::frontend {
namespace {

/// Adds the vertex that `text` names, or those that it lists. Otherwise returns an unknown name.
std::optional<std::string> add_listed(std::string_view text, const Graph& graph,
                                      std::vector<Vertex>& vertices) {
  if (const auto vertex = graph.find_vertex(text)) {
    vertices.push_back(*vertex);
    return std::nullopt;
  }
  io::FieldSplitter list(text.find(',') == std::string_view::npos ? ' ' : ',');
  if (!list.split(text) || list.fields().empty()) return std::string(text);
  for (const std::string_view name : list.fields()) {
    const auto vertex = graph.find_vertex(name);
    if (!vertex) return std::string(name);
    vertices.push_back(*vertex);
  }
  return std::nullopt;
}

void add_from_file(const std::string& path, const Graph& graph, const io::Warn& warn,
                   std::vector<Vertex>& vertices) {
  io::Input input = io::Input::open(path, warn);
  for (std::string_view line; input.read_line(line);) {
    line = trim(line);
    if (line.empty() || (line[0] == '#' && !graph.find_vertex(line))) continue;
    if (const auto unknown = add_listed(line, graph, vertices)) {
      input.fail(fmt::format("the graph has no vertex '{}'", *unknown));
    }
  }
}

}  // namespace

std::vector<Vertex> parse_vertices(std::string_view option, const std::string& text,
                                   const Graph& graph, const RunOptions& run) {
  std::vector<Vertex> vertices;
  const auto unknown = add_listed(text, graph, vertices);
  if (!unknown) return vertices;
  std::error_code ignored;
  if (!text.starts_with('@') && !std::filesystem::exists(text, ignored)) {
    throw InputError(fmt::format("{}: the graph has no vertex '{}'", option, *unknown));
  }
  vertices.clear();
  add_from_file(text.substr(text.starts_with('@') ? 1 : 0), graph, run.on_warning, vertices);
  return vertices;
}

}  // namespace gramatrix::frontend
