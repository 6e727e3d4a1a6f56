#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "io/graphs/edge_columns.hpp"
#include "io/graphs/readers.hpp"

namespace gramatrix::io {

/// The fast path of an edge list, for lines that are plain: fields one separator apart, with no
/// quote, blank or comment.
///
/// Text is taken in pieces. Parsing a piece only reads the graph's tables, so threads can share
/// that work. Then the pieces are added in order, and only names that are new touch the tables
/// again. So vertices get the same numbers with any number of threads.
class PlainEdgeReader {
 public:
  /// Edges get `default_label` if `columns` has none.
  PlainEdgeReader(char separator, const EdgeColumns& columns, std::string default_label,
                  const GraphReading& reading);

  /// Takes the plain lines that come next. It may leave the last few.
  void read(Input& input);

 private:
  using Key = graphs::GraphBuilder::Key;

  /// kNone stands for the next of a piece's `names`, or of its `new_labels`.
  struct ParsedEdge {
    Key from;
    Key to;
    graphs::Label label;
  };
  struct Piece {
    std::string_view text;  ///< Whole lines. Eight more bytes can be read after them.
    std::size_t parsed = 0;
    std::vector<ParsedEdge> edges;
    std::vector<double> weights;
    std::vector<std::string_view> names;
    std::vector<Key> keys;   ///< Of `names`.
    std::string new_labels;  ///< Each ends in a line feed.
  };

  void parse(Piece& piece) const;
  void add(const Piece& piece) const;

  char separator_;
  EdgeColumns columns_;
  std::string default_label_;
  const GraphReading& reading_;
  std::vector<Piece> pieces_;
};

}  // namespace gramatrix::io
