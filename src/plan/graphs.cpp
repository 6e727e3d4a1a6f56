#include "plan/graphs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "forests/engines.hpp"
#include "gramatrix/error.hpp"
#include "graphs/bfs.hpp"
#include "graphs/hellings.hpp"
#include "graphs/matrix/matrix.hpp"
#include "graphs/rewrites/bracket_form.hpp"
#include "graphs/tensor.hpp"
#include "graphs/terminals.hpp"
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
  if (name == "auto") return kEngines.front().solve;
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

void check_query(const graphs::Query& query, const Context& context) {
  if (query.rules.uses(grammar::Op::Negation)) {
    throw InputError(
        "negation (!) cannot be used on a graph: whether some path avoids a grammar is undecidable "
        "once the graph has cycles");
  }
  if (context.options().backend != "cpu") {
    throw InputError(fmt::format("graph queries run on the cpu back end only, not on '{}'",
                                 context.options().backend));
  }
  graphs::warn_of_unused_terminals(query.rules, query.graph, context);
}

std::unique_ptr<graphs::Answer> solve(const graphs::Query& query, const Context& context) {
  const graphs::Engine engine = graph_engine_named(context.options().algorithm);
  check_query(query, context);
  if (query.rules.uses(grammar::Op::Conjunction)) {
    context.warn(
        "on a graph, conjuncts may take different paths: a pair is reported even if no single "
        "path matches them all");
  }
  if (MirroredAnswer::pays(query)) return std::make_unique<MirroredAnswer>(engine, query, context);
  return engine(query, context);
}

}  // namespace gramatrix::plan
