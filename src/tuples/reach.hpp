#pragma once

#include <memory>
#include <vector>

#include "graphs/engine.hpp"
#include "tuples/chart.hpp"

namespace gramatrix::tuples {

/// The same grammar, with the terminals that end in an index made names, as `graphs::Binding` and
/// the expression tree want them.
TupleRules with_indices(TupleRules grammar);

/// A query as a chart takes it.
struct GraphTask {
  /// `grammar` is in reading order and `with_indices`. The rules of `query` are not used.
  GraphTask(TupleRules grammar, const graphs::Query& query, const Context& context);

  /// As `Chart::list_roots`, but only those that end at a target.
  void list_roots(const Chart& chart, std::uint32_t source, std::vector<Chart::Root>& roots) const;

  graphs::Binding binding;
  Program program;
  Moves moves;
  std::vector<Vertex> sources;
  std::vector<bool> is_target;
};

/// The pairs that `grammar` joins. It is as for `GraphTask`.
std::unique_ptr<graphs::Answer> solve(TupleRules grammar, const graphs::Query& query,
                                      const Context& context);

}  // namespace gramatrix::tuples
