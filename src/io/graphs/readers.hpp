#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "gramatrix/graph.hpp"
#include "grammar/rules.hpp"
#include "graphs/graph.hpp"
#include "io/input.hpp"

namespace gramatrix::io {

/// What every reader of a graph works with.
struct GraphReading {
  const GraphOptions& options;
  std::span<const grammar::Terminal> terminals;  ///< Of the grammar, if it is known.
  const Context& context;
  graphs::GraphBuilder& graph;
  bool has_several_files = false;
  std::size_t file_number = 0;  ///< From 0. Blank nodes belong to their file.
};

/// These detect the format unless the options name it. A path may be a folder.
void read_graphs(std::span<const std::string> paths, const GraphReading& reading);
void read_graph_text(std::string_view text, const GraphReading& reading);

/// From the start of the text and from the file's name. Throws an InputError, which says how to
/// convert it, for a format that is known but not read.
GraphFormat detect_graph_format(Input& input);

void read_edge_list(Input& input, const GraphReading& reading);
void read_dot(Input& input, const GraphReading& reading);
void read_rdf(Input& input, GraphFormat format, const GraphReading& reading);

/// Each of these files holds the edges of one label, which is its name.
void read_matrix(Input& input, const GraphReading& reading);
void read_matrices(std::span<const std::string> files, const GraphReading& reading);
void read_facts(Input& input, const GraphReading& reading);

/// Adds the vertices, edges and prefixes of a finished graph.
void copy_graph(const graphs::Graph& original, const GraphReading& reading);

Input open_graph_file(const std::string& path, const Context& context);

/// The extension of a file's name in lower case, after that of its compression is taken off.
std::string format_extension(std::string_view path);

/// The label of edges that have none: the file's name without these extensions, or else `edge`.
std::string label_of_file(const Input& input);

/// The weight that `text` gives, or an error at the input's line.
double weight_of(std::string_view text, const Input& input);

/// Whether a line is neither blank nor a comment. Before a word, the comment marks in `name_marks`
/// start a name.
bool has_data(std::string_view line, std::string_view name_marks = "");

/// The whole lines with data among the first `bytes` or so, trimmed. They last until the next read.
std::vector<std::string_view> sample_lines(Input& input, std::size_t bytes,
                                           std::string_view name_marks = "");

}  // namespace gramatrix::io
