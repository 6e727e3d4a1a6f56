#include "io/graphs/readers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "gramatrix/error.hpp"
#include "io/graphs/edge_columns.hpp"
#include "io/graphs/rdf_controls.hpp"
#include "io/graphs/saved_graph.hpp"
#include "io/words.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

std::filesystem::path uncompressed_name(std::string_view path) {
  std::filesystem::path name = std::filesystem::path(path).filename();
  for (const std::string_view extension : {".gz", ".bz2", ".xz", ".zst"}) {
    if (name.extension() == extension) return name.stem();
  }
  return name;
}

bool is_named_as_rdf_text(const std::string& name, GraphFormat format) {
  if (format == GraphFormat::Auto)
    return contains(" .ttl .trig .nt .nq ", " " + format_extension(name) + " ");
  return format == GraphFormat::Turtle || format == GraphFormat::TriG ||
         format == GraphFormat::NTriples || format == GraphFormat::NQuads;
}

void read_graph_bytes(std::unique_ptr<ByteStream> stream, const std::string& name,
                      const GraphReading& reading) {
  stream = decompressed(std::move(stream), name, reading.context.memory_limit());
  if (starts_saved_graph(*stream)) return read_saved_graph(*stream, name, reading);
  if (is_named_as_rdf_text(name, reading.options.format)) {
    stream = with_controls_escaped(narrowed(std::move(stream), name));
  }
  Input input(std::move(stream), name, reading.context.options().on_warning);
  const GraphFormat format = reading.options.format == GraphFormat::Auto
                                 ? detect_graph_format(input)
                                 : reading.options.format;
  switch (format) {
    case GraphFormat::EdgeList:
      return read_edge_list(input, reading);
    case GraphFormat::MatrixMarket:
      return read_matrix(input, reading);
    case GraphFormat::Dot:
      return read_dot(input, reading);
    case GraphFormat::Facts:
      return read_facts(input, reading);
    default:
      return read_rdf(input, format, reading);
  }
}

/// Those in the folder and below it that have this extension and are not hidden, in order of name.
std::vector<std::string> files_in(const std::string& folder, std::string_view extension) {
  std::vector<std::string> files;
  try {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
      const std::string name = entry.path().filename().string();
      if (format_extension(name) != extension || name.starts_with('.')) continue;
      if (!entry.is_directory()) files.push_back(entry.path().string());
    }
  } catch (const std::filesystem::filesystem_error& error) {
    throw InputError(fmt::format("{}: {}", folder, error.code().message()));
  }
  std::ranges::sort(files);
  return files;
}

void read_graph_folder(const std::string& folder, GraphReading reading) {
  if (const auto matrices = files_in(folder, ".mtx"); !matrices.empty()) {
    return read_matrices(matrices, reading);
  }
  const std::vector<std::string> relations = files_in(folder, ".facts");
  if (relations.empty()) {
    throw InputError(fmt::format("{}: the folder holds no .mtx file and no .facts file", folder));
  }
  reading.has_several_files |= relations.size() > 1;
  for (const std::string& file : relations) {
    Input input = open_graph_file(file, reading.context);
    read_facts(input, reading);
  }
}

}  // namespace

void read_graphs(std::span<const std::string> paths, const GraphReading& reading) {
  if (std::ranges::count(paths, "-") > 1) throw InputError("standard input can be read only once");
  GraphReading each = reading;
  each.has_several_files = paths.size() > 1;
  for (const std::string& path : paths) {
    const std::string name = path == "-" ? "<stdin>" : path;
    if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
      read_graph_folder(path, each);
    } else {
      read_graph_bytes(file_stream(path, name), name, each);
    }
    ++each.file_number;
  }
}

void read_graph_text(std::string_view text, const GraphReading& reading) {
  read_graph_bytes(memory_stream(text), "<text>", reading);
}

void copy_graph(const graphs::Graph& original, const GraphReading& reading) {
  graphs::GraphBuilder& graph = reading.graph;
  if (original.labels().named_indices) graph.use_named_indices();
  for (const graphs::Prefix& prefix : original.labels().prefixes) graph.add_prefix(prefix);
  CountedVector<graphs::GraphBuilder::Key> keys(reading.context, "the graph");
  for (graphs::Vertex vertex = 0; vertex < original.vertex_count(); ++vertex) {
    keys.push_back(graph.add_vertex(original.vertex_name(vertex)));
  }
  for (graphs::Label label = 0; label < original.labels().size(); ++label) {
    const graphs::Label own = graph.label_of(original.labels()[label]);
    const std::span<const graphs::Pair> edges = original.edges(label);
    const std::span<const double> weights = original.weights(label);
    for (std::size_t i = 0; i < edges.size(); ++i) {
      graph.add_edge(keys[edges[i].from], keys[edges[i].to], own, weights.empty() ? 0 : weights[i]);
    }
  }
}

Input open_graph_file(const std::string& path, const Context& context) {
  return Input::open(path, context.options().on_warning, context.memory_limit());
}

std::string format_extension(std::string_view path) {
  return lower_case(uncompressed_name(path).extension().string());
}

std::string label_of_file(const Input& input) {
  const bool is_unnamed = input.name().starts_with('<') || input.name().starts_with("/dev/fd/") ||
                          input.name() == "/dev/stdin";
  return is_unnamed ? "edge" : uncompressed_name(input.name()).stem().string();
}

double weight_of(std::string_view text, const Input& input) {
  if (const std::optional<double> weight = parse_weight(text)) return *weight;
  input.fail(
      fmt::format("expected a finite number such as 2.5 for the weight, not '{:.40}'", text));
}

bool has_data(std::string_view line, std::string_view name_marks) {
  line = trim(line);
  if (line.empty() || (line[0] != '#' && line[0] != '%')) return !line.empty();
  return name_marks.find(line[0]) != std::string_view::npos && line.size() > 1 &&
         std::string_view(" \t%#").find(line[1]) == std::string_view::npos;
}

std::vector<std::string_view> sample_lines(Input& input, std::size_t bytes,
                                           std::string_view name_marks) {
  for (std::vector<std::string_view> lines;; bytes *= 4) {
    std::string_view text = input.peek(bytes);
    const bool whole = text.size() < bytes;
    if (!whole) text = text.substr(0, text.rfind('\n', bytes) + 1);
    while (!text.empty()) {
      const std::string_view line = text.substr(0, text.find('\n'));
      if (has_data(line, name_marks)) lines.push_back(trim(line));
      text.remove_prefix(std::min(line.size() + 1, text.size()));
    }
    if (whole || !lines.empty() || bytes >= 1 << 22) return lines;
  }
}

}  // namespace gramatrix::io
