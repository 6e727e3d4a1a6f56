#include "gramatrix/parse.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "api/rules_of.hpp"
#include "forests/letter_names.hpp"
#include "forests/string_parser.hpp"
#include "forests/trees.hpp"
#include "grammar/yard/printer.hpp"
#include "io/forest_writer.hpp"
#include "search/source.hpp"
#include "support/text.hpp"

namespace gramatrix {
namespace {

std::string rejection_message(const Rejection& rejection) {
  const std::string found =
      rejection.found.empty() ? "the end" : grammar::yard::literal(rejection.found);
  // Only a conjunction or a negation can rule out what the other rules still expect.
  if (rejection.expected.empty() || std::ranges::count(rejection.expected, found) != 0) {
    return fmt::format("no derivation goes on with {}", found);
  }
  std::string message = "expected " + rejection.expected[0];
  for (std::size_t i = 1; i < rejection.expected.size(); ++i) {
    message += (i + 1 == rejection.expected.size() ? " or " : ", ") + rejection.expected[i];
  }
  return message + ", found " + found;
}

}  // namespace

struct Parser::State {
  State(const grammar::Rules& rules, const ParseOptions& options)
      : context(options.run),
        grammar(grammar::bind_letters(
            rules,
            options.input.alphabet == Alphabet::Auto ? Alphabet::Text : options.input.alphabet,
            searching::ambiguous_match(options.input, rules))),
        parser(grammar, context) {}

  Context context;
  grammar::LetterGrammar grammar;
  forests::StringParser parser;
};

struct Forest::State {
  State(std::shared_ptr<const Parser::State> parser, std::string source)
      : owner(std::move(parser)),
        text(std::move(source), owner->grammar.codes, owner->context),
        parse(owner->parser.parse(text.letters())) {}

  std::shared_ptr<const Parser::State> owner;
  forests::SpeltText text;
  forests::Parse parse;
};

struct Trees::State {
  explicit State(std::shared_ptr<const Forest::State> kept)
      : forest(std::move(kept)),
        lister(forest->parse, forest->owner->grammar.rules, forest->text, forest->owner->context) {}

  std::shared_ptr<const Forest::State> forest;
  forests::TreeLister lister;
};

Parser::Parser(const Grammar& grammar, const ParseOptions& options)
    : state_(std::make_shared<State>(rules_of(grammar), options)) {}

Forest Parser::parse(std::string text) const {
  return Forest(std::make_shared<Forest::State>(state_, std::move(text)));
}

Forest::Forest(std::shared_ptr<const State> state) : state_(std::move(state)) {}

bool Forest::accepted() const { return state_->parse.root != forests::kNone; }

std::optional<Rejection> Forest::rejection() const {
  if (accepted()) return std::nullopt;
  const forests::SpeltText& text = state_->text;
  const auto [position, expected] = state_->owner->parser.failure(text.letters());
  const std::string_view before = text.before(position);
  Rejection rejection{.position = position,
                      .line = static_cast<std::uint64_t>(std::ranges::count(before, '\n')) + 1,
                      .column = count_code_points(before.substr(before.rfind('\n') + 1)) + 1,
                      .expected = forests::letter_names(state_->owner->grammar.codes,
                                                        expected.members(), "the end")};
  if (position < text.letters().size()) rejection.found = text.slice(position, position + 1);
  rejection.message = rejection_message(rejection);
  return rejection;
}

std::string Forest::count() const {
  if (!accepted()) return "0";
  return count_derivations(state_->parse.forest, state_->parse.root, state_->owner->context);
}

Trees Forest::trees() const { return Trees(std::make_unique<Trees::State>(state_)); }

void Forest::write(ForestFormat format, const TextSink& sink) const {
  const auto leaf = [&](std::uint32_t at) -> forests::Legend::Leaf {
    return {std::string(state_->text.slice(at, at + 1)), false, at + 1};
  };
  const std::span roots(&state_->parse.root, accepted() ? 1 : 0);
  io::write_forest({state_->parse.forest, roots, state_->owner->context},
                   {state_->owner->grammar.rules, leaf}, format, sink);
}

Trees::Trees(std::unique_ptr<State> state) : state_(std::move(state)) {}
Trees::Trees(Trees&&) noexcept = default;
Trees& Trees::operator=(Trees&&) noexcept = default;
Trees::~Trees() = default;

Tree Trees::next() { return state_->lister.next(); }

void parse(const Grammar& grammar, const Sequences& sequences, const ForestCallback& on_forest,
           const ParseOptions& options) {
  const Context context(options.run);
  for (const Sequences::Source& source : sequences.sources()) {
    searching::OpenSource open(source, options.input, rules_of(grammar), context);
    ParseOptions decided = options;
    decided.input.alphabet = open.alphabet();
    const Parser parser(grammar, decided);
    const std::unique_ptr<io::RecordReader> records = open.records();
    for (io::RecordHead head; records->next_record(head);) {
      // A text that is cut short here is over the budget, so the parser refuses it.
      on_forest(head.name, parser.parse(records->read_text(context.memory_limit())));
      context.progress(records->fraction_done());
    }
  }
}

void write_tree(Tree tree, TreeFormat format, const TextSink& sink) {
  io::write_tree(tree, format, sink);
}

}  // namespace gramatrix
