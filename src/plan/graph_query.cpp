#include "plan/graph_query.hpp"

#include <fmt/core.h>

#include <string>
#include <utility>

#include "forests/paths/shortest_paths.hpp"
#include "gramatrix/error.hpp"
#include "graphs/edges/mutual_refinement.hpp"
#include "graphs/negation/filters.hpp"
#include "graphs/terminals.hpp"
#include "plan/graphs.hpp"
#include "plan/paths.hpp"
#include "plan/tuples.hpp"
#include "tuples/path_parser.hpp"
#include "tuples/reach.hpp"
#include "walks/same_path.hpp"

namespace gramatrix::plan {

const grammar::Rules& graph_rules(const CompiledGrammar& grammar) {
  return grammar::tuple_rules_of(grammar.written()) != nullptr ? grammar.written()
                                                               : grammar.boolean();
}

std::vector<grammar::Terminal> graph_terminals(const CompiledGrammar& grammar) {
  const grammar::TupleRules* const tuples = grammar::tuple_rules_of(grammar.written());
  return tuples != nullptr ? tuples::with_indices(*tuples).terminals : grammar.written().terminals;
}

GraphQuery::GraphQuery(graphs::Query asked, Conjuncts conjuncts, const Context& context)
    : context_(context), asked_(std::move(asked)) {
  const grammar::Rules& rules = asked_.rules;
  if (const grammar::TupleRules* const grammar = grammar::tuple_rules_of(rules)) {
    plan_tuples(*grammar);
  } else if (rules.uses(grammar::Op::Negation) ||
             (conjuncts == Conjuncts::OnSamePath && rules.uses(grammar::Op::Conjunction))) {
    plan_same_path(conjuncts);
  } else {
    make_plain(rules);
  }
}

void GraphQuery::make_plain(const grammar::Rules& rules) {
  plain_.emplace(graphs::Query{rules, asked_.graph, asked_.sources, asked_.targets});
  walk_graph_.reset();
}

void GraphQuery::plan_tuples(const grammar::TupleRules& grammar) {
  const grammar::TupleRules indexed = tuples::with_indices(grammar);
  const grammar::Rules& superset = rewritten_.emplace(grammar::context_free_superset(indexed));
  if (grammar.dimension() == 1) return make_plain(superset);
  check_chart_options(context_);
  graphs::warn_of_unused_terminals(superset, asked_.graph, context_);
  tuples_ = normal_form(indexed);
}

void GraphQuery::plan_same_path(Conjuncts conjuncts) {
  graphs::warn_of_unused_terminals(asked_.rules, asked_.graph, context_);
  const bool negates = asked_.rules.uses(grammar::Op::Negation);
  std::optional<LimitError> too_large;
  try {
    rewritten_ = graphs::with_filters_built_in(asked_.rules, asked_.graph, context_);
  } catch (const LimitError& error) {
    too_large = error;
  }
  const bool is_exact = rewritten_ && (conjuncts == Conjuncts::OnListedPaths ||
                                       !rewritten_->uses(grammar::Op::Conjunction));
  if (negates && is_exact) return make_plain(*rewritten_);

  const std::string cycle = walk_graph_.emplace(asked_, context_).cycle();
  if (cycle.empty())
    return is_exact ? make_plain(*rewritten_) : require_own_engine("a match on one path", context_);
  if (rewritten_ && conjuncts == Conjuncts::OnAnyPaths) return make_plain(*rewritten_);
  if (negates && too_large) {
    throw LimitError(fmt::format("{}, and the graph has a cycle: {}", too_large->what(), cycle));
  }
  throw InputError(fmt::format(
      "{} needs a graph without cycles, and this one has the cycle {}",
      negates && !rewritten_ ? "negation (!) of a part that is not regular" : "--same-path",
      cycle));
}

void GraphQuery::refuse(std::string_view feature) const {
  throw InputError(fmt::format("{} cannot be used with {}", feature,
                               tuples_
                                   ? "a multiple context-free grammar"
                                   : "a negation or conjunction that must be tried path by path"));
}

const graphs::Query& GraphQuery::plain(std::string_view feature) const {
  if (!plain_) refuse(feature);
  require_cpu(feature, context_);
  graphs::warn_of_unused_terminals(plain_->rules, plain_->graph, context_);
  return *plain_;
}

void GraphQuery::refine() {
  if (walk_graph_) return;  // Its answer is exact.
  if (!plain_) refuse("--refine");
  const grammar::Rules& rules = plain_->rules;
  refined_.emplace(graphs::refined_graph(*plain_, context_));
  plain_.emplace(graphs::Query{rules, *refined_, asked_.sources, asked_.targets});
}

std::unique_ptr<graphs::Answer> GraphQuery::solve() const {
  if (plain_) return plan::solve(*plain_, context_);
  if (walk_graph_) return walks::solve(*walk_graph_, asked_, context_);
  return tuples::solve(tuples_.value(), asked_, context_);
}

std::unique_ptr<forests::PathSource> GraphQuery::list_paths(const PathOptions& options) const {
  const forests::PathFilter filter{options.max_length, options.simple, options.each_pair};
  const bool is_by_cost = options.order == PathOrder::Cost;
  if (walk_graph_ && is_by_cost) refuse("--order cost");
  if (walk_graph_) return walks::list_paths(*walk_graph_, asked_.graph, filter, context_);
  if (!tuples_) return plan::list_paths(plain("a list of paths"), options, context_);
  if (is_by_cost && !asked_.graph.weighted())
    context_.warn("the graph has no costs, so every path costs 0; --weights reads them");
  return std::make_unique<forests::ShortestPaths>(
      tuples::path_parser(*tuples_, asked_, options.order, context_), false, filter, context_);
}

}  // namespace gramatrix::plan
