#include "forests/search_engine.hpp"

#include <algorithm>
#include <limits>

#include "forests/association.hpp"
#include "forests/automaton/infixes.hpp"
#include "forests/automaton/sweep.hpp"
#include "grammar/analysis.hpp"
#include "grammar/folding.hpp"

namespace gramatrix::forests {
namespace {

constexpr double kNoLimit = std::numeric_limits<double>::infinity();

std::uint64_t whole_steps(double steps) {
  return static_cast<std::uint64_t>(std::min(steps, 1e18));
}

}  // namespace

class SearchEngine::Searcher final : public strings::Scanner {
 public:
  Searcher(const SearchEngine& engine, const Context& context)
      : engine_(engine), context_(context) {
    if (engine.method_ == Method::Automaton &&
        std::ranges::all_of(engine.machines_, &Machine::is_context_free)) {
      sweep_.emplace(engine.machines_, context);
    }
  }

  void find(strings::Window window, const strings::MatchSink& sink) override {
    search(window, &sink);
  }

  std::uint64_t count(strings::Window window) override {
    if (engine_.min_length_ > 1 || engine_.max_length_ < window.letters.size()) {
      return Scanner::count(window);
    }
    matches_ = 0;
    search(window, nullptr);
    return matches_;
  }

  /// The steps of the quicker way, if one stays within the allowance. Listing a match is part of
  /// it.
  std::optional<double> trial(strings::Window window, double first_steps, double steps_per_letter) {
    constexpr double kStepsForMatch = 0.1;
    const auto letters = static_cast<double>(window.letters.size());
    steps_ = 0;
    matches_ = 0;
    strings::Window rest = window;
    if (!sweep_ || !sweep(rest, 0, nullptr, first_steps, steps_per_letter)) {
      steps_ = 0;
      matches_ = 0;
      if (!parse(window, 0, nullptr, first_steps + steps_per_letter * letters)) return std::nullopt;
    }
    return steps_ + kStepsForMatch * static_cast<double>(matches_);
  }

 private:
  void search(strings::Window window, const strings::MatchSink* sink) {
    constexpr double kFirstSteps = 200'000, kLeastStepsPerLetter = 16;
    if (!sweep_) return static_cast<void>(parse(window, 0, sink, kNoLimit));
    // Without recursion, GLL has no work to share.
    if (!engine_.is_recursive_) return static_cast<void>(sweep(window, 0, sink, kNoLimit, 0));
    const std::size_t size = window.letters.size();
    for (double growth = 1;; growth *= 4) {
      const double first = growth * kFirstSteps, rate = growth * kLeastStepsPerLetter;
      if (sweep(window, size - window.letters.size(), sink, first, rate)) return;
      const double steps = first + 2 * rate * static_cast<double>(window.letters.size());
      if (parser_fits_ && try_parser(window, size - window.letters.size(), sink, steps)) return;
    }
  }

  /// Takes the starts that are done off `window`, which begins at `offset` of the caller's.
  bool sweep(strings::Window& window, std::size_t offset, const strings::MatchSink* sink,
             double first_steps, double steps_per_letter) {
    const strings::MatchSink moved = [&](std::span<const strings::Match> matches) {
      std::vector<strings::Match> copy(matches.begin(), matches.end());
      for (strings::Match& match : copy) match.start += offset;
      (*sink)(copy);
    };
    const Sweep::Result result = sweep_->search({window, engine_.min_length_, engine_.max_length_,
                                                 sink == nullptr || offset == 0 ? sink : &moved,
                                                 first_steps, steps_per_letter});
    matches_ += result.matches;
    steps_ += result.steps;
    window = {window.letters.subspan(result.starts), window.starts - result.starts};
    return window.starts == 0;
  }

  /// The sweep needs little memory, so it goes on alone if the parser runs out.
  bool try_parser(strings::Window window, std::size_t offset, const strings::MatchSink* sink,
                  double steps) {
    CountedVector<strings::Match> matches(context_, "the matches");
    try {
      if (!collect(window, offset, steps, matches)) return false;
    } catch (const LimitError&) {
      return parser_fits_ = false;
    }
    deliver(matches, sink);
    return true;
  }

  bool parse(strings::Window window, std::size_t offset, const strings::MatchSink* sink,
             double steps) {
    CountedVector<strings::Match> matches(context_, "the matches");
    if (!collect(window, offset, steps, matches)) return false;
    deliver(matches, sink);
    return true;
  }

  bool collect(strings::Window window, std::size_t offset, double steps,
               CountedVector<strings::Match>& matches) {
    const GeneralParser parser = engine_.method_ == Method::Glr ? parse_glr : parse_gll;
    for (std::uint32_t grammar = 0; grammar < engine_.machines_.size(); ++grammar) {
      const Outcome outcome = parser({.machine = engine_.machines_[grammar],
                                      .letters = window.letters,
                                      .starts = window.starts,
                                      .max_length = engine_.max_length_,
                                      .effort = whole_steps(steps)},
                                     context_);
      if (outcome.gave_up) return false;
      steps -= std::min(steps, static_cast<double>(outcome.steps));
      steps_ += static_cast<double>(outcome.steps + window.letters.size());
      for (const Root& root : outcome.roots) {
        if (root.to - root.from < engine_.min_length_) continue;
        matches.push_back(
            {static_cast<std::uint32_t>(offset + root.from), root.to - root.from, grammar});
      }
    }
    return true;
  }

  void deliver(CountedVector<strings::Match>& matches, const strings::MatchSink* sink) {
    matches_ += matches.size();
    if (sink == nullptr || matches.empty()) return;
    std::sort(matches.begin(), matches.end());
    (*sink)({matches.begin(), matches.end()});
  }

  const SearchEngine& engine_;
  const Context& context_;
  std::optional<Sweep> sweep_;
  bool parser_fits_ = true;
  std::uint64_t matches_ = 0;
  double steps_ = 0;
};

SearchEngine::SearchEngine(Method method, const strings::Query& query, const Context& context)
    : method_(method), min_length_(std::max(query.min_length, 1U)), max_length_(query.max_length) {
  for (const grammar::LetterGrammar& written : query.grammars) {
    const std::vector<bool> cyclic = grammar::recursive(written.rules);
    is_recursive_ |= std::find(cyclic.begin(), cyclic.end(), true) != cyclic.end();
    grammar::LetterGrammar grammar = fold_regular_parts(written);
    grammar.rules = rules_for(Derivations::Some, std::move(grammar.rules));
    machines_.emplace_back(grammar, Machine::Ending::Anywhere, context);
  }
}

std::string_view SearchEngine::name() const {
  return method_ == Method::Automaton ? "automaton" : method_ == Method::Gll ? "gll" : "glr";
}

std::unique_ptr<strings::Scanner> SearchEngine::scanner(const Context& context) const {
  return std::make_unique<Searcher>(*this, context);
}

std::uint64_t SearchEngine::memory_for(std::uint64_t letters) const {
  return letters * (method_ == Method::Automaton ? 4 : 32);
}

bool SearchEngine::may_span(std::span<const grammar::Letter> stretch) const {
  return std::ranges::any_of(machines_,
                             [&](const Machine& each) { return may_contain(each, stretch); });
}

std::optional<double> SearchEngine::steps_per_letter(std::span<const grammar::Letter> sample,
                                                     std::size_t record, double most,
                                                     double to_warm_up,
                                                     const Context& context) const {
  Searcher searcher(*this, context);
  const std::size_t half = (sample.size() + 1) / 2;
  double steps = 0, spare = to_warm_up;
  for (const auto part : {sample.first(half), sample.last(half)}) {
    steps = 0;
    for (std::size_t at = 0; at < half; at += record) {
      const auto letters = part.subspan(at, std::min(record, half - at));
      const std::optional<double> taken = searcher.trial({letters, letters.size()}, spare, most);
      if (!taken) return std::nullopt;
      steps += *taken;
      spare = std::max(spare + most * static_cast<double>(letters.size()) - *taken, 0.0);
    }
  }
  steps /= static_cast<double>(half);
  return steps <= most ? std::optional(steps) : std::nullopt;
}

}  // namespace gramatrix::forests
