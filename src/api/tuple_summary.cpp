#include "api/tuple_summary.hpp"

#include <fmt/core.h>

#include "api/summary.hpp"
#include "gramatrix/error.hpp"
#include "plan/search_plans.hpp"
#include "plan/tuples.hpp"

namespace gramatrix {
namespace {

std::string search_method(const grammar::TupleRules& grammar, const ExplainOptions& options) {
  const Alphabet alphabet = options.alphabet == Alphabet::Auto ? Alphabet::Text : options.alphabet;
  const auto key =
      plan::TupleSearch::key_of({.alphabet = alphabet, .max_length = options.max_length});
  if (plan::TupleSearch(grammar, key, Context(options.run)).finds_exactly)
    return "exact, by the bit-parallel engines";
  return "by the context-free superset and then the chart; a lower --max-len can be far faster";
}

}  // namespace

std::string explain_tuples(const grammar::TupleRules& grammar, std::string_view topic,
                           const ExplainOptions& options) {
  if (topic == "rules") return grammar::print(grammar);
  const grammar::TupleRules normal = plan::normal_form(grammar);
  if (topic == "binary") return grammar::print(normal);
  if (topic != "summary") {
    throw InputError(fmt::format(
        "cannot show '{}' for a multiple context-free grammar; choose from summary, rules, binary",
        topic));
  }
  const std::uint32_t exponent = tuples::exponent(normal);
  return fact("start", grammar.predicates[grammar.start].name) +
         fact("class", "multiple context-free") +
         fact("rules", std::to_string(grammar.rules.size())) +
         fact("dimension", std::to_string(grammar.dimension())) +
         fact("rank", std::to_string(grammar.rank())) +
         fact("exponent", fmt::format("{0} (n letters take time n^{0} at worst)", exponent)) +
         (options.max_length == 0 ? "" : fact("search", search_method(grammar, options)));
}

}  // namespace gramatrix
