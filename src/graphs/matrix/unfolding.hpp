#pragma once

#include "graphs/engine.hpp"
#include "graphs/matrix/product.hpp"

namespace gramatrix::graphs {

/// The solved product of a query, without the closure. It tells a search for paths or edges which
/// calls return, and where, so that the search goes only where a path lies.
class Unfolding {
 public:
  Unfolding(const Query& query, const Context& context)
      : program_(to_bracket_form(query.rules, query.graph), query.graph, Program::Detail::Edges,
                 context),
        store_(program_.column_count(), context),
        top_(context),
        product_(program_, query.graph.vertex_count(), store_, top_, context) {
    product_.unfold(selected_vertices(query.sources, query.graph.vertex_count()));
  }

  const Program& program() const { return program_; }

  /// The columns by which the box of `state`, which is not the top box, can be left from there.
  /// Null if there are none. Equal rows are one pointer, and last as long as this does.
  const Row* ways_out(StateId state, Vertex vertex) { return product_.ways_out(state, vertex); }

 private:
  Program program_;
  RowStore store_;
  TopGraph top_;
  Product product_;
};

}  // namespace gramatrix::graphs
