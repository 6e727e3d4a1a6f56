#include "api/notations.hpp"

#include <fmt/core.h>

#include <array>

#include "api/grammar_files.hpp"
#include "gramatrix/error.hpp"
#include "grammar/analysis.hpp"
#include "grammar/costs.hpp"
#include "notations/descriptors/descriptors.hpp"
#include "notations/solvers/productions.hpp"
#include "notations/yard/reader.hpp"
#include "support/text.hpp"

namespace gramatrix {
namespace {

struct Notation {
  std::string_view name;
  bool (*recognises)(const grammar::Source& source);
  grammar::Rules (*read)(const grammar::Source& source, const std::string& start);
};

/// For a notation that has no rules to start from.
template <grammar::Rules (*kRead)(const grammar::Source&)>
grammar::Rules without_rules(const grammar::Source& source, const std::string& start) {
  if (!start.empty()) throw InputError(source.name + ": a descriptor has no rules to start from");
  return kRead(source);
}

/// Tried in order. YARD comes last and takes whatever is left.
constexpr std::array kNotations = {
    Notation{"rnamotif", notations::descriptors::is_rnamotif,
             without_rules<notations::descriptors::read_rnamotif>},
    Notation{"rnabob", notations::descriptors::is_rnabob,
             without_rules<notations::descriptors::read_rnabob>},
    Notation{"cnf", notations::solvers::is_cnf, notations::solvers::read_cnf},
    Notation{"pyformlang", notations::solvers::is_pyformlang, notations::solvers::read_pyformlang},
    Notation{"yard", [](const grammar::Source&) { return true; },
             [](const grammar::Source& source, const std::string& start) {
               return notations::yard::read(source, start, find_included);
             }},
};

}  // namespace

grammar::Rules read_rules(const grammar::Source& source, const GrammarOptions& options) {
  for (const Notation& notation : kNotations) {
    if (options.notation.empty() ? notation.recognises(source)
                                 : options.notation == notation.name) {
      grammar::Rules rules = notation.read(source, options.start);
      if (!source.warning.empty()) rules.warnings.insert(rules.warnings.begin(), source.warning);
      grammar::validate(rules);
      if (options.max_cost) grammar::set_budget(rules, *options.max_cost);
      if (options.budget) grammar::set_budget(rules, *options.budget);
      return rules;
    }
  }
  throw InputError(fmt::format("unknown notation '{}'{}", options.notation,
                               suggestion(options.notation, notation_names())));
}

std::vector<std::string> notation_names() {
  std::vector<std::string> names;
  names.reserve(kNotations.size());
  for (const Notation& notation : kNotations) names.emplace_back(notation.name);
  return names;
}

}  // namespace gramatrix
