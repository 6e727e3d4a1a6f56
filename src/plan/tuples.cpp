#include "plan/tuples.hpp"

#include <algorithm>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "grammar/analysis.hpp"
#include "plan/compiled_grammar.hpp"
#include "plan/graphs.hpp"
#include "plan/search_plans.hpp"
#include "tuples/unroll.hpp"

namespace gramatrix::plan {
namespace {

constexpr std::uint64_t kLongestUnrolled = 1'000;
/// So many take `band` a few seconds to compile.
constexpr std::size_t kMostUnrolledAlternatives = 200'000;

}  // namespace

grammar::TupleRules normal_form(const grammar::TupleRules& grammar) {
  return tuples::factorised(tuples::in_reading_order(grammar));
}

void check_chart_options(const Context& context) {
  require_own_engine("a multiple context-free grammar", context);
}

tuples::LetterProgram letter_program(const grammar::LetterTuples& grammar) {
  return {tuples::Program(normal_form(grammar.rules)), grammar.letters, grammar.codes};
}

TupleSearch::Key TupleSearch::key_of(const SearchSpec& spec) {
  return {spec.alphabet, spec.ambiguous_match,
          spec.max_length <= kLongestUnrolled ? spec.max_length : 0};
}

TupleSearch::TupleSearch(const grammar::TupleRules& grammar, Key key, const Context& context)
    : TupleSearch(grammar::bind_letters(grammar, key.alphabet, key.ambiguous_match), key, context) {
}

TupleSearch::TupleSearch(const grammar::LetterTuples& grammar, Key key, const Context& context)
    : key(key),
      program(letter_program(grammar)),
      finder(grammar::context_free_superset(grammar.rules)),
      finds_exactly(grammar.rules.dimension() == 1) {
  std::uint64_t longest = grammar::lengths(finder)[finder.start_body()].max;
  if (key.max_length != 0) longest = std::min(longest, key.max_length);
  if (finds_exactly || longest > kLongestUnrolled) return;
  std::optional<grammar::Rules> unrolled = tuples::unroll(
      grammar.rules, static_cast<std::uint32_t>(longest), kMostUnrolledAlternatives, context);
  if (!unrolled) return;
  finder = std::move(*unrolled);
  finds_exactly = true;
}

const TupleSearch& CompiledGrammar::tuple_search(const SearchSpec& spec,
                                                 const Context& context) const {
  const TupleSearch::Key key = TupleSearch::key_of(spec);
  const std::scoped_lock lock(mutex_);
  for (const auto& kept : tuple_searches_) {
    if (kept->key == key) return *kept;
  }
  return *tuple_searches_.emplace_back(
      std::make_shared<TupleSearch>(*grammar::tuple_rules_of(written_), key, context));
}

}  // namespace gramatrix::plan
