#pragma once

#include <span>
#include <string>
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
};

/// These detect the format unless the options name it. `path` may be a folder.
void read_graph(const std::string& path, const GraphReading& reading);
void read_graph(Input& input, const GraphReading& reading);

void read_edge_list(Input& input, const GraphReading& reading);
void read_rdf(Input& input, GraphFormat format, const GraphReading& reading);

/// Each matrix holds the edges of one label, which is the name of its file.
void read_matrix(Input& input, const GraphReading& reading);
void read_matrix_folder(const std::string& path, const GraphReading& reading);

/// Whether a line is neither blank nor a comment.
bool has_data(std::string_view line);

/// The whole lines with data among the first `bytes` or so, trimmed. They last until the next read.
std::vector<std::string_view> sample_lines(Input& input, std::size_t bytes);

}  // namespace gramatrix::io
