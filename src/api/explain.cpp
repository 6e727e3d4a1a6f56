#include "gramatrix/explain.hpp"

#include <fmt/core.h>

#include <array>

#include "api/parse_tables.hpp"
#include "api/rules_of.hpp"
#include "api/summary.hpp"
#include "api/tuple_summary.hpp"
#include "gramatrix/error.hpp"
#include "grammar/automaton_printer.hpp"
#include "grammar/normal_forms.hpp"
#include "grammar/printer.hpp"
#include "support/text.hpp"

namespace gramatrix {
namespace {

struct Topic {
  std::string_view name;
  std::string (*show)(const grammar::Rules& rules, const ExplainOptions& options);
};

template <grammar::Rules (*kPass)(const grammar::Rules&)>
std::string print_after(const grammar::Rules& rules, const ExplainOptions& /*options*/) {
  return grammar::print(kPass(rules));
}

constexpr std::array kTopics = {
    Topic{"summary", summarise},
    Topic{"rules",
          [](const grammar::Rules& rules, const ExplainOptions&) { return grammar::print(rules); }},
    Topic{"cnf", print_after<grammar::to_chomsky_form>},
    Topic{"wcnf", print_after<grammar::to_weak_chomsky_form>},
    Topic{"binary", print_after<grammar::to_binary_form>},
    Topic{"first-follow", show_first_follow},
    Topic{"ll", show_ll_table},
    Topic{"lr0", show_lr0_table},
    Topic{"slr", show_slr_table},
    Topic{"lalr", show_lalr_table},
    Topic{"clr", show_clr_table},
    Topic{"automaton", [](const grammar::Rules& rules,
                          const ExplainOptions&) { return grammar::print_automaton(rules); }},
    Topic{"automaton-dot", [](const grammar::Rules& rules,
                              const ExplainOptions&) { return grammar::draw_automaton(rules); }},
};

}  // namespace

std::string explain(const Grammar& grammar, const ExplainOptions& options) {
  const std::string name = options.show.empty() ? "summary" : options.show;
  for (const Topic& topic : kTopics) {
    if (topic.name != name) continue;
    if (const auto* tuples = grammar::tuple_rules_of(compiled_of(grammar).written()))
      return explain_tuples(*tuples, name, options);
    return topic.show(rules_of(grammar), options);
  }
  throw InputError(fmt::format("cannot show '{}'; choose from {}", name,
                               with_separators(explain_topics(), ", ")));
}

std::vector<std::string> explain_topics() {
  std::vector<std::string> names;
  names.reserve(kTopics.size());
  for (const Topic& topic : kTopics) names.emplace_back(topic.name);
  return names;
}

}  // namespace gramatrix
