#include "forests/engines.hpp"

#include <algorithm>

#include "forests/association.hpp"
#include "forests/general/task.hpp"
#include "graphs/indices.hpp"

namespace gramatrix::forests {
namespace {

class GeneralEngine final : public strings::Engine {
 public:
  GeneralEngine(std::string_view name, GeneralParser parser, const strings::Query& query,
                const Context& context)
      : name_(name),
        parser_(parser),
        min_length_(std::max(query.min_length, 1U)),
        max_length_(query.max_length) {
    for (grammar::LetterGrammar grammar : query.grammars) {
      grammar.rules = rules_for(Derivations::Some, std::move(grammar.rules));
      machines_.emplace_back(grammar, Machine::Ending::Anywhere, context);
    }
  }

  std::string_view name() const override { return name_; }

  std::unique_ptr<strings::Scanner> scanner(const Context& context) const override {
    return std::make_unique<GeneralScanner>(*this, context);
  }

  /// A guess, since the stack grows with what the text leads to. It is counted as it grows.
  std::uint64_t memory_for(std::uint64_t letters) const override { return letters * 1024; }

 private:
  class GeneralScanner final : public strings::Scanner {
   public:
    GeneralScanner(const GeneralEngine& engine, const Context& context)
        : engine_(engine), context_(context) {}

    void find(strings::Window window, const strings::MatchSink& sink) override {
      CountedVector<strings::Match> matches(context_, "the matches");
      for (std::uint32_t grammar = 0; grammar < engine_.machines_.size(); ++grammar) {
        const Outcome outcome = engine_.parser_({.machine = engine_.machines_[grammar],
                                                 .letters = window.letters,
                                                 .starts = window.starts,
                                                 .max_length = engine_.max_length_},
                                                context_);
        for (const Root& root : outcome.roots) {
          const std::uint32_t length = root.to - root.from;
          if (length >= engine_.min_length_) matches.push_back({root.from, length, grammar});
        }
      }
      std::sort(matches.begin(), matches.end());
      if (!matches.empty()) sink({matches.begin(), matches.end()});
    }

   private:
    const GeneralEngine& engine_;
    const Context& context_;
  };

  std::string_view name_;
  GeneralParser parser_;
  std::uint32_t min_length_;
  std::uint32_t max_length_;
  std::vector<Machine> machines_;
};

std::unique_ptr<graphs::Answer> solve_with(GeneralParser parser, const graphs::Query& query,
                                           const Context& context) {
  const grammar::Rules rules =
      rules_for(Derivations::Some, graphs::expand_indices(query.rules, query.graph));
  const Machine machine(rules);
  const graphs::Steps steps(rules, query.graph, context);
  const std::vector<Vertex> sources =
      graphs::selected_vertices(query.sources, steps.vertex_count());
  const Outcome outcome =
      parser({.machine = machine, .steps = &steps, .sources = sources}, context);
  const Reservation memory(context, "the pairs", outcome.roots.size() * sizeof(graphs::Pair));
  std::vector<graphs::Pair> pairs;
  pairs.reserve(outcome.roots.size());
  for (const Root& root : outcome.roots) pairs.push_back({root.from, root.to});
  return graphs::listed_answer(std::move(pairs), query);
}

}  // namespace

std::unique_ptr<strings::Engine> make_gll_engine(const strings::Query& query,
                                                 const Context& context) {
  return std::make_unique<GeneralEngine>("gll", parse_gll, query, context);
}

std::unique_ptr<strings::Engine> make_glr_engine(const strings::Query& query,
                                                 const Context& context) {
  return std::make_unique<GeneralEngine>("glr", parse_glr, query, context);
}

std::unique_ptr<graphs::Answer> solve_gll(const graphs::Query& query, const Context& context) {
  return solve_with(parse_gll, query, context);
}

std::unique_ptr<graphs::Answer> solve_glr(const graphs::Query& query, const Context& context) {
  return solve_with(parse_glr, query, context);
}

}  // namespace gramatrix::forests
