#include "notations/mcfg/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "gramatrix/error.hpp"
#include "grammar/names.hpp"
#include "grammar/tuple_rules.hpp"
#include "notations/yard/lexer.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::mcfg {
namespace {

using yard::Token;

/// Normal forms take time quadratic in this.
constexpr std::size_t kMostVariables = 1000;

/// A name, and what its brackets hold.
struct Atom {
  /// A terminal, or else the name of a variable.
  struct Word {
    Token token;
    std::optional<Terminal> terminal;
  };

  Token name;
  std::vector<std::vector<Word>> arguments;
};

struct WrittenRule {
  Atom head;
  std::vector<Atom> body;
};

/// Reads the rules as they are written. Names, quotes and comments are those of YARD.
class RuleParser {
 public:
  explicit RuleParser(std::vector<Token> tokens) : tokens_(std::move(tokens)) {}

  std::vector<WrittenRule> rules() {
    std::vector<WrittenRule> rules;
    do {
      WrittenRule rule{atom(true)};
      if (take_arrow()) {
        do {
          rule.body.push_back(atom(false));
        } while (take(","));
      }
      end_rule(rule.body.empty() ? "'<-'" : "','");
      rules.push_back(std::move(rule));
    } while (peek().kind != Token::Kind::End);
    return rules;
  }

 private:
  const Token& peek() const { return tokens_[at_]; }

  bool take(std::string_view symbol) {
    if (!peek().is(symbol)) return false;
    ++at_;
    return true;
  }

  /// `<-`, or Datalog's `:-`.
  bool take_arrow() {
    if ((!peek().is("<") && !peek().is(":")) || !tokens_[at_ + 1].is("-")) return false;
    at_ += 2;
    return true;
  }

  void end_rule(std::string_view alternative) {
    if (take(";") || take(".") || peek().kind == Token::Kind::End) return;
    const Location& last = tokens_[at_ - 1].where;
    const std::string_view before =
        std::string_view(last.source->text).substr(0, peek().where.offset);
    if (before.find('\n', last.offset) == std::string_view::npos)
      fail(peek().where, fmt::format("expected {} or the end of the line", alternative));
  }

  Atom atom(bool is_head) {
    if (peek().kind != Token::Kind::Name) fail(peek().where, "expected the name of a rule");
    Atom atom{tokens_[at_++]};
    if (!take("(")) fail(peek().where, "expected '(' and the rule's arguments");
    do {
      atom.arguments.push_back(is_head ? component() : std::vector{variable()});
    } while (take(","));
    if (!take(")")) {
      fail(peek().where, is_head ? "expected a variable, a quoted terminal, ',' or ')'"
                                 : "expected ',' or ')'; after '<-', an argument is one variable");
    }
    return atom;
  }

  Atom::Word variable() {
    if (peek().kind != Token::Kind::Name || is_epsilon(peek().text))
      fail(peek().where, "after '<-', an argument is one variable");
    return {tokens_[at_++]};
  }

  std::vector<Atom::Word> component() {
    const std::size_t first = at_;
    std::vector<Atom::Word> words;
    while (true) {
      const Token& token = peek();
      if (token.kind == Token::Kind::Name) {
        if (!is_epsilon(tokens_[at_++].text)) words.push_back({token});
      } else if (token.kind == Token::Kind::Literal || token.is(".") || token.is("^")) {
        const Terminal read = terminal();
        if (read.kind != Terminal::Kind::Literal || !read.text.empty())
          words.push_back({token, read});
      } else {
        break;
      }
    }
    if (at_ == first) fail(peek().where, "expected a variable, a quoted terminal or eps");
    return words;
  }

  Terminal terminal() {
    Terminal terminal{.kind = Terminal::Kind::Any, .reversed = take("^"), .where = peek().where};
    if (take(".")) return terminal;
    if (peek().kind != Token::Kind::Literal)
      fail(peek().where, "expected a quoted label after '^'");
    terminal.text = tokens_[at_++].text;
    terminal.kind = Terminal::Kind::Literal;
    if (!take("..")) return terminal;
    const Token& last = peek();
    if (last.kind != Token::Kind::Literal || count_code_points(terminal.text) != 1 ||
        count_code_points(last.text) != 1 || last.text < terminal.text) {
      fail(terminal.where, "a range runs from one quoted character to a later one");
    }
    terminal.kind = Terminal::Kind::Range;
    terminal.text += tokens_[at_++].text;
    return terminal;
  }

  std::vector<Token> tokens_;
  std::size_t at_ = 0;
};

/// Checks the names and variables of written rules, and numbers what a start leads to.
class Resolver {
 public:
  explicit Resolver(const std::vector<WrittenRule>& written) {
    for (const WrittenRule& rule : written) {
      auto& rules = definitions_[rule.head.name.text];
      if (rules.empty()) names_.push_back(rule.head.name.text);
      rules.push_back(&rule);
    }
    for (const WrittenRule& rule : written) {
      check_arguments(rule.head);
      for (const Atom& atom : rule.body) check_arguments(atom);
      check_variables(rule);
    }
  }

  const std::vector<std::string>& names() const { return names_; }

  TupleRules resolve(const std::string& start) {
    const Predicate first = grammar_.predicates[predicate_named(start)];
    if (first.dimension() != 1)
      fail(first.where, "the start rule derives whole words, so it must have one argument");
    for (PredicateId head = 0; head < grammar_.predicates.size(); ++head) {
      for (const WrittenRule* rule : definitions_.at(grammar_.predicates[head].name))
        add_rule(head, *rule);
    }
    return std::move(grammar_);
  }

 private:
  void check_arguments(const Atom& atom) const {
    const std::string& name = atom.name.text;
    const auto rules = definitions_.find(name);
    if (rules == definitions_.end())
      fail(atom.name.where, fmt::format("there is no rule '{}'{}", name, suggestion(name, names_)));
    const std::size_t wanted = rules->second.front()->head.arguments.size();
    if (atom.arguments.size() == wanted) return;
    fail(atom.name.where, fmt::format("'{}' has {} argument{} in its first rule, but {} here", name,
                                      wanted, wanted == 1 ? "" : "s", atom.arguments.size()));
  }

  static void check_variables(const WrittenRule& rule) {
    const auto reject = [](const Token& variable, std::string_view problem) {
      fail(variable.where, fmt::format("the variable '{}' {}", variable.text, problem));
    };
    std::map<std::string_view, bool> is_used;
    for (const Atom& atom : rule.body) {
      for (const auto& words : atom.arguments) {
        if (!is_used.emplace(words[0].token.text, false).second)
          reject(words[0].token, "is bound twice");
      }
    }
    if (std::max(is_used.size(), rule.head.arguments.size()) > kMostVariables) {
      fail(rule.head.name.where,
           fmt::format("a rule may have up to {} variables and arguments", kMostVariables));
    }
    for (const auto& words : rule.head.arguments) {
      for (const Atom::Word& word : words) {
        if (word.terminal) continue;
        const auto entry = is_used.find(word.token.text);
        if (entry == is_used.end())
          reject(word.token, "is never bound after '<-'; for a terminal, put it in quotes");
        if (std::exchange(entry->second, true)) reject(word.token, "is used twice in the head");
      }
    }
    for (const Atom& atom : rule.body) {
      for (const auto& words : atom.arguments) {
        if (!is_used[words[0].token.text]) reject(words[0].token, "is never used in the head");
      }
    }
  }

  PredicateId predicate_named(const std::string& name) {
    const auto [entry, is_new] = predicate_ids_.try_emplace(name, grammar_.predicates.size());
    if (!is_new) return entry->second;
    const Atom& head = definitions_.at(name).front()->head;
    Predicate predicate{.name = name, .where = head.name.where};
    for (std::size_t k = 1; k <= head.arguments.size(); ++k)
      predicate.components.push_back(head.arguments.size() == 1 ? name
                                                                : fmt::format("{}.{}", name, k));
    grammar_.predicates.push_back(std::move(predicate));
    return entry->second;
  }

  TerminalId terminal_id(const Terminal& terminal) {
    const auto [entry, is_new] = terminal_ids_.try_emplace(
        {terminal.kind, terminal.reversed, terminal.text}, grammar_.terminals.size());
    if (is_new) grammar_.terminals.push_back(terminal);
    return entry->second;
  }

  void add_rule(PredicateId head, const WrittenRule& written) {
    TupleRule rule{.head = head};
    std::map<std::string_view, TupleRule::Symbol> variables;
    for (const Atom& atom : written.body) {
      for (std::uint32_t k = 0; k < atom.arguments.size(); ++k) {
        variables[atom.arguments[k][0].token.text] = {static_cast<std::uint32_t>(rule.body.size()),
                                                      k};
      }
      rule.body.push_back(predicate_named(atom.name.text));
    }
    for (const auto& words : written.head.arguments) {
      std::vector<TupleRule::Symbol>& symbols = rule.components.emplace_back();
      for (const Atom::Word& word : words) {
        symbols.push_back(word.terminal ? TupleRule::Symbol{.number = terminal_id(*word.terminal)}
                                        : variables.at(word.token.text));
      }
    }
    grammar_.rules.push_back(std::move(rule));
  }

  std::map<std::string, std::vector<const WrittenRule*>> definitions_;
  std::vector<std::string> names_;  ///< In their order of appearance.
  std::map<std::string, PredicateId> predicate_ids_;
  std::map<std::tuple<Terminal::Kind, bool, std::string>, TerminalId> terminal_ids_;
  TupleRules grammar_;
};

}  // namespace

bool is_mcfg(const Source& source) {
  if (source.text.find("<-") == std::string::npos) return false;
  std::vector<Token> tokens;
  try {
    std::vector<std::string> ignored;
    tokens = yard::tokenize(std::make_shared<Source>(source), ignored);
  } catch (const InputError&) {
    return false;
  }
  for (std::size_t at = 2; at + 2 < tokens.size() && tokens[1].is("("); ++at) {
    if (tokens[at].is(")") && tokens[at + 1].is("<") && tokens[at + 2].is("-")) return true;
  }
  return false;
}

Rules read(const Source& source, const std::string& start) {
  std::vector<std::string> warnings;
  const std::vector<WrittenRule> written =
      RuleParser(yard::tokenize(std::make_shared<Source>(source), warnings)).rules();
  Resolver resolver(written);
  const std::vector<std::string>& names = resolver.names();
  if (!start.empty() && std::ranges::count(names, start) == 0) {
    throw InputError(fmt::format("{}: there is no rule '{}' to start from{}", source.name, start,
                                 suggestion(start, names)));
  }
  const auto grammar =
      std::make_shared<const TupleRules>(resolver.resolve(start.empty() ? names.front() : start));
  Rules rules = context_free_superset(*grammar);
  rules.refinement = grammar;
  rules.warnings = std::move(warnings);
  rules.written_names = names;
  return rules;
}

}  // namespace gramatrix::notations::mcfg
