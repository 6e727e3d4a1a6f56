#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "gramatrix/error.hpp"
#include "grammar/limits.hpp"
#include "notations/yard/syntax.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::yard {
namespace {

using Kind = Token::Kind;

Syntax node(Op op, const Token& at, std::vector<Syntax> children = {}) {
  return {.op = op, .terminal = {.where = at.where}, .children = std::move(children)};
}

Syntax wrapped(Op op, const Token& at, Syntax child, Sum min = {}, Sum max = {}) {
  Syntax result = node(op, at);
  result.min = std::move(min);
  result.max = std::move(max);
  result.children.push_back(std::move(child));
  return result;
}

Syntax joined(Op op, const Token& at, std::vector<Syntax> parts) {
  return parts.size() == 1 ? std::move(parts[0]) : node(op, at, std::move(parts));
}

class Parser {
 public:
  explicit Parser(const std::vector<Token>& tokens) : tokens_(tokens) {}

  File file() {
    File result;
    while (peek().kind != Kind::End) {
      if (at_include()) {
        take();
        result.includes.push_back(take());
      } else if (at_rule()) {
        result.definitions.push_back(definition());
      } else if (result.definitions.empty()) {
        result.definitions.push_back(bare_expression());
      } else {
        fail_unexpected("a rule such as 'name: ...'");
      }
      while (skip(";")) {
      }
    }
    return result;
  }

 private:
  const Token& peek(std::size_t ahead = 0) const {
    return tokens_[std::min(at_ + ahead, tokens_.size() - 1)];
  }

  const Token& take() { return tokens_[std::min(at_++, tokens_.size() - 1)]; }

  bool skip(std::string_view symbol) {
    if (!peek().is(symbol)) return false;
    ++at_;
    return true;
  }

  [[noreturn]] void fail_unexpected(std::string_view expected) const {
    const Token& found = peek();
    if (found.kind == Kind::End)
      fail(found.where, fmt::format("expected {} before the end", expected));
    fail(found.where,
         fmt::format("expected {}, not '{}'", expected,
                     found.where.source->text.substr(found.where.offset, found.where.length)));
  }

  void close(const Token& opening, std::string_view symbol) {
    if (skip(symbol)) return;
    if (peek().kind != Kind::End && !at_rule()) fail_unexpected(fmt::format("'{}'", symbol));
    fail(opening.where, fmt::format("this '{}' has no matching '{}'", opening.text, symbol));
  }

  bool at_word(std::string_view word, std::size_t ahead = 0) const {
    return peek(ahead).kind == Kind::Name && peek(ahead).text == word;
  }

  bool at_number(std::size_t ahead = 0) const { return peek(ahead).kind == Kind::Number; }

  /// A number, or a parameter that may stand for one.
  bool at_operand(std::size_t ahead = 0) const {
    return at_number(ahead) || (peek(ahead).kind == Kind::Name &&
                                std::ranges::count(parameters_, peek(ahead).text) != 0);
  }

  /// Whether no space stands before the token.
  bool is_attached(std::size_t ahead) const {
    const Location& previous = tokens_[std::min(at_ + ahead, tokens_.size()) - 1].where;
    return previous.offset + previous.length == peek(ahead).where.offset;
  }

  bool at_include() const { return at_word("include") && peek(1).kind == Kind::Literal; }

  /// Line breaks mean nothing, so a rule ends where the head of the next one begins.
  bool at_rule(std::size_t ahead = 0) const {
    if (peek(ahead).is("[") && peek(ahead + 1).is("<")) return true;
    if (at_word("inline", ahead) && peek(ahead + 1).kind == Kind::Name) ++ahead;
    if (peek(ahead++).kind != Kind::Name) return false;
    if (peek(ahead).is("<")) {
      ++ahead;
      while (peek(ahead).kind == Kind::Name || at_number(ahead) || peek(ahead).is(",")) {
        ahead += peek(ahead).kind == Kind::Name && peek(ahead + 1).is("..") ? 2 : 1;
      }
      if (!peek(ahead++).is(">")) return false;
    }
    return peek(ahead).is(":");
  }

  Definition definition() {
    Definition result;
    while (peek().is("[")) attribute(result);
    result.is_inline = at_word("inline") && peek(1).kind == Kind::Name;
    if (result.is_inline) take();
    result.name = take();
    if (is_epsilon(result.name.text)) fail(result.name.where, "this name is the empty word");
    if (skip("<")) parameters(result);
    take();
    parameters_ = result.parameters;
    result.body = choice();
    return result;
  }

  void attribute(Definition& definition) {
    constexpr std::string_view kKnown = "[<Start>] or [<MaxCost n>]";
    at_ += 2;
    if (at_word("Start") || at_word("start")) {
      take();
      definition.is_start = true;
    } else if (at_word("MaxCost")) {
      take();
      if (!at_number() && peek().kind != Kind::Real) fail_unexpected("the highest cost");
      definition.max_cost = cost();
    } else {
      fail_unexpected(kKnown);
    }
    if (!skip(">") || !skip("]")) fail_unexpected(kKnown);
    if (!at_rule()) fail_unexpected("a rule after the attribute");
  }

  void parameters(Definition& definition) {
    std::vector<std::string>& names = definition.parameters;
    while (!skip(">")) {
      if (skip(",")) continue;
      if (!at_number() && std::ranges::count(names, peek().text) != 0) {
        fail(peek().where, "a repeated parameter");
      }
      names.push_back(take().text);
      const bool takes_range = skip("..");
      if (takes_range && !peek().is(",") && !peek().is(">")) fail_unexpected("',' or '>'");
      definition.takes_range.push_back(takes_range);
    }
  }

  Definition bare_expression() {
    const Token& first = peek();
    if (!at_term()) fail_unexpected("a rule such as 'name: ...'");
    return {.name = {Kind::Name, "match", first.where}, .body = choice(), .is_bare = true};
  }

  Syntax choice() {
    const Token& first = peek();
    std::vector<Syntax> parts;
    do {
      // So long a choice is a list of words. Room that stays empty costs nothing, and moving does.
      constexpr std::size_t kLongChoice = 1 << 12;
      if (parts.size() == kLongChoice) parts.reserve(kLongChoice + (tokens_.size() - at_) / 2);
      parts.push_back(conjunction());
    } while (skip("|"));
    return joined(Op::Choice, first, std::move(parts));
  }

  Syntax conjunction() {
    const Token& first = peek();
    Syntax one = sequence();
    if (!peek().is("&")) return one;
    std::vector<Syntax> parts;
    parts.push_back(std::move(one));
    while (skip("&")) {
      if (!at_term()) fail_unexpected("a conjunct");
      parts.push_back(sequence());
    }
    return joined(Op::Conjunction, first, std::move(parts));
  }

  bool at_term() const {
    const Token& token = peek();
    if (token.kind == Kind::End || at_rule() || at_include()) return false;
    return token.kind != Kind::Symbol || token.is("(") || token.is("[") || token.is(".") ||
           token.is("..") || token.is("^") || token.is("!") || at_omission();
  }

  /// In `-x`, the sign keeps the value of `x` from action code.
  bool at_omission() const {
    return at_ > 0 && peek().is("-") && is_attached(1) && !at_operand(1) &&
           (!is_attached(0) || tokens_[at_ - 1].is("("));
  }

  /// No terms at all are the empty word, as in `s: a s | ;`.
  Syntax sequence() {
    const Token& first = peek();
    if (!at_term()) return node(Op::Sequence, first);
    Syntax one = term();
    if (!at_term()) return one;
    std::vector<Syntax> parts;
    parts.push_back(std::move(one));
    while (at_term()) parts.push_back(term());
    return joined(Op::Sequence, first, std::move(parts));
  }

  /// Trees are walked by recursion, so every operator that deepens one counts against the limit.
  void deepen(const Token& at) {
    if (++depth_ <= kMaxNesting) return;
    throw LimitError(
        describe(at.where, fmt::format("expressions nest more than {} deep", kMaxNesting)));
  }

  Syntax term() {
    if (at_omission()) take();
    const Token& first = peek();
    const std::uint32_t outer_depth = depth_;
    deepen(first);
    Syntax result = skip("!") ? wrapped(Op::Negation, first, term()) : primary();
    while (at_cost_sign() || peek().is("*") || peek().is("+") || peek().is("?")) {
      deepen(peek());
      result = at_cost_sign() ? costed(std::move(result)) : repetition(std::move(result));
    }
    depth_ = outer_depth;
    return result;
  }

  bool at_cost_sign() const { return peek().is("@") || peek().is("~") || peek().is("~~"); }

  /// `x@2`, `x~2` or `x~~2`.
  Syntax costed(Syntax child) {
    const Token& sign = take();
    Syntax result = wrapped(Op::Cost, sign, std::move(child));
    if (sign.is("@") && peek().kind == Kind::Real) {
      result.cost = cost();
      return result;
    }
    if (peek().kind == Kind::Real) fail_unexpected("a whole number");
    add_operand(result.max, false);
    if (sign.is("~")) result.extra = Syntax::Extra::Mismatches;
    if (sign.is("~~")) result.extra = Syntax::Extra::Edits;
    return result;
  }

  double cost() {
    const Token& token = take();
    double value = kInfiniteCost;
    std::from_chars(token.text.data(), token.text.data() + token.text.size(), value);
    if (std::abs(value) <= kMaxCost) return value;
    throw LimitError(
        describe(token.where, fmt::format("a cost is at most {0}, and at least -{0}", kMaxCost)));
  }

  Syntax repetition(Syntax child) {
    const Token& sign = take();
    Syntax result = wrapped(Op::Repetition, sign, std::move(child), {sign.is("+") ? 1 : 0},
                            {sign.is("?") ? 1 : kUnbounded});
    // `x*[n]` repeats n times, but `x* [n]` is followed by an optional n.
    if (sign.is("*") && peek().is("[") &&
        (at_number(1) || peek(1).is("..") || (at_operand(1) && is_attached(0)))) {
      const Token& opening = take();
      result.terminal.where = opening.where;
      if (!peek().is("..")) result.min = sum();
      if (!skip("..")) {
        result.max = result.min;
      } else if (at_operand()) {
        result.max = sum();
      }
      close(opening, "]");
    }
    return result;
  }

  Sum sum() {
    Sum result;
    add_operand(result, false);
    while (peek().is("+") || peek().is("-")) add_operand(result, take().is("-"));
    return result;
  }

  void add_operand(Sum& sum, bool subtract) {
    if (!at_operand()) fail_unexpected("a number");
    if (at_number()) {
      sum.constant += (subtract ? -1 : 1) * std::int64_t{number(kMaxRepetition, "count")};
    } else {
      (subtract ? sum.subtracted : sum.added).push_back(take());
    }
  }

  std::uint32_t number(std::uint32_t most, std::string_view what) {
    const Token& token = take();
    std::uint32_t value = kUnbounded;
    std::from_chars(token.text.data(), token.text.data() + token.text.size(), value);
    if (value <= most) return value;
    throw LimitError(describe(token.where, fmt::format("a {} is at most {}", what, most)));
  }

  Syntax primary() {
    const Token& first = peek();
    if (!at_term()) fail_unexpected("a name, a literal or '('");
    if (first.is("..")) fail(first.where, "unexpected '..'; write '. .' for any two letters");
    if (first.is("[") && at_number(1) && peek(2).is(".") && at_number(3) && is_attached(2) &&
        is_attached(3)) {
      fail(first.where, "YARD has costs in place of probabilities: 0.25 is @2, as in (a b)@2");
    }
    if (skip("(") || skip("[")) {
      Syntax inner = choice();
      close(first, first.is("(") ? ")" : "]");
      return first.is("(") ? std::move(inner)
                           : wrapped(Op::Repetition, first, std::move(inner), {0}, {1});
    }
    if (!skip("^")) return atom();
    deepen(first);
    const Token& operand = peek();
    Syntax result = wrapped(Op::Sequence, operand, primary());
    result.extra = Syntax::Extra::Reversal;
    return result;
  }

  Syntax atom() {
    if (peek().is("!")) fail_unexpected("a name, a literal or '('");
    const Token& token = take();
    Syntax result = node(Op::Terminal, token);
    result.terminal.text = token.text;
    if (token.is(".")) {
      result.terminal = {.kind = Terminal::Kind::Any, .where = token.where};
    } else if (token.kind == Kind::Regex) {
      result.extra = Syntax::Extra::Regex;
      result.terminal.where.offset += 1;
      result.terminal.where.length -= 2 + token.text.size();
    } else if (token.kind == Kind::Literal) {
      result.terminal.kind = Terminal::Kind::Literal;
      if (token.text.empty()) return node(Op::Sequence, token);
      if (skip("..")) extend_to_range(result.terminal);
    } else {
      if (is_epsilon(token.text)) return node(Op::Sequence, token);
      result.op = Op::Reference;
      if (peek().is("<")) result.children = arguments();
    }
    return result;
  }

  void extend_to_range(Terminal& terminal) {
    if (peek().kind != Kind::Literal) fail_unexpected("the last letter of the range, in quotes");
    const std::string& last = take().text;
    if (count_code_points(terminal.text) != 1 || count_code_points(last) != 1) {
      fail(terminal.where, "each end of a range is one letter, as in 'a'..'z'");
    }
    if (last < terminal.text) fail(terminal.where, "this range is backwards");
    terminal.kind = Terminal::Kind::Range;
    terminal.text += last;
  }

  /// A lone number is read as a terminal, which can serve as a number too. `a+ b` is two arguments.
  bool at_numbers() const {
    const bool adds = peek(1).is("+") && is_attached(2) && at_operand(2);
    return at_operand() && (adds || peek(1).is("-") || peek(1).is(".."));
  }

  Syntax numbers() {
    Syntax result = node(Op::Terminal, peek());
    result.extra = Syntax::Extra::Numbers;
    result.min = sum();
    result.max = skip("..") ? sum() : result.min;
    return result;
  }

  std::vector<Syntax> arguments() {
    const Token& opening = take();
    std::vector<Syntax> result;
    do {
      result.push_back(at_numbers() ? numbers() : term());
      skip(",");
    } while (at_term());
    close(opening, ">");
    return result;
  }

  const std::vector<Token>& tokens_;
  std::vector<std::string> parameters_;  ///< Of the rule being read.
  std::size_t at_ = 0;
  std::uint32_t depth_ = 0;
};

}  // namespace

File parse(const std::vector<Token>& tokens) { return Parser(tokens).file(); }

}  // namespace gramatrix::notations::yard
