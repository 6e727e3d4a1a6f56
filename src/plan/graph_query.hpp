#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "forests/paths/path_source.hpp"
#include "gramatrix/reach.hpp"
#include "grammar/tuple_rules.hpp"
#include "graphs/engine.hpp"
#include "plan/compiled_grammar.hpp"
#include "walks/walk_graph.hpp"

namespace gramatrix::plan {

/// The rules to ask a `GraphQuery` with: the Boolean ones, or a multiple context-free grammar.
const grammar::Rules& graph_rules(const CompiledGrammar& grammar);

/// As `graphs::Binding` takes them.
std::vector<grammar::Terminal> graph_terminals(const CompiledGrammar& grammar);

/// Where the conjuncts of `&` must hold.
enum class Conjuncts : std::uint8_t {
  OnAnyPaths,
  OnSamePath,
  OnListedPaths,  ///< On the same path, but whoever lists the paths sees to that.
};

inline Conjuncts conjuncts_of(const ReachOptions& options) {
  return options.same_path ? Conjuncts::OnSamePath : Conjuncts::OnAnyPaths;
}
inline Conjuncts conjuncts_of(const PathOptions& /*options*/) { return Conjuncts::OnListedPaths; }

/// A query with any grammar, and the way to answer it. There are three:
/// - Most are, or can be rewritten as, a *plain* query: one that the engines of `graphs` take.
/// - A multiple context-free grammar of dimension 2 or more goes to the chart of `tuples`.
/// - Any other `!`, and `&` on the same path, go to `walks` if the graph has no cycle.
class GraphQuery {
 public:
  /// What `asked` refers to, and `context`, must outlive it. Throws an InputError that names a
  /// cycle if there is no way.
  GraphQuery(graphs::Query asked, Conjuncts conjuncts, const Context& context);
  GraphQuery(const GraphQuery&) = delete;
  GraphQuery& operator=(const GraphQuery&) = delete;

  /// A checked query with the same paths, for `feature`. Throws an InputError if there is none.
  const graphs::Query& plain(std::string_view feature) const;

  /// Drops the edges that some conjunct uses on no path, until none goes.
  void refine();

  /// Neither result may outlive the query.
  std::unique_ptr<graphs::Answer> solve() const;
  std::unique_ptr<forests::PathSource> list_paths(const PathOptions& options) const;

 private:
  void plan_tuples(const grammar::TupleRules& grammar);
  void plan_same_path(Conjuncts conjuncts);
  void make_plain(const grammar::Rules& rules);
  [[noreturn]] void refuse(std::string_view feature) const;

  const Context& context_;
  graphs::Query asked_;
  std::optional<grammar::Rules> rewritten_;
  std::optional<graphs::Graph> refined_;
  // One of these is set.
  std::optional<graphs::Query> plain_;
  std::optional<grammar::TupleRules> tuples_;
  std::optional<walks::WalkGraph> walk_graph_;
};

}  // namespace gramatrix::plan
