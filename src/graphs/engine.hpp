#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "grammar/rules.hpp"
#include "graphs/graph.hpp"
#include "support/context.hpp"

/// The interface that all engines on graphs share.
namespace gramatrix::graphs {

/// Some vertices, distinct and in ascending order, or all of them.
using Selection = std::optional<std::vector<Vertex>>;

std::vector<Vertex> selected_vertices(const Selection& selection, Vertex vertex_count);
std::vector<bool> selection_mask(const Selection& selection, Vertex vertex_count);

/// Asks for the pairs that the start rule joins. The rules have no negation, and may have indices.
struct Query {
  const grammar::Rules& rules;
  const Graph& graph;
  Selection sources;
  Selection targets;
};

/// Receives each source that has targets, with them. Both ascend.
using RowSink = std::function<void(Vertex from, std::span<const Vertex> to)>;

/// The pairs of a query. It must not outlive the query or the context.
class Answer {
 public:
  virtual ~Answer() = default;
  virtual void rows(const RowSink& sink) const = 0;

  /// Engines override these two where they can do without listing the pairs.
  virtual std::uint64_t count() const;
  /// The distinct targets, in ascending order.
  virtual std::vector<Vertex> reached() const;
};

using Engine = std::unique_ptr<Answer> (*)(const Query& query, const Context& context);

/// The answer made of those `pairs` that `query` selects. They may be in any order, and repeat.
std::unique_ptr<Answer> listed_answer(std::vector<Pair> pairs, const Query& query);

}  // namespace gramatrix::graphs
