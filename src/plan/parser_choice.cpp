#include "plan/parser_choice.hpp"

#include <algorithm>
#include <cmath>

#include "forests/search_engine.hpp"
#include "grammar/analysis.hpp"
#include "plan/estimates.hpp"
#include "strings/band/band.hpp"
#include "strings/matrix/cpu_tables.hpp"
#include "strings/matrix/matrix_engine.hpp"

namespace gramatrix::plan {
namespace {

// Fitted on a Zen 3 core, as the estimates of the tables are.
constexpr double kSecondsForStep = 2e-8;
constexpr double kSecondsToBuildStep = 1e-7;  ///< While the automaton's states are being made.
constexpr double kSecondsToScanLetter = 1e-9;
constexpr double kSecondsToCompileExpression = 1e-5;

/// Up to these lengths, `band` is hard to beat: for a limit that the user sets, and for a grammar
/// with a bound of its own.
constexpr std::uint32_t kShortLimit = 64;
constexpr std::uint64_t kShortMotif = 512;

/// Finding out may take this share of the tables' time.
constexpr double kTrialShare = 0.05;
constexpr double kBriefWarmUp = 8e3;
constexpr double kBriefSteps = 10;

/// Where no table fits, a parser is worth this many steps a letter on any record, and any number on
/// one of up to `kSmallRecord` letters.
constexpr double kMostStepsPerLetter = 500;
constexpr std::uint64_t kSmallRecord = 1 << 15;

bool tables_fit(const grammar::SpanForm& form, const Estimates& estimates,
                const strings::Workload& workload, const Context& context) {
  namespace matrix = strings::matrix;
  const std::uint64_t letters =
      std::min(workload.longest_record, 2 * std::uint64_t{estimates.longest});
  const auto layered =
      matrix::make_engine(form, 1, matrix::Schedule::Layered, matrix::cpu_backend(form));
  return layered->memory_for(letters) <= context.memory_limit() ||
         strings::make_band_engine(form, 1)->memory_for(letters) <= context.memory_limit();
}

/// Between the best and the worst that a text can make of the quicker table.
double table_seconds(const Estimates& estimates, const strings::Workload& workload) {
  constexpr double kLeastShareOfGates = 0.25;
  // The best case of `layered` leaves out the tiles off the diagonal, of which a whole table has
  // many.
  const double layered = workload.whole_tables
                             ? estimates.layered_usual / 2
                             : std::sqrt(estimates.layered_least * estimates.layered_usual);
  return std::min(layered, estimates.band_compile + kLeastShareOfGates * estimates.band_worst_run);
}

bool keeps_within(const forests::SearchEngine& parser, double steps_per_letter, double to_warm_up,
                  const strings::Query& query, const strings::Workload& workload,
                  const Context& context) {
  // Under a limit, a few hits' length shows all that the parser will meet.
  const std::uint64_t wanted = std::min<std::uint64_t>(
      workload.letters / 32,
      workload.whole_tables ? workload.letters : 4 * std::uint64_t{query.max_length});
  const std::size_t size =
      std::clamp<std::uint64_t>(wanted, 2048, strings::Workload::kSampleLetters);
  const std::vector<strings::Letter> sample =
      workload.trial_text(size, query.grammars[0].codes.usual);
  const std::size_t record = std::clamp<std::uint64_t>(workload.longest_record, 1, size);
  try {
    return parser.steps_per_letter(sample, record, steps_per_letter, to_warm_up, context)
        .has_value();
  } catch (const LimitError&) {
    return false;
  }
}

}  // namespace

strings::Query for_parser(strings::Query query, const strings::Workload& workload) {
  // A least length that reaches the limit may have been lowered to it.
  if (workload.whole_tables && query.min_length < query.max_length)
    query.max_length = grammar::kUnbounded;
  return query;
}

std::unique_ptr<strings::Engine> parser_if_better(
    const strings::Query& query, const strings::Workload& workload,
    const std::function<const grammar::SpanForm&()>& form, const Context& context) {
  if (context.options().backend != "cpu" || query.max_length <= kShortLimit) return nullptr;
  const grammar::Rules& rules = query.grammars[0].rules;
  if (grammar::lengths(rules)[rules.start_body()].max <= kShortMotif) return nullptr;
  const auto make_parser = [&] {
    return std::make_unique<forests::SearchEngine>(forests::SearchEngine::Method::Automaton,
                                                   for_parser(query, workload), context);
  };
  const Estimates estimates(form(), workload);
  if (!tables_fit(form(), estimates, workload, context)) {
    auto parser = make_parser();
    const bool is_worth_it =
        !parser->is_recursive() || workload.longest_record <= kSmallRecord ||
        keeps_within(*parser, kMostStepsPerLetter, 1e6, query, workload, context);
    return is_worth_it ? std::move(parser) : nullptr;
  }
  const double seconds = table_seconds(estimates, workload);
  const auto letters = static_cast<double>(std::max<std::uint64_t>(workload.letters, 1));
  const double compile =
      kSecondsToCompileExpression * static_cast<double>(rules.exprs.size() * query.grammars.size());
  const double steps = (seconds / letters - kSecondsToScanLetter) / kSecondsForStep;
  if (steps <= 0 || compile > kTrialShare * seconds) return nullptr;
  auto parser = make_parser();
  // Under a limit the tables' estimate may be many times too high, so it cannot pay for a long
  // trial. A recursive grammar that suits the parser needs few steps to show it.
  const bool is_brief = parser->is_recursive() && !workload.whole_tables;
  const double to_warm_up =
      std::min(kTrialShare * seconds / kSecondsToBuildStep, is_brief ? kBriefWarmUp : 1e6);
  return keeps_within(*parser, is_brief ? std::min(steps, kBriefSteps) : steps, to_warm_up, query,
                      workload, context)
             ? std::move(parser)
             : nullptr;
}

}  // namespace gramatrix::plan
