#include "gramatrix/explain.hpp"

#include <fmt/format.h>

#include <array>

#include "api/rules_of.hpp"
#include "api/summary.hpp"
#include "gramatrix/error.hpp"
#include "grammar/yard/printer.hpp"

namespace gramatrix {
namespace {

struct Topic {
  std::string_view name;
  std::string (*show)(const grammar::Rules& rules, const ExplainOptions& options);
};

constexpr std::array kTopics = {
    Topic{"summary", summarise},
    Topic{"rules", [](const grammar::Rules& rules,
                      const ExplainOptions&) { return grammar::yard::print(rules); }},
};

}  // namespace

std::string explain(const Grammar& grammar, const ExplainOptions& options) {
  const std::string name = options.show.empty() ? "summary" : options.show;
  for (const Topic& topic : kTopics) {
    if (topic.name == name) return topic.show(rules_of(grammar), options);
  }
  throw InputError(
      fmt::format("cannot show '{}'; choose from {}", name, fmt::join(explain_topics(), ", ")));
}

std::vector<std::string> explain_topics() {
  std::vector<std::string> names;
  names.reserve(kTopics.size());
  for (const Topic& topic : kTopics) names.emplace_back(topic.name);
  return names;
}

}  // namespace gramatrix
