#include "plan/compiled_grammar.hpp"

#include <array>

#include "derive/deriver.hpp"
#include "gramatrix/error.hpp"
#include "grammar/analysis.hpp"
#include "grammar/costs.hpp"
#include "grammar/descriptor.hpp"
#include "grammar/tuple_rules.hpp"
#include "plan/search_plans.hpp"
#include "plan/weighted_parser.hpp"

namespace gramatrix::plan {

const CompiledGrammar::Costs& CompiledGrammar::costs() const {
  return costs_.made_by([&] {
    return Costs{written_.uses(grammar::Op::Cost), grammar::has_whole_costs(written_),
                 grammar::has_budgets(written_), grammar::budgets_need_deriving(written_)};
  });
}

const CompiledGrammar& CompiledGrammar::expanded() const {
  const grammar::Descriptor* descriptor = grammar::descriptor_of(written_);
  if (descriptor == nullptr) return *this;
  if (!descriptor->beyond_grammars.empty()) {
    throw InputError(descriptor->file + ": only `search` and `check` run a descriptor with " +
                     descriptor->beyond_grammars);
  }
  const std::scoped_lock lock(mutex_);
  if (!expanded_) expanded_ = std::make_unique<CompiledGrammar>(descriptor->to_rules(*descriptor));
  return *expanded_;
}

const grammar::Rules& CompiledGrammar::boolean() const {
  if (&expanded() != this) return expanded().boolean();
  // By the alternatives of `grammar::Refinement`, after the first.
  constexpr std::array kRefusals = {
      "only `search` and `check` run this descriptor, since no grammar has just its words",
      "only `search` runs covariance models",
      "a multiple context-free grammar cannot be used here"};
  if (written_.refinement.index() != 0)
    throw InputError(kRefusals[written_.refinement.index() - 1]);
  if (!costs().has_budgets) return written_;
  const std::scoped_lock lock(mutex_);
  if (!boolean_) boolean_ = grammar::limit_costs(written_, {});
  return *boolean_;
}

const grammar::Rules& CompiledGrammar::relaxed() const {
  if (written_.refinement.index() != 0 || !costs().budgets_need_deriving) {
    return boolean();
  }
  const std::scoped_lock lock(mutex_);
  if (!relaxed_) relaxed_ = grammar::relax_budgets(written_);
  return *relaxed_;
}

bool CompiledGrammar::accepts_empty_word() const {
  if (const auto* tuples = grammar::tuple_rules_of(written_)) return tuples->derives_empty_word();
  if (!costs().has_budgets) return grammar::nullable(written_)[written_.start_body()];
  // The empty word has no letters, so the terminals need none.
  const grammar::LetterGrammar unbound{written_,
                                       std::vector<grammar::LetterSet>(written_.terminals.size())};
  const Context context;
  const derive::BinaryForm form(unbound, context);
  derive::Deriver<derive::Least> deriver(form, context);
  return deriver.cost(deriver.whole_text()) != grammar::kInfiniteCost;
}

std::shared_ptr<SearchPlans> CompiledGrammar::search_plans(const SearchSpec& spec,
                                                           const Context& context) const {
  const RunOptions& run = context.options();
  // A parser for whole records, and an engine on a device, belong to the job that made them.
  if (spec.whole_records || run.backend != "cpu") return std::make_shared<SearchPlans>(spec);
  const std::scoped_lock lock(mutex_);
  for (const KeptPlans& kept : kept_plans_) {
    if (kept.algorithm == run.algorithm && kept.max_memory == run.max_memory &&
        kept.plans->spec() == spec) {
      return kept.plans;
    }
  }
  constexpr std::size_t kMostKept = 8;
  if (kept_plans_.size() == kMostKept) kept_plans_.erase(kept_plans_.begin());
  kept_plans_.push_back({run.algorithm, run.max_memory, std::make_shared<SearchPlans>(spec)});
  return kept_plans_.back().plans;
}

std::shared_ptr<const WeightedParser> CompiledGrammar::hit_parser(const grammar::Rules& rules,
                                                                  Alphabet alphabet,
                                                                  bool ambiguous_match,
                                                                  const Context& context) const {
  // Such a parser is made too soon to be worth cancelling, and is too small to be worth counting.
  constexpr std::size_t kMostKeptExpressions = 5'000;
  const auto make = [&](const Context& owner) {
    return std::make_shared<const WeightedParser>(
        grammar::bind_letters(rules, alphabet, ambiguous_match), owner);
  };
  std::size_t size = rules.exprs.size();
  for (const grammar::Expr& expr : rules.exprs) size += expr.children.size() / 4 + expr.min;
  for (const grammar::Terminal& terminal : rules.terminals) size += terminal.text.size() / 4;
  if (size > kMostKeptExpressions) return make(context);
  static const Context& lasting = *new Context({.threads = 1});  // Grammars may be static too.
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<const WeightedParser>& kept = hit_parsers_[{&rules, alphabet, ambiguous_match}];
  if (!kept) kept = make(lasting);
  return kept;
}

}  // namespace gramatrix::plan
