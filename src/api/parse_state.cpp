#include "api/parse_state.hpp"

#include <fmt/core.h>

#include <utility>

#include "api/rules_of.hpp"
#include "derive/deriver.hpp"
#include "grammar/costs.hpp"
#include "plan/tuples.hpp"
#include "search/source.hpp"

namespace gramatrix {

Parser::State::Plain::Plain(const grammar::LetterGrammar& grammar, const Context& context)
    : quick(grammar, forests::Derivations::Some, context) {
  if (!quick.finds_all_derivations()) thorough.emplace(grammar, forests::Derivations::All, context);
}

Parser::State::State(Grammar given, const ParseOptions& options)
    : grammar(std::move(given)), input(options.input), context(options.run) {
  const grammar::Rules& rules = compiled_of(grammar).expanded().written();
  const grammar::TupleRules* const tuple_rules = grammar::tuple_rules_of(rules);
  if (rules.refinement.index() != 0 && tuple_rules == nullptr)
    rules_of(grammar);  // It refuses, and says why.
  if (input.alphabet == Alphabet::Auto) input.alphabet = rules.defaults.alphabet;
  if (input.alphabet == Alphabet::Auto) input.alphabet = Alphabet::Text;
  has_costs = rules.uses(grammar::Op::Cost);
  // A grammar with real costs is mostly stochastic, and so ambiguous that no forest would fit.
  accepts_by_cost = options.weighted || options.run.algorithm == plan::kDenseAlgorithm ||
                    (options.run.algorithm == "auto" && !grammar::has_whole_costs(rules));
  // What is wrong with the grammar or the options is reported at once.
  if (accepts_by_cost) {
    weighted();
  } else if (tuple_rules != nullptr) {
    plan::check_chart_options(context);
    tuples = plan::letter_program(grammar::bind_letters(*tuple_rules, input.alphabet,
                                                        searching::ambiguous_match(input, rules)));
  } else {
    plain();
  }
}

grammar::LetterGrammar Parser::State::bound(const grammar::Rules& rules) const {
  return grammar::bind_letters(rules, input.alphabet, searching::ambiguous_match(input, rules));
}

const Parser::State::Plain& Parser::State::plain() const {
  if (context.options().algorithm == plan::kDenseAlgorithm) {
    throw InputError(
        fmt::format("--algorithm {} builds no forest; it is for --order cost and --inside",
                    plan::kDenseAlgorithm));
  }
  return *plain_.made_by(
      [&] { return std::make_unique<Plain>(bound(rules_of(grammar)), context); });
}

const plan::WeightedParser& Parser::State::weighted() const {
  if (grammar::tuple_rules_of(compiled_of(grammar).written()) != nullptr)
    throw InputError("a multiple context-free grammar has no costs");
  return *weighted_.made_by([&] {
    auto parser = std::make_unique<plan::WeightedParser>(
        bound(compiled_of(grammar).expanded().written()), context);
    parser->validate_options();
    return parser;
  });
}

const rna::StructureReader& Parser::State::structure_reader() const {
  return structure_reader_.get(weighted().grammar(),
                               compiled_of(grammar).expanded().written().part_names);
}

Forest::State::Plain::Plain(const Parser::State& owner, const std::string& source)
    : parser(owner.plain()),
      context(owner.context),
      text(source, parser.grammar().codes, context),
      quick(parser.quick.parse(text.letters())) {}

const forests::Parse& Forest::State::Plain::whole() const {
  if (!parser.thorough || quick.root == kNone) return quick;
  return thorough.made_by([&] { return parser.thorough->parse(text.letters()); });
}

forests::TreeLister Forest::State::Plain::lister(const forests::Parse& parse) const {
  return {parse, parser.grammar().rules, text, context};
}

Forest::State::Weighted::Weighted(const Parser::State& owner, const std::string& source)
    : parser(owner.weighted()), text(source, parser.grammar().codes, owner.context) {}

const derive::Guide* Forest::State::Weighted::guide_to_least() const {
  return guide_.made_by([&] { return parser.guide_to_least(text.letters()); }).get();
}

double Forest::State::Weighted::inside() const {
  return inside_.made_by([&] { return parser.inside(text.letters()); });
}

Forest::State::State(std::shared_ptr<const Parser::State> parser, std::string text)
    : owner(std::move(parser)),
      source_(std::move(text)),
      memory_(owner->context, "the text to parse", source_.size()) {
  if (owner->tuples) {
    tuples.emplace(*owner->tuples, source_, owner->context);
  } else if (!owner->accepts_by_cost && !owner->has_costs) {
    plain();
  }
}

bool Forest::State::accepted() const {
  if (tuples) return tuples->parse.root != kNone;
  if (!owner->accepts_by_cost) return plain().quick.root != kNone;
  return accepted_.made_by([&] {
    derive::Deriver<derive::Least> deriver(weighted().parser.form(), owner->context);
    deriver.start(weighted().text.letters(), weighted().guide_to_least());
    return deriver.cost(deriver.whole_text()) != grammar::kInfiniteCost;
  });
}

}  // namespace gramatrix
