#include "plan/whole_records.hpp"

#include <algorithm>
#include <limits>
#include <mutex>

#include "forests/automaton/lazy_automaton.hpp"
#include "plan/string_parser.hpp"

namespace gramatrix::plan {
namespace {

/// Up to this length, a table costs less than GLL even when that runs in linear time, and on DNA or
/// protein less than the automaton, whose states seldom come again there.
constexpr std::uint32_t kShortRecord = 512;

/// The steps that the automaton may take beyond its effort, to build its first states.
constexpr std::uint64_t kWarmUp = 1 << 17;

/// The steps of a parser that cost about as much as the least that a table takes.
std::uint64_t effort_for(std::uint64_t letters, const grammar::Rules& rules) {
  return letters * (16 + std::min<std::uint64_t>(letters / 128, 1024)) *
         (1 + rules.exprs.size() / 32);
}

bool is_context_free(const grammar::Rules& rules) {
  return !rules.uses(grammar::Op::Conjunction) && !rules.uses(grammar::Op::Negation);
}

class ParserEngine final : public strings::Engine {
 public:
  ParserEngine(const strings::Query& query, strings::Workload workload, const Context& context)
      : grammar_(query.grammars[0]),
        max_length_(query.max_length),
        workload_(std::move(workload)),
        context_(context),
        parser_(grammar_, forests::Derivations::None, context),
        suits_automaton_(!is_deterministic() && is_context_free(parser_.grammar().rules)) {}

  bool is_deterministic() const { return parser_.is_deterministic(); }
  bool suits_automaton() const { return suits_automaton_; }
  std::string_view name() const override { return "parser"; }

  std::unique_ptr<strings::Scanner> scanner(const Context& context) const override {
    return std::make_unique<ParserScanner>(*this, context);
  }

  /// Beside the text and its letters, the stack of a deterministic parser. The others count their
  /// memory as it grows, and have the whole budget to themselves once a record is long enough.
  std::uint64_t memory_for(std::uint64_t letters) const override {
    const std::uint64_t text = 4 * letters;
    const std::uint64_t stack = is_deterministic() ? 4 * letters : letters * (64 + letters);
    return std::max(text, std::min(text + stack, context_.memory_limit()));
  }

 private:
  class ParserScanner final : public strings::Scanner {
   public:
    ParserScanner(const ParserEngine& engine, const Context& context)
        : engine_(engine), context_(context) {}

    void find(strings::Window window, const strings::MatchSink& sink) override {
      const std::size_t length = window.letters.size();
      const std::optional<bool> accepted = try_parser(window.letters);
      const strings::Match whole = {0, static_cast<std::uint32_t>(length), 0};
      if (!accepted) {
        if (!table_) table_ = engine_.table().scanner(context_);
        table_->find({window.letters, 1}, sink);
      } else if (*accepted) {
        sink({&whole, 1});
      }
    }

   private:
    std::optional<bool> try_parser(std::span<const grammar::Letter> letters) {
      constexpr std::uint64_t kNoLimit = std::numeric_limits<std::uint64_t>::max();
      if (context_.options().algorithm == "automaton") make_automaton();
      if (context_.options().algorithm != "auto") return accepts(letters, kNoLimit);
      if (engine_.parser_.accepts_at_first_try(letters)) return true;
      if (letters.size() > longest_given_up_) {
        make_automaton();
        const std::uint64_t warm_up =
            automaton_ ? kWarmUp - std::min(kWarmUp, automaton_->steps()) : 0;
        const auto accepted =
            accepts(letters, warm_up + effort_for(letters.size(), engine_.grammar_.rules));
        if (accepted) return accepted;
        longest_given_up_ = letters.size();
      }
      if (engine_.table().memory_for(letters.size()) <= context_.memory_left()) return std::nullopt;
      return accepts(letters, kNoLimit);
    }

    void make_automaton() {
      if (!automaton_ && engine_.suits_automaton())
        automaton_.emplace(engine_.parser_.machine(), context_);
    }

    std::optional<bool> accepts(std::span<const grammar::Letter> letters, std::uint64_t effort) {
      return automaton_ ? automaton_->accepts(letters, effort)
                        : engine_.parser_.accepts(letters, effort);
    }

    const ParserEngine& engine_;
    const Context& context_;
    std::optional<forests::LazyAutomaton> automaton_;
    std::unique_ptr<strings::Scanner> table_;
    std::size_t longest_given_up_ = 0;  ///< The records of one input tend to be alike.
  };

  const strings::Engine& table() const {
    std::call_once(table_planned_, [&] {
      table_ = string_engine({{&grammar_, 1}, 1, max_length_}, workload_, context_);
    });
    return *table_;
  }

  const grammar::LetterGrammar grammar_;
  std::uint32_t max_length_;
  strings::Workload workload_;
  const Context& context_;
  const StringParser parser_;
  bool suits_automaton_;
  mutable std::once_flag table_planned_;
  mutable std::unique_ptr<strings::Engine> table_;
};

}  // namespace

std::unique_ptr<strings::Engine> whole_record_engine(const strings::Query& query,
                                                     const strings::Workload& workload,
                                                     const Context& context) {
  const RunOptions& options = context.options();
  if (std::ranges::count(string_parser_names(), options.algorithm) != 0 ||
      options.algorithm == "automaton") {
    return std::make_unique<ParserEngine>(query, workload, context);
  }
  const grammar::LetterGrammar& grammar = query.grammars[0];
  const bool is_long = query.max_length > kShortRecord;
  const bool is_text =
      grammar.codes.alphabet == Alphabet::Text || grammar.codes.alphabet == Alphabet::Tokens;
  if (options.algorithm == "auto" && options.backend == "cpu" &&
      (is_long || is_text || is_context_free(grammar.rules))) {
    auto engine = std::make_unique<ParserEngine>(query, workload, context);
    if (is_long || engine->is_deterministic() || (is_text && engine->suits_automaton()))
      return engine;
  }
  return string_engine(query, workload, context);
}

}  // namespace gramatrix::plan
