#include "plan/weighted_parser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "derive/deriver.hpp"
#include "derive/forest_guide.hpp"
#include "gramatrix/error.hpp"
#include "weights/cost_tables.hpp"

namespace gramatrix::plan {
namespace {

/// Whether a budget can bind anywhere but on the whole text, which tables cannot follow.
bool binds_within(const grammar::Rules& rules) {
  if (!grammar::has_budgets(rules)) return false;
  const auto is_limited = [](const grammar::Rule& rule) {
    return rule.max_cost != grammar::kInfiniteCost;
  };
  // Without negative costs, no inner use of the start rule costs more than the whole.
  return !is_limited(rules.rules[rules.start]) ||
         std::ranges::count_if(rules.rules, is_limited) > 1 ||
         std::ranges::any_of(rules.exprs, [](const grammar::Expr& expr) { return expr.cost < 0; });
}

/// Whether some recursion has two parts of any length in a row. Searching all of its cuts from the
/// top down takes cubic time, as tables do, but many times longer.
bool splits_freely(const derive::BinaryForm& form) {
  for (derive::PartId id = 0; id < form.size(); ++id) {
    const auto splits = [&](const derive::Way& way) {
      return way.second != kNone && form.part(way.first).max_length == kNone &&
             form.part(way.second).max_length == kNone;
    };
    if (form.part(id).is_recursive && std::ranges::any_of(form.ways(id), splits)) return true;
  }
  return false;
}

}  // namespace

WeightedParser::WeightedParser(grammar::LetterGrammar grammar, const Context& context)
    : grammar_(std::move(grammar)),
      context_(context),
      form_(grammar_, context),
      is_context_free_(!grammar_.rules.uses(grammar::Op::Conjunction) &&
                       !grammar_.rules.uses(grammar::Op::Negation)),
      has_budgets_(grammar::has_budgets(grammar_.rules)),
      has_inner_budgets_(binds_within(grammar_.rules)),
      hits_are_ambiguous_(is_context_free_ && !has_inner_budgets_ &&
                          grammar_.rules.uses(grammar::Op::Cost) && splits_freely(form_)) {
  derive::require_no_negative_cycle(form_, context);
}

void WeightedParser::validate_options() const {
  const RunOptions& options = context_.options();
  if (options.algorithm == kDenseAlgorithm && (!is_context_free_ || has_inner_budgets_)) {
    throw InputError(fmt::format(
        "--algorithm {} weighs only grammars without `&`, `!` and budgets; leave it out",
        kDenseAlgorithm));
  }
  if (options.backend != "cpu") {
    throw InputError(
        fmt::format("costs are found on the cpu back end only, not on '{}'", options.backend));
  }
  if (options.algorithm != "auto" && options.algorithm != kDenseAlgorithm && is_context_free_) {
    parser();  // It refuses an algorithm that is unknown or unfit.
  }
}

std::unique_ptr<derive::Guide> WeightedParser::guide_to_least(
    std::span<const grammar::Letter> letters) const {
  return guide<derive::Least>(letters, least_tables_);
}

std::unique_ptr<derive::Guide> WeightedParser::guide_to_hit(
    std::span<const grammar::Letter> letters, const Context& context) const {
  constexpr std::size_t kShortHit = 16;
  if (!hits_are_ambiguous_ || letters.size() <= kShortHit) return nullptr;
  const std::optional<weights::TableForm>& dense =
      least_tables_.made_by([&] { return weights::to_table_form<derive::Least>(form_, context); });
  const double share = static_cast<double>(context.memory_limit()) / 2 / context.threads();
  if (!dense || weights::TableEstimate(*dense, letters.size()).bytes > share) return nullptr;
  return weights::fill_tables(*dense, letters, context);
}

double WeightedParser::inside(std::span<const grammar::Letter> letters) const {
  if (!is_context_free_) {
    throw InputError(
        "a sum over derivations has no meaning with `&` or `!`, whose operands are conditions and "
        "not alternatives; --order cost gives the cheapest derivation");
  }
  if (has_budgets_) {
    throw InputError(
        "a sum over all derivations has no meaning under a budget, which leaves some out; remove "
        "MaxCost and --max-cost");
  }
  const std::unique_ptr<derive::Guide> chosen = guide<derive::Inside>(letters, inside_tables_);
  derive::Deriver<derive::Inside> deriver(form_, context_);
  deriver.start(letters, chosen.get());
  const double cost = deriver.cost(deriver.whole_text());
  if (cost == derive::kDivergent) {
    form_.fail(deriver.diverging_part(),
               "is on a cycle that takes no letter and has a probability of 1 or more, so the sum "
               "over all derivations diverges");
  }
  return cost;
}

template <typename Weight>
std::unique_ptr<derive::Guide> WeightedParser::guide(std::span<const grammar::Letter> letters,
                                                     const LazyTables& tables) const {
  if (!is_context_free_ || letters.empty()) return nullptr;
  const bool is_forced = context_.options().algorithm == kDenseAlgorithm;
  if (is_forced || (context_.options().algorithm == "auto" && !has_inner_budgets_)) {
    const std::optional<weights::TableForm>& dense =
        tables.made_by([&] { return weights::to_table_form<Weight>(form_, context_); });
    if (dense && (is_forced || prefers_tables(*dense, letters))) {
      return weights::fill_tables(*dense, letters, context_);
    }
    // Whether this text meets the cycle that diverges is for the deriver to find out.
    if (is_forced) return nullptr;
  }
  return std::make_unique<derive::ForestGuide>(
      parser().parse(letters), static_cast<std::uint32_t>(letters.size()), context_);
}

bool WeightedParser::prefers_tables(const weights::TableForm& tables,
                                    std::span<const grammar::Letter> letters) const {
  constexpr double kSecondsToCompileAPart = 20e-6;
  // A step of GLL, with its share of the forest, the guide and the deriver.
  constexpr double kSecondsOfAStep = 250e-9;
  const weights::TableEstimate estimate(tables, letters.size());
  const bool fits = estimate.bytes <= static_cast<double>(context_.memory_left());
  if (fits && estimate.seconds <= kSecondsToCompileAPart * form_.size()) return true;
  if (parser().is_deterministic()) return false;
  // A forest that outgrows the tables is no way out. Empty tiles may let those fit after all.
  constexpr double kBytesOfAStep = 16;
  const double effort =
      std::min(estimate.seconds / kSecondsOfAStep, estimate.bytes / kBytesOfAStep);
  return !parser().accepts(letters, static_cast<std::uint64_t>(std::min(effort, 1e9))).has_value();
}

const StringParser& WeightedParser::parser() const {
  return *parser_.made_by([&] {
    return std::make_unique<StringParser>(derive::to_grammar(form_), forests::Derivations::All,
                                          context_);
  });
}

forests::Failure WeightedParser::failure(std::span<const grammar::Letter> letters) const {
  // A parser may need cubic time to come to a letter that is in no word at all, such as an N.
  constexpr std::ptrdiff_t kQuicklyParsed = 256;
  std::vector<bool> is_used(grammar_.codes.size, grammar_.rules.uses(grammar::Op::Negation));
  for (const grammar::LetterSet& set : grammar_.letters) {
    for (const grammar::Letter letter : set) is_used[letter] = true;
  }
  const auto foreign =
      std::ranges::find_if(letters, [&](grammar::Letter letter) { return !is_used[letter]; });
  const forests::Machine& machine =
      machine_.get(grammar_, forests::Machine::Ending::AtTheEnd, context_);
  if (foreign != letters.end() && foreign - letters.begin() > kQuicklyParsed) {
    const std::span<const grammar::Letter> before(letters.begin(), foreign);
    const forests::Task task{.machine = machine, .letters = before, .effort = 256 * before.size()};
    if (forests::parse_gll(task, context_).gave_up) {
      return {static_cast<forests::Vertex>(before.size()), forests::LetterBits()};
    }
  }
  return forests::find_failure(machine, letters, context_);
}

}  // namespace gramatrix::plan
