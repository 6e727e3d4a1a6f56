#include "tuples/reach.hpp"

#include <utility>

namespace gramatrix::tuples {
namespace {

Program program_for(TupleRules grammar, const graphs::Binding& binding) {
  std::vector<char> index_letters(grammar.terminals.size());
  for (grammar::TerminalId terminal = 0; terminal < index_letters.size(); ++terminal)
    index_letters[terminal] = binding.letter(terminal);
  return Program(std::move(grammar), index_letters);
}

class ChartAnswer final : public graphs::Answer {
 public:
  ChartAnswer(TupleRules grammar, const graphs::Query& query, const Context& context)
      : task_(std::move(grammar), query, context),
        chart_(task_.program, task_.moves, Chart::Mode::Recognise, context) {
    chart_.run(task_.sources);
  }

  void rows(const graphs::RowSink& sink) const override {
    std::vector<Chart::Root> roots;
    std::vector<Vertex> row;
    for (std::uint32_t source = 0; source < task_.sources.size(); ++source) {
      task_.list_roots(chart_, source, roots);
      row.clear();
      for (const Chart::Root root : roots) row.push_back(root.to);
      if (!row.empty()) sink(task_.sources[source], row);
    }
  }

 private:
  GraphTask task_;
  Chart chart_;
};

}  // namespace

TupleRules with_indices(TupleRules grammar) {
  for (grammar::Terminal& terminal : grammar.terminals) {
    if (graphs::index_letter(terminal.text) != 0) terminal.kind = grammar::Terminal::Kind::Name;
  }
  return grammar;
}

GraphTask::GraphTask(TupleRules grammar, const graphs::Query& query, const Context& context)
    : binding(grammar.terminals, query.graph),
      program(program_for(std::move(grammar), binding)),
      moves(context),
      sources(graphs::selected_vertices(query.sources, query.graph.vertex_count())),
      is_target(graphs::selection_mask(query.targets, query.graph.vertex_count())) {
  moves.assign(query.graph, program.grammar(), binding);
}

void GraphTask::list_roots(const Chart& chart, std::uint32_t source,
                           std::vector<Chart::Root>& roots) const {
  chart.list_roots(source, roots);
  std::erase_if(roots, [&](Chart::Root root) { return !is_target[root.to]; });
}

std::unique_ptr<graphs::Answer> solve(TupleRules grammar, const graphs::Query& query,
                                      const Context& context) {
  return std::make_unique<ChartAnswer>(std::move(grammar), query, context);
}

}  // namespace gramatrix::tuples
