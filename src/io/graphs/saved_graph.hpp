#pragma once

#include <string>

#include "graphs/graph.hpp"
#include "io/bytes/stream.hpp"
#include "io/graphs/readers.hpp"

/// Saved graphs: the arrays of a `Graph` as they lie in memory, with both directions.
namespace gramatrix::io {

/// Writes the file whole or not at all.
void save_graph(const graphs::Graph& graph, const std::string& path, const Context& context);

/// Whether `path` is a regular file that starts like a saved graph, and so can be mapped.
bool is_saved_graph(const std::string& path);

/// Maps the file into memory, in a time that does not grow with its vertices or edges. It keeps the
/// weights, mirror images and named indices that it was saved with.
graphs::Graph open_saved_graph(const std::string& path, const GraphOptions& options);

/// For one that is compressed, piped in, or joined with other files: these copy its edges.
bool starts_saved_graph(ByteStream& stream);
void read_saved_graph(ByteStream& stream, const std::string& name, const GraphReading& reading);

}  // namespace gramatrix::io
