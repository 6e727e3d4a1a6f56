#include "graphs/matrix/matrix.hpp"

#include "graphs/matrix/closure.hpp"
#include "graphs/matrix/product.hpp"

namespace gramatrix::graphs {
namespace {

/// What the closure refers to, and so must be built before it.
struct ClosureInputs {
  ClosureInputs(const BracketForm& form, const Query& query, const Context& context)
      : program(form, query.graph, Program::Detail::Pairs, context),
        store(program.column_count(), context) {}

  TopGraph top_graph(const Query& query, const Context& context) {
    const Vertex vertices = query.graph.vertex_count();
    TopGraph top(context);
    Product(program, program.vertex_count(), store, top, context)
        .unfold(selected_vertices(query.sources, vertices));
    return top;
  }

  Program program;
  RowStore store;
};

class MatrixAnswer : private ClosureInputs, public Closure {
 public:
  MatrixAnswer(const BracketForm& form, const Query& query, const Context& context)
      : ClosureInputs(form, query, context),
        Closure(top_graph(query, context), program, query, context) {}
};

}  // namespace

std::unique_ptr<Answer> solve_matrix(const Query& query, const Context& context) {
  return solve_bracket_form(to_bracket_form(query.rules, query.graph, LongTies::Chained), query,
                            context);
}

std::unique_ptr<Answer> solve_bracket_form(const BracketForm& form, const Query& query,
                                           const Context& context) {
  return std::make_unique<MatrixAnswer>(form, query, context);
}

}  // namespace gramatrix::graphs
