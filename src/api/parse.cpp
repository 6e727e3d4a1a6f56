#include "gramatrix/parse.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "api/parse_state.hpp"
#include "api/rules_of.hpp"
#include "forests/letter_names.hpp"
#include "forests/trees.hpp"
#include "grammar/costs.hpp"
#include "grammar/printer.hpp"
#include "io/forest_writer.hpp"
#include "search/source.hpp"
#include "support/text.hpp"
#include "tuples/trees.hpp"

namespace gramatrix {
namespace {

std::string rejection_message(const Rejection& rejection) {
  const std::string found = rejection.found.empty() ? "the end" : grammar::literal(rejection.found);
  // Only a conjunction or a negation can rule out what the other rules still expect.
  if (rejection.expected.empty() || std::ranges::count(rejection.expected, found) != 0) {
    return fmt::format("no derivation goes on with {}", found);
  }
  return fmt::format("expected {}, found {}", forests::as_alternatives(rejection.expected), found);
}

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

std::string excerpt_around(std::string_view before, std::string_view after) {
  constexpr std::size_t kMostBytes = 40;
  before.remove_prefix(before.rfind('\n') + 1);
  after = after.substr(0, after.find('\n'));
  std::size_t first = before.size() - std::min(before.size(), kMostBytes);
  std::size_t last = std::min(after.size(), kMostBytes);
  while (first < before.size() && !starts_character(before[first])) ++first;
  while (last > 0 && last < after.size() && !starts_character(after[last])) --last;
  std::string line = fmt::format("{}{}", first == 0 ? "" : "...", before.substr(first));
  const std::size_t indent = count_code_points(line);
  line += fmt::format("{}{}", after.substr(0, last), last == after.size() ? "" : "...");
  std::ranges::replace_if(
      line, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return fmt::format("  {}\n  {}^", line, std::string(indent, ' '));
}

Rejection rejection_at(const forests::Failure& failure, const forests::SpeltText& text,
                       const grammar::LetterCodes& codes) {
  const forests::Vertex position = failure.position;
  const std::string_view before = text.before(position);
  Rejection rejection{
      .position = position,
      .line = static_cast<std::uint64_t>(std::ranges::count(before, '\n')) + 1,
      .column = count_code_points(before.substr(before.rfind('\n') + 1)) + 1,
      .expected = forests::letter_names(codes, failure.expected.members(), "the end")};
  if (position < text.letters().size()) rejection.found = text.slice(position, position + 1);
  rejection.message = rejection_message(rejection);
  rejection.excerpt = excerpt_around(before, text.after(position));
  return rejection;
}

}  // namespace

/// The first tree comes the quickest way, and the whole forest then skips it.
struct Trees::State {
  explicit State(std::shared_ptr<const Forest::State> kept) : forest(std::move(kept)) {
    const auto& owner = *forest->owner;
    if (forest->tuples && owner.tuples) {
      of_tuples.emplace(forest->tuples->parse, owner.tuples->program.grammar(),
                        forest->tuples->text, owner.context);
    }
  }

  Tree first() {
    if (forest->owner->accepts_by_cost) {
      return cheapest.emplace(Forest(forest).cheapest_trees()).next();
    }
    return quick.emplace(forest->plain().lister(forest->plain().quick)).next();
  }

  Tree next() {
    if (of_tuples) return of_tuples->next();
    if (!std::exchange(has_started, true)) return to_skip = first();
    if (quick && !forest->plain().parser.thorough) return quick->next();
    if (!rest && to_skip.empty()) return {};
    if (!rest) rest.emplace(forest->plain().lister(forest->plain().whole()));
    const Tree tree = rest->next();
    if (tree.empty() || !std::ranges::equal(tree, to_skip)) return tree;
    to_skip = {};
    return rest->next();
  }

  std::shared_ptr<const Forest::State> forest;
  std::optional<tuples::TreeLister> of_tuples;
  std::optional<CheapestTrees> cheapest;
  std::optional<forests::TreeLister> quick;
  bool has_started = false;
  Tree to_skip;
  std::optional<forests::TreeLister> rest;
};

Parser::Parser(const Grammar& grammar, const ParseOptions& options)
    : state_(std::make_shared<State>(grammar, options)) {}

Forest Parser::parse(std::string text) const {
  return Forest(std::make_shared<Forest::State>(state_, std::move(text)));
}

Forest::Forest(std::shared_ptr<const State> state) : state_(std::move(state)) {}

bool Forest::accepted() const { return state_->accepted(); }

std::optional<Rejection> Forest::rejection() const {
  if (accepted()) return std::nullopt;
  if (state_->tuples && state_->owner->tuples)
    return rejection_at(state_->tuples->failure, state_->tuples->text,
                        state_->owner->tuples->codes);
  if (!state_->owner->accepts_by_cost) {
    const State::Plain& plain = state_->plain();
    return rejection_at(plain.parser.quick.failure(plain.text.letters()), plain.text,
                        plain.parser.grammar().codes);
  }
  const State::Weighted& weighted = state_->weighted();
  const grammar::LetterGrammar& grammar = weighted.parser.grammar();
  Rejection rejection =
      rejection_at(weighted.parser.failure(weighted.text.letters()), weighted.text, grammar.codes);
  if (rejection.found.empty() && std::ranges::count(rejection.expected, "the end") != 0 &&
      grammar::has_budgets(grammar.rules)) {
    rejection.message = "every derivation is over a budget";
  }
  return rejection;
}

std::string Forest::count() const {
  if (!accepted()) return "0";
  const forests::Parse& parse = state_->tuples ? state_->tuples->parse : state_->plain().whole();
  return count_derivations(parse.forest, parse.root, state_->owner->context);
}

Trees Forest::trees() const { return Trees(std::make_unique<Trees::State>(state_)); }

void Forest::write(ForestFormat format, const TextSink& sink) const {
  const State::Plain& plain = state_->plain();
  const auto leaf = [&](std::uint32_t at) -> forests::Legend::Leaf {
    return {std::string(plain.text.slice(at, at + 1)), false, at + 1};
  };
  const forests::Parse& parse = plain.whole();
  const std::span roots(&parse.root, parse.root != kNone ? 1 : 0);
  io::write_forest({parse.forest, roots, plain.context}, {plain.parser.grammar().rules, leaf},
                   format, sink);
}

Trees::Trees(std::unique_ptr<State> state) : state_(std::move(state)) {}
Trees::Trees(Trees&&) noexcept = default;
Trees& Trees::operator=(Trees&&) noexcept = default;
Trees::~Trees() = default;

Tree Trees::next() { return state_->next(); }

void parse(const Grammar& grammar, const Sequences& sequences, const ForestCallback& on_forest,
           const ParseOptions& options) {
  const Context context(options.run);
  for (const Sequences::Source& source : sequences.sources()) {
    searching::OpenSource open(source, options.input, compiled_of(grammar).expanded().written(),
                               context);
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
