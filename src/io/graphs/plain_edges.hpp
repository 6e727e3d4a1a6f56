#pragma once

#include <cstddef>
#include <string_view>

#include "graphs/graph.hpp"

namespace gramatrix::io {

/// The fast path of an edge list. Adds the edges on the leading lines of `text` that are plain:
/// three fields and perhaps an index, one separator apart, with no quote, blank or comment.
/// Returns the bytes that it took, which may leave out the last few lines.
std::size_t read_plain_edges(std::string_view text, char separator, bool label_in_middle,
                             graphs::GraphBuilder& graph);

}  // namespace gramatrix::io
