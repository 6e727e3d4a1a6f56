#include "plan/graphs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "forests/engines.hpp"
#include "gramatrix/error.hpp"
#include "graphs/bfs.hpp"
#include "graphs/device_matrix.hpp"
#include "graphs/hellings.hpp"
#include "graphs/matrix/matrix.hpp"
#include "graphs/rewrites/bracket_form.hpp"
#include "graphs/tensor.hpp"
#include "graphs/terminals.hpp"
#include "plan/local_queries.hpp"
#include "support/assert.hpp"
#include "support/text.hpp"

namespace gramatrix::plan {
namespace {

struct NamedEngine {
  std::string_view name;
  graphs::Engine solve;
};

constexpr std::array kEngines = {
    NamedEngine{"matrix", graphs::solve_matrix},     NamedEngine{"tensor", graphs::solve_tensor},
    NamedEngine{"hellings", graphs::solve_hellings}, NamedEngine{"bfs", graphs::solve_bfs},
    NamedEngine{"gll", forests::solve_gll},          NamedEngine{"glr", forests::solve_glr},
};

graphs::Engine graph_engine_named(const std::string& name) {
  if (name == "auto") return solve_locally_or_whole;
  for (const NamedEngine& engine : kEngines) {
    if (engine.name == name) return engine.solve;
  }
  throw InputError(
      fmt::format("unknown algorithm '{}' for graphs{}", name, suggestion(name, engine_names())));
}

/// Engines work outwards from the sources, so a query with few targets is solved from its end.
class MirroredAnswer : public graphs::Answer {
 public:
  MirroredAnswer(graphs::Engine engine, const graphs::Query& query, const Context& context)
      : context_(context),
        rules_(graphs::mirrored(query.rules)),
        query_{rules_, query.graph, query.targets, query.sources},
        answer_(engine(query_, context)) {}

  static bool pays(const graphs::Query& query) {
    constexpr std::size_t kMostTargets = 1024;  // Turning the answer around lists its pairs.
    const std::size_t sources = query.sources ? query.sources->size() : query.graph.vertex_count();
    return query.targets && query.targets->size() <= std::min(kMostTargets, sources / 4);
  }

  std::uint64_t count() const override { return answer_->count(); }

  void rows(const graphs::RowSink& sink) const override {
    if (count() < query_.graph.vertex_count() / kVerticesPerPair) return sorted_rows(sink);
    const Groups<graphs::Vertex> rows(query_.graph.vertex_count(), context_, [&](auto put) {
      answer_->rows([&](graphs::Vertex to, std::span<const graphs::Vertex> column) {
        for (const graphs::Vertex from : column) put(from, to);
      });
    });
    for (graphs::Vertex from = 0; from < rows.size(); ++from) {
      if (!rows[from].empty()) sink(from, rows[from]);
    }
  }

 private:
  /// With fewer pairs than this, sorting them costs less than a group for each vertex.
  static constexpr std::uint64_t kVerticesPerPair = 16;

  void sorted_rows(const graphs::RowSink& sink) const {
    std::vector<graphs::Pair> pairs;
    answer_->rows([&](graphs::Vertex to, std::span<const graphs::Vertex> column) {
      for (const graphs::Vertex from : column) pairs.push_back({from, to});
    });
    std::ranges::sort(pairs);
    std::vector<graphs::Vertex> row;
    for (std::size_t at = 0; at < pairs.size(); ++at) {
      row.push_back(pairs[at].to);
      if (at + 1 == pairs.size() || pairs[at + 1].from != pairs[at].from)
        sink(pairs[at].from, std::exchange(row, {}));
    }
  }

  const Context& context_;
  grammar::Rules rules_;
  graphs::Query query_;
  std::unique_ptr<graphs::Answer> answer_;
};

}  // namespace

std::vector<std::string> engine_names() {
  std::vector<std::string> names;
  names.reserve(kEngines.size());
  for (const NamedEngine& engine : kEngines) names.emplace_back(engine.name);
  return names;
}

void require_cpu(std::string_view what, const Context& context) {
  if (context.options().backend == "cpu") return;
  throw InputError(
      fmt::format("{} runs only on --backend cpu, not on '{}'", what, context.options().backend));
}

void require_own_engine(std::string_view method, const Context& context) {
  require_cpu(fmt::format("the engine for {}", method), context);
  const std::string& algorithm = context.options().algorithm;
  if (algorithm != "auto")
    context.warn(
        fmt::format("{} has an engine of its own, so '{}' is not used", method, algorithm));
}

std::unique_ptr<graphs::Answer> solve(const graphs::Query& query, const Context& context) {
  const graphs::Engine engine = graph_engine_named(context.options().algorithm);
  const bool is_on_device = context.options().backend != "cpu";
  if (is_on_device && engine != graphs::solve_matrix && engine != solve_locally_or_whole) {
    require_cpu(fmt::format("the {} algorithm", context.options().algorithm), context);
  }
  GRAMATRIX_ASSERT(!query.rules.uses(grammar::Op::Negation));
  graphs::warn_of_unused_terminals(query.rules, query.graph, context);
  if (query.rules.uses(grammar::Op::Conjunction)) {
    context.warn(
        "on a graph, conjuncts may take different paths: a pair is reported even if no single "
        "path matches them all");
  }
  if (is_on_device) {
    return graphs::solve_on_device(query, kernels::device::open_device(context.options().backend),
                                   context);
  }
  if (MirroredAnswer::pays(query)) return std::make_unique<MirroredAnswer>(engine, query, context);
  return engine(query, context);
}

}  // namespace gramatrix::plan
