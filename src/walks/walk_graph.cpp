#include "walks/walk_graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "graphs/indices.hpp"
#include "support/assert.hpp"

namespace gramatrix::walks {
namespace {

using grammar::ExprId;
using grammar::Op;

/// Whether some path of the grammar may have each letter. A negation beside another conjunct only
/// rules paths out.
std::vector<bool> walked_letters(const graphs::RulesWithAnyPath& source,
                                 const graphs::LabelClasses& classes) {
  const grammar::Rules& rules = source.rules;
  std::vector<bool> is_walked(classes.members.size()), is_seen(rules.exprs.size());
  for (std::vector<ExprId> pending = {rules.start_body()}; !pending.empty();) {
    const ExprId id = pending.back();
    pending.pop_back();
    if (is_seen[id]) continue;
    is_seen[id] = true;
    const grammar::Expr& expr = rules.exprs[id];
    std::vector<ExprId> leaders = expr.children;
    if (expr.op == Op::Terminal) {
      for (const grammar::Letter letter : classes.of_terminal[expr.symbol])
        is_walked[letter] = true;
    } else if (expr.op == Op::Reference) {
      leaders = {rules.rules[expr.symbol].body};
    } else if (expr.op == Op::Conjunction || expr.op == Op::Negation) {
      std::erase_if(leaders, [&](ExprId part) { return graphs::is_negation(rules, part); });
      if (expr.op == Op::Negation || leaders.empty()) leaders = {source.any_path};
    }
    pending.insert(pending.end(), leaders.begin(), leaders.end());
  }
  return is_walked;
}

/// Marks all that the marked vertices lead to.
void mark_reached(const Groups<Vertex>& successors, std::vector<bool>& is_marked) {
  std::vector<Vertex> pending;
  for (Vertex vertex = 0; vertex < successors.size(); ++vertex) {
    if (is_marked[vertex]) pending.push_back(vertex);
  }
  while (!pending.empty()) {
    const Vertex vertex = pending.back();
    pending.pop_back();
    for (const Vertex next : successors[vertex]) {
      if (!is_marked[next]) pending.push_back(next);
      is_marked[next] = true;
    }
  }
}

}  // namespace

WalkGraph::WalkGraph(const graphs::Query& query, const Context& context)
    : graph_(query.graph),
      sources_(graphs::selected_vertices(query.sources, graph_.vertex_count())),
      is_target_(graphs::selection_mask(query.targets, graph_.vertex_count())),
      steps_(useful_steps(query, context)) {
  std::vector<Vertex> successors(steps_.items().size());
  std::ranges::transform(steps_.items(), successors.begin(), &Step::to);
  components_ = strong_components(steps_.starts(), successors);
}

/// Also binds the grammar to the letters of the steps.
Groups<WalkGraph::Step> WalkGraph::useful_steps(const graphs::Query& query,
                                                const Context& context) {
  const graphs::RulesWithAnyPath source(graphs::expand_indices(query.rules, graph_));
  const graphs::LabelClasses classes(source.rules, graph_);
  const auto letters = static_cast<std::uint32_t>(classes.members.size() + 1);
  grammar_ = {source.rules, classes.of_terminal, {Alphabet::Tokens, letters, letters}};

  const std::vector<bool> is_walked = walked_letters(source, classes);
  const auto each_step = [&](auto visit) {
    for (std::size_t letter = 0; letter < is_walked.size(); ++letter) {
      if (!is_walked[letter]) continue;
      for (const auto [label, reversed] : classes.members[letter]) {
        for (const graphs::Pair edge : graph_.edges(label)) {
          visit(reversed ? edge.to : edge.from,
                Step{reversed ? edge.from : edge.to, label, static_cast<grammar::Letter>(letter),
                     reversed});
        }
      }
    }
  };
  const Vertex count = graph_.vertex_count();
  std::vector<bool> after_source = graphs::selection_mask(query.sources, count);
  std::vector<bool> before_target = is_target_;
  const auto forwards = [&](auto put) {
    each_step([&](Vertex from, Step step) { put(from, step.to); });
  };
  const auto backwards = [&](auto put) {
    each_step([&](Vertex from, Step step) { put(step.to, from); });
  };
  if (query.sources) mark_reached({count, context, forwards}, after_source);
  if (query.targets) mark_reached({count, context, backwards}, before_target);
  return {count, context, [&](auto put) {
            each_step([&](Vertex from, Step step) {
              if (after_source[from] && before_target[step.to]) put(from, step);
            });
          }};
}

std::string WalkGraph::cycle() const {
  constexpr std::size_t kMostShown = 12;
  const auto step_within = [&](Vertex from) -> const Step* {
    for (const Step& step : steps(from)) {
      if (components_.of[step.to] == components_.of[from]) return &step;
    }
    return nullptr;
  };
  Vertex vertex = 0;
  while (vertex < steps_.size() && step_within(vertex) == nullptr) ++vertex;
  if (vertex == steps_.size()) return "";
  // Steps within a strong component never run out, so they come to a vertex for the second time.
  for (std::vector<bool> is_seen(steps_.size()); !is_seen[vertex]; vertex = step_within(vertex)->to)
    is_seen[vertex] = true;
  const Vertex start = vertex;
  std::string text = graph_.vertex_name(start);
  for (std::size_t shown = 0; shown < kMostShown; ++shown) {
    const Step& step = *step_within(vertex);
    vertex = step.to;
    text += fmt::format(" -{}{}-> {}", step.reversed ? "^" : "", graph_.labels()[step.label],
                        graph_.vertex_name(vertex));
    if (vertex == start) return text;
  }
  return fmt::format("{} ... {}", text, graph_.vertex_name(start));
}

std::vector<std::uint32_t> WalkGraph::depths() const {
  GRAMATRIX_ASSERT(components_.count == steps_.size());
  std::vector<Vertex> successors_first(steps_.size());
  for (Vertex vertex = 0; vertex < steps_.size(); ++vertex)
    successors_first[components_.of[vertex]] = vertex;
  std::vector<std::uint32_t> depths(steps_.size());
  for (const Vertex vertex : successors_first) {
    for (const Step& step : steps(vertex))
      depths[vertex] = std::max(depths[vertex], depths[step.to] + 1);
  }
  return depths;
}

}  // namespace gramatrix::walks
