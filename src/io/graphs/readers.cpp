#include "io/graphs/readers.hpp"

#include <algorithm>
#include <filesystem>

#include "support/text.hpp"

namespace gramatrix::io {
namespace {

bool starts_with_any(std::string_view line, std::initializer_list<std::string_view> starts) {
  return std::ranges::any_of(starts, [&](auto start) { return line.starts_with(start); });
}

/// One statement whose first IRI is absolute. Any other RDF is read as Turtle, which is a superset
/// but which Raptor holds in memory whole.
bool is_triple_line(std::string_view line) {
  const std::size_t predicate = line.find_first_not_of(" \t", line.find_first_of(" \t"));
  return line.ends_with('.') && predicate != std::string_view::npos && line[predicate] == '<' &&
         line.find(':') < line.find('>');
}

GraphFormat detect_graph_format(Input& input) {
  const std::string_view head = trim(input.peek(1 << 10));
  if (head.starts_with("%%MatrixMarket")) return GraphFormat::MatrixMarket;
  if (starts_with_any(head, {"<?xml", "<!", "<rdf:RDF", "<RDF"})) return GraphFormat::RdfXml;
  const std::vector<std::string_view> lines = sample_lines(input, 1 << 14);
  if (lines.empty()) return GraphFormat::EdgeList;
  const std::string_view first = lines.front();
  if (starts_with_any(first, {"@prefix", "@base", "PREFIX ", "BASE ", "prefix ", "base "}) &&
      first.find('<') != std::string_view::npos) {
    return GraphFormat::Turtle;
  }
  const auto ends_statement = [](std::string_view line) {
    return line.ends_with(" .") || line.ends_with("\t.") || line.ends_with(">.") ||
           line.ends_with("\".") || line.find(" . #") != std::string_view::npos;
  };
  if (!starts_with_any(first, {"<", "_:", "["}) || std::ranges::none_of(lines, ends_statement)) {
    return GraphFormat::EdgeList;
  }
  return std::ranges::all_of(lines, is_triple_line) ? GraphFormat::NTriples : GraphFormat::Turtle;
}

}  // namespace

bool has_data(std::string_view line) {
  for (const char c : line) {
    if (c != ' ' && c != '\t') return c != '#' && c != '%';
  }
  return false;
}

std::vector<std::string_view> sample_lines(Input& input, std::size_t bytes) {
  for (std::vector<std::string_view> lines;; bytes *= 4) {
    std::string_view text = input.peek(bytes);
    const bool whole = text.size() < bytes;
    if (!whole) text = text.substr(0, text.rfind('\n', bytes) + 1);
    while (!text.empty()) {
      const std::string_view line = text.substr(0, text.find('\n'));
      if (has_data(line)) lines.push_back(trim(line));
      text.remove_prefix(std::min(line.size() + 1, text.size()));
    }
    if (whole || !lines.empty() || bytes > 1 << 24) return lines;
  }
}

void read_graph(Input& input, const GraphReading& reading) {
  const GraphFormat format = reading.options.format == GraphFormat::Auto
                                 ? detect_graph_format(input)
                                 : reading.options.format;
  if (format == GraphFormat::EdgeList) return read_edge_list(input, reading);
  if (format == GraphFormat::MatrixMarket) return read_matrix(input, reading);
  read_rdf(input, format, reading);
}

void read_graph(const std::string& path, const GraphReading& reading) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) return read_matrix_folder(path, reading);
  Input input = Input::open(path, reading.context.options().on_warning);
  read_graph(input, reading);
}

}  // namespace gramatrix::io
