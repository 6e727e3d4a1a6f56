#include "api/notations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "api/grammar_files.hpp"
#include "forests/deterministic/precedence.hpp"
#include "gramatrix/error.hpp"
#include "grammar/allowance.hpp"
#include "grammar/analysis.hpp"
#include "grammar/costs.hpp"
#include "io/foreign.hpp"
#include "notations/abnf/reader.hpp"
#include "notations/descriptors/descriptors.hpp"
#include "notations/ebnf/reader.hpp"
#include "notations/foreign.hpp"
#include "notations/infernal/reader.hpp"
#include "notations/mcfg/reader.hpp"
#include "notations/nltk/reader.hpp"
#include "notations/solvers/productions.hpp"
#include "notations/sparql/reader.hpp"
#include "notations/yacc/reader.hpp"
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

Rules read_yacc(const Source& source, const std::string& start) {
  const Context context({.threads = 1, .max_memory = grammar::MemoryAllowance::limit()});
  return to_rules(
      forests::with_precedences_built_in(notations::yacc::read(source, start), context));
}

Rules read_rnamotif(const Source& source) {
  return notations::descriptors::read_rnamotif(source, find_included);
}

namespace n = notations;

/// Asked in this order.
constexpr std::array kNotations = {
    Notation{
        "infernal", {".cm", ".i1m"}, n::infernal::recognises, without_rules<n::infernal::read>},
    Notation{"rnamotif", {}, n::descriptors::is_rnamotif, without_rules<read_rnamotif>},
    Notation{"dbn",
             {".dbn"},
             n::descriptors::is_dot_bracket,
             without_rules<n::descriptors::read_dot_bracket>},
    Notation{"rnabob", {}, n::descriptors::is_rnabob, without_rules<n::descriptors::read_rnabob>},
    Notation{"mcfg", {".mcfg"}, n::mcfg::is_mcfg, n::mcfg::read},
    Notation{"cnf", {}, n::solvers::is_cnf, n::solvers::read_cnf},
    Notation{"pyformlang", {}, n::solvers::is_pyformlang, n::solvers::read_pyformlang},
    Notation{"nltk", {".pcfg", ".fcfg"}, n::nltk::recognises, n::nltk::read},
    Notation{"yacc", {}, n::yacc::recognises, read_yacc},
    Notation{"abnf", {".abnf"}, n::abnf::recognises, n::abnf::read},
    Notation{"ebnf", {".ebnf"}, n::ebnf::recognises, n::ebnf::read},
    Notation{"sparql", {".rq", ".sparql"}, n::sparql::recognises, without_rules<n::sparql::read>},
    Notation{"yard", {".yrd"}, nullptr, read_yard},
};

const Notation& notation_named(std::string_view name) {
  const auto* const found = std::ranges::find(kNotations, name, &Notation::name);
  if (found != kNotations.end()) return *found;
  throw InputError(
      fmt::format("unknown notation '{}'{}", name, suggestion(name, notation_names())));
}

const Notation* notation_by_extension(const Source& source) {
  const std::string_view extension = extension_of(source.name);
  const auto* const found = std::ranges::find_if(kNotations, [&](const Notation& notation) {
    return !extension.empty() && std::ranges::count(notation.extensions, extension) != 0;
  });
  return found == kNotations.end() ? nullptr : found;
}

const Notation* notation_by_content(const Source& source) {
  const auto* const found = std::ranges::find_if(kNotations, [&](const Notation& notation) {
    return notation.recognises != nullptr && notation.recognises(source);
  });
  return found == kNotations.end() ? nullptr : found;
}

std::string refusal(const Source& source, const notations::Foreign& foreign) {
  return fmt::format("{}: this looks like {}, which is not read as a grammar; {}", source.name,
                     foreign.kind, foreign.advice);
}

/// Throws for a web page, an error reply and the like.
void refuse_foreign_file(const Source& source) {
  constexpr std::size_t kHeadBytes = 4096;
  const auto file = io::foreign_text(std::string_view(source.text).substr(0, kHeadBytes));
  if (file) throw InputError(fmt::format("{}: {}", source.name, describe(*file)));
}

/// YARD has no mark of its own, and reads many texts that mean something else. So it gets only
/// what nothing else claims, and where it fails, the text is looked at again.
Rules read_as_it_looks(const Source& source, const std::string& start) {
  const Notation* named = notation_by_extension(source);
  if (named != nullptr && named->name != "yard") return named->read(source, start);
  if (named == nullptr) {
    if (const Notation* found = notation_by_content(source)) return found->read(source, start);
    const auto foreign = notations::foreign_notation(source);
    if (foreign && foreign->is_certain) throw InputError(refusal(source, *foreign));
  }
  try {
    Rules rules = read_yard(source, start);
    if (n::nltk::resembles(source)) {
      rules.warnings.push_back(source.name +
                               ": read as YARD, whose terminals are rows of letters; if they are "
                               "words, as in NLTK, use --notation nltk");
    }
    return rules;
  } catch (const InputError& error) {
    if (const Notation* found = notation_by_content(source)) return found->read(source, start);
    const auto foreign = notations::foreign_notation(source);
    if (!foreign) refuse_foreign_file(source);
    if (!foreign) throw;
    throw InputError(fmt::format("{}\nAs YARD: {}", refusal(source, *foreign), error.what()));
  }
}

}  // namespace

Rules read_rules(const Source& source, const GrammarOptions& options) {
  const grammar::MemoryAllowance allowance(options.max_memory);
  Rules rules = options.notation.empty()
                    ? read_as_it_looks(source, options.start)
                    : notation_named(options.notation).read(source, options.start);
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
