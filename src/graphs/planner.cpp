#include "graphs/planner.hpp"

#include <fmt/core.h>

#include <array>

#include "gramatrix/error.hpp"
#include "graphs/tensor.hpp"
#include "graphs/terminals.hpp"
#include "support/text.hpp"

namespace gramatrix::graphs {
namespace {

struct NamedEngine {
  std::string_view name;
  Engine solve;
};

constexpr std::array kEngines = {
    NamedEngine{"tensor", solve_tensor},
};

Engine choose_engine(const std::string& name) {
  if (name == "auto") return kEngines.front().solve;
  for (const NamedEngine& engine : kEngines) {
    if (engine.name == name) return engine.solve;
  }
  throw InputError(
      fmt::format("unknown algorithm '{}' for graphs{}", name, suggestion(name, engine_names())));
}

}  // namespace

std::vector<std::string> engine_names() {
  std::vector<std::string> names;
  names.reserve(kEngines.size());
  for (const NamedEngine& engine : kEngines) names.emplace_back(engine.name);
  return names;
}

void check_query(const Query& query, const Context& context) {
  if (query.rules.uses(grammar::Op::Negation)) {
    throw InputError(
        "negation (!) cannot be used on a graph: whether some path avoids a grammar is undecidable "
        "once the graph has cycles");
  }
  if (context.options().backend != "cpu") {
    throw InputError(fmt::format("graph queries run on the cpu back end only, not on '{}'",
                                 context.options().backend));
  }
  warn_of_unused_terminals(query.rules, query.graph, context);
}

std::unique_ptr<Answer> solve(const Query& query, const Context& context) {
  const Engine engine = choose_engine(context.options().algorithm);
  check_query(query, context);
  if (query.rules.uses(grammar::Op::Conjunction)) {
    context.warn(
        "on a graph, conjuncts may take different paths: a pair is reported even if no single "
        "path matches them all");
  }
  return engine(query, context);
}

}  // namespace gramatrix::graphs
