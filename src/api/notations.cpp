#include "api/notations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "api/grammar_files.hpp"
#include "gramatrix/error.hpp"
#include "grammar/analysis.hpp"
#include "grammar/costs.hpp"
#include "notations/descriptors/descriptors.hpp"
#include "notations/infernal/reader.hpp"
#include "notations/mcfg/reader.hpp"
#include "notations/nltk/reader.hpp"
#include "notations/solvers/productions.hpp"
#include "notations/yard/reader.hpp"
#include "support/text.hpp"

namespace gramatrix {
namespace {

using grammar::Rules;
using grammar::Source;

struct Notation {
  std::string_view name;
  /// Endings of a file's name that settle the matter, whatever the file holds.
  std::array<std::string_view, 3> extensions;
  /// Whether the text is surely in this notation. Null if only its name or the user can tell.
  bool (*recognises)(const Source& source);
  Rules (*read)(const Source& source, const std::string& start);
};

/// For a notation that has no rules to start from.
template <Rules (*kRead)(const Source&)>
Rules without_rules(const Source& source, const std::string& start) {
  if (!start.empty()) throw InputError(source.name + ": this notation has no rules to start from");
  return kRead(source);
}

Rules read_yard(const Source& source, const std::string& start) {
  return notations::yard::read(source, start, find_included);
}

namespace n = notations;

/// Asked in this order.
constexpr std::array kNotations = {
    Notation{
        "infernal", {".cm", ".i1m"}, n::infernal::recognises, without_rules<n::infernal::read>},
    Notation{
        "rnamotif", {}, n::descriptors::is_rnamotif, without_rules<n::descriptors::read_rnamotif>},
    Notation{"rnabob", {}, n::descriptors::is_rnabob, without_rules<n::descriptors::read_rnabob>},
    Notation{"mcfg", {".mcfg"}, n::mcfg::is_mcfg, n::mcfg::read},
    Notation{"cnf", {}, n::solvers::is_cnf, n::solvers::read_cnf},
    Notation{"pyformlang", {}, n::solvers::is_pyformlang, n::solvers::read_pyformlang},
    Notation{"nltk", {".pcfg", ".fcfg"}, n::nltk::recognises, n::nltk::read},
    Notation{"yard", {".yrd"}, nullptr, read_yard},
};

const Notation& notation_named(std::string_view name) {
  const auto* const found = std::ranges::find(kNotations, name, &Notation::name);
  if (found != kNotations.end()) return *found;
  throw InputError(
      fmt::format("unknown notation '{}'{}", name, suggestion(name, notation_names())));
}

const Notation& notation_of(const Source& source) {
  const std::string_view extension = extension_of(source.name);
  for (const Notation& notation : kNotations) {
    if (!extension.empty() && std::ranges::count(notation.extensions, extension) != 0) {
      return notation;
    }
  }
  for (const Notation& notation : kNotations) {
    if (notation.recognises != nullptr && notation.recognises(source)) return notation;
  }
  return notation_named("yard");
}

}  // namespace

Rules read_rules(const Source& source, const GrammarOptions& options) {
  const Notation& notation =
      options.notation.empty() ? notation_of(source) : notation_named(options.notation);
  Rules rules = notation.read(source, options.start);
  if (!source.warning.empty()) rules.warnings.insert(rules.warnings.begin(), source.warning);
  grammar::validate(rules);
  if (options.max_cost) grammar::set_budget(rules, *options.max_cost);
  if (options.budget) grammar::set_budget(rules, *options.budget);
  return rules;
}

std::vector<std::string> notation_names() {
  std::vector<std::string> names;
  names.reserve(kNotations.size());
  for (const Notation& notation : kNotations) names.emplace_back(notation.name);
  return names;
}

}  // namespace gramatrix
