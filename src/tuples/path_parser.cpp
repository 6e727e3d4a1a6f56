#include "tuples/path_parser.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "tuples/derivation.hpp"
#include "tuples/reach.hpp"

namespace gramatrix::tuples {
namespace {

class ChartParser final : public forests::PathParser {
 public:
  ChartParser(TupleRules grammar, const graphs::Query& query, PathOrder order,
              const Context& context)
      : task_(std::move(grammar), query, context),
        graph_(query.graph),
        order_(order),
        context_(context) {}

  forests::GraphParse parse_within(Ranks /*ranks*/, std::uint64_t /*effort*/) const override {
    Chart chart(task_.program, task_.moves, Chart::Mode::BuildForest, context_);
    chart.run(task_.sources);
    forests::GraphParse parse{chart.take_forest()};
    std::vector<Chart::Root> roots;
    for (std::uint32_t source = 0; source < task_.sources.size(); ++source) {
      task_.list_roots(chart, source, roots);
      for (const Chart::Root root : roots) parse.roots.push_back(root.node);
    }
    parse.arrange = [derivation = std::make_shared<Derivation>(task_.program.grammar(), context_)](
                        std::uint32_t whole, const auto& way_of, const auto& visit) {
      derivation->assign(whole, way_of);
      for (const Derivation::Event event : derivation->events()) {
        if (event.kind == Derivation::Event::Kind::Move) visit(forests::leaf_of(event.number));
        if (event.kind == Derivation::Event::Kind::Close && event.use == 0) visit(kNone);
      }
    };
    return parse;
  }

  forests::Leaf leaf(std::uint32_t number) const override {
    const Move& move = task_.moves[number];
    const bool reversed = task_.program.grammar().terminals[move.terminal].reversed;
    if (order_ == PathOrder::Length) return {move.label, reversed, move.to, 0, 1};
    const Vertex from = task_.moves.start_of(number);
    const double cost =
        graph_.weight(reversed ? move.to : from, reversed ? from : move.to, move.label);
    return {move.label, reversed, move.to, cost, cost};
  }

  const graphs::Graph& graph() const override { return graph_; }
  PathOrder order() const override { return order_; }

  bool has_negative_ranks() const override {
    for (graphs::Label label = 0; order_ == PathOrder::Cost && label < graph_.labels().size();
         ++label) {
      if (std::ranges::any_of(graph_.weights(label), [](double cost) { return cost < 0; }))
        return true;
    }
    return false;
  }

 private:
  GraphTask task_;
  const graphs::Graph& graph_;
  PathOrder order_;
  const Context& context_;
};

}  // namespace

std::unique_ptr<forests::PathParser> path_parser(TupleRules grammar, const graphs::Query& query,
                                                 PathOrder order, const Context& context) {
  return std::make_unique<ChartParser>(std::move(grammar), query, order, context);
}

}  // namespace gramatrix::tuples
