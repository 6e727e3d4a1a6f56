#include "notations/yard/expander.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <deque>
#include <map>
#include <set>

#include "gramatrix/error.hpp"
#include "grammar/allowance.hpp"
#include "grammar/limits.hpp"
#include "grammar/mismatches.hpp"
#include "grammar/reversal.hpp"
#include "notations/regex/reader.hpp"
#include "notations/rule_book.hpp"
#include "notations/yard/scope.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::yard {
namespace {

/// A rule with values for its parameters. A number or a metarule is passed as the terminal that
/// bears its digits or its name, so every value is an expression. So is a range, as `3..5`.
struct Instance {
  RuleId rule;
  const Alternatives* definitions;
  std::vector<ExprId> arguments;
  std::uint32_t depth;  ///< How many metarule instances led to this one.
};

/// The definition being expanded, which gives names their meaning.
struct Frame {
  const Definition& definition;
  const Instance& instance;

  const ExprId* value_of(const std::string& name) const {
    const auto parameter = std::ranges::find(definition.parameters, name);
    if (parameter == definition.parameters.end()) return nullptr;
    return &instance.arguments[parameter - definition.parameters.begin()];
  }
};

/// Both ends count.
struct Interval {
  std::int64_t min = 0;
  std::int64_t max = 0;
};

/// A call with no more combinations than this takes its ranges apart, even those that could stay
/// whole. Then the order of the numbers decides which of several structures a hit shows.
constexpr std::int64_t kFewWays = 1 << 15;

std::int64_t count_ways(const std::vector<std::vector<ExprId>>& values) {
  std::int64_t ways = 1;
  for (const std::vector<ExprId>& range : values) {
    ways = std::min<std::int64_t>(ways * std::ssize(range), kMaxInstances + 1);
  }
  return ways;
}

std::uint32_t at_most(std::int64_t value, std::uint32_t most, const Location& where) {
  if (value <= most) return static_cast<std::uint32_t>(value);
  throw LimitError(
      describe(where, fmt::format("this number is {}; it is at most {}", value, most)));
}

class Expander {
 public:
  Expander(const std::vector<Definition>& definitions, std::size_t own)
      : scope_(definitions, own) {}

  Rules run(const std::string& start_name) && {
    const Alternatives start = scope_.start(start_name);
    const RuleId start_rule = instance_of(start, {}, 0);
    for (; !pending_.empty(); pending_.pop_front()) define(pending_.front());
    reverser_.define_mirrors();
    if (start_name.empty()) warn_of_unused();
    Rules rules = std::move(builder_).finish(start_rule);
    rules.written_names = scope_.names();
    for (const std::string& name : rules.written_names) {
      if (scope_.find(name, 0) != nullptr) rules.part_names.push_back(name);
    }
    return rules;
  }

 private:
  RuleId instance_of(const Alternatives& definitions, std::vector<ExprId> arguments,
                     std::uint32_t depth) {
    const Definition& first = *definitions[0];
    const auto [entry, added] = instances_.try_emplace({&first, arguments});
    if (!added) return entry->second;
    if (depth > kMaxInstanceDepth || instances_.size() > kMaxInstances) {
      fail(
          first.name.where,
          fmt::format("metarule '{}' never stops expanding (the limits are {} levels and {} rules)",
                      first.name.text, kMaxInstanceDepth, kMaxInstances));
    }
    constexpr std::size_t kBytesForInstance = 320;
    MemoryAllowance::spend(kBytesForInstance + 2 * arguments.size() * sizeof(ExprId));
    used_.insert(&first);
    entry->second = builder_.declare(first.name.text, first.name.where, first.is_inline);
    for (const Definition* definition : definitions) {
      builder_.limit_cost(entry->second, definition->max_cost);
    }
    pending_.push_back({entry->second, &definitions, std::move(arguments), depth});
    return entry->second;
  }

  /// Definitions for the very numbers given, as `f<0 s>`, take the place of the general ones.
  Alternatives applicable(const Instance& instance) const {
    Alternatives general, special;
    for (const Definition* definition : *instance.definitions) {
      bool has_number = false, fits = true;
      for (std::size_t i = 0; i < instance.arguments.size(); ++i) {
        if (is_name(definition->parameters[i])) continue;
        has_number = true;
        fits = fits && definition->parameters[i] == name_of(instance.arguments[i]);
      }
      if (fits) (has_number ? special : general).push_back(definition);
    }
    return special.empty() ? general : special;
  }

  void define(const Instance& instance) {
    std::vector<ExprId> bodies;
    for (const Definition* definition : applicable(instance)) {
      bodies.push_back(expand(definition->body, {*definition, instance}));
    }
    builder_.define(instance.rule, builder_.choice(std::move(bodies)));
  }

  ExprId expand(const Syntax& syntax, const Frame& frame) {
    if (syntax.extra == Syntax::Extra::Regex) {
      return regex::read(builder_, syntax.terminal.where, syntax.terminal.text == "i");
    }
    if (syntax.op == Op::Terminal) return builder_.terminal(syntax.terminal);
    if (syntax.op == Op::Reference) {
      return syntax.children.empty() ? resolve(syntax.terminal, frame) : call(syntax, frame);
    }
    std::vector<ExprId> children;
    children.reserve(syntax.children.size());
    for (const Syntax& child : syntax.children) children.push_back(expand(child, frame));
    const Location& where = syntax.terminal.where;
    if (syntax.extra == Syntax::Extra::Reversal) return reverser_.reversed(children[0], where);
    if (syntax.op == Op::Cost) return costed(syntax, children[0], frame);
    if (syntax.op != Op::Repetition) {
      return builder_.add({.op = syntax.op, .children = std::move(children)});
    }
    const auto [min, max] = range_of(syntax, frame);
    if (max < 0) return builder_.nothing();
    return builder_.repetition(
        children[0], at_most(min, kMaxRepetition, where),
        max == kUnbounded ? kUnbounded : at_most(max, kMaxRepetition, where));
  }

  ExprId costed(const Syntax& syntax, ExprId child, const Frame& frame) {
    const Location& where = syntax.terminal.where;
    const std::uint32_t count =
        at_most(single(evaluate(syntax.max, frame), where), kMaxCost, where);
    if (syntax.extra == Syntax::Extra::None) return builder_.cost(child, syntax.cost + count);
    const std::vector<ExprId> letters = letters_of(child, where);
    return syntax.extra == Syntax::Extra::Edits ? with_edits(builder_, letters, count)
                                                : with_mismatches(builder_, letters, count, 1);
  }

  /// A name without arguments.
  ExprId resolve(const Terminal& name, const Frame& frame) {
    if (const ExprId* value = frame.value_of(name.text)) {
      if (is_range(*value)) single(interval_of(*value), name.where);
      if (scope_.defines(name_of(*value))) scope_.get(name_of(*value), 0, name.where);
      return *value;
    }
    if (!scope_.defines(name.text)) return builder_.terminal(name);
    return builder_.reference(instance_of(scope_.get(name.text, 0, name.where), {}, 0));
  }

  /// A metarule with arguments: the choice among every way to take a number from each range.
  ExprId call(const Syntax& syntax, const Frame& frame) {
    const Terminal& name = syntax.terminal;
    const ExprId* passed = frame.value_of(name.text);
    if (passed != nullptr && name_of(*passed).empty()) {
      fail(name.where, "this parameter takes no arguments, since no metarule was passed for it");
    }
    const Alternatives& callee = scope_.get(passed != nullptr ? name_of(*passed) : name.text,
                                            syntax.children.size(), name.where);
    std::vector<std::vector<ExprId>> values;
    values.reserve(syntax.children.size());
    for (const Syntax& argument : syntax.children) values.push_back(values_of(argument, frame));
    if (count_ways(values) > kFewWays) keep_ranges_whole(callee, values, name.where);
    const std::int64_t ways = count_ways(values);
    if (ways > kMaxInstances) {
      throw LimitError(describe(
          name.where, fmt::format("these ranges combine in more than {} ways", kMaxInstances)));
    }
    std::vector<ExprId> choices;
    for (std::int64_t way = 0; way < ways; ++way) {
      std::vector<ExprId> arguments;
      for (std::size_t rest = way; const std::vector<ExprId>& range : values) {
        arguments.push_back(range[rest % range.size()]);
        rest /= range.size();
      }
      choices.push_back(
          builder_.reference(instance_of(callee, std::move(arguments), frame.instance.depth + 1)));
    }
    return builder_.choice(std::move(choices));
  }

  void keep_ranges_whole(const Alternatives& callee, std::vector<std::vector<ExprId>>& values,
                         const Location& where) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      const auto takes_range = [i](const Definition* one) -> bool { return one->takes_range[i]; };
      if (values[i].size() < 2 || !std::ranges::all_of(callee, takes_range)) continue;
      const std::string range = name_of(values[i].back()) + ".." + name_of(values[i].front());
      values[i] = {builder_.terminal({.text = range, .where = where})};
    }
  }

  /// A negative number gives no value, which ends a recursion that counts down.
  std::vector<ExprId> values_of(const Syntax& argument, const Frame& frame) {
    const Terminal& name = argument.terminal;
    if (argument.extra == Syntax::Extra::Numbers) {
      return numbers_in(range_of(argument, frame), name.where);
    }
    if (argument.op == Op::Reference && argument.children.empty()) {
      if (const ExprId* value = frame.value_of(name.text)) {
        return is_range(*value) ? numbers_in(interval_of(*value), name.where) : std::vector{*value};
      }
      if (scope_.find(name.text, 0) == nullptr) return {builder_.terminal(name)};
    }
    return {expand(argument, frame)};
  }

  /// A derivation takes the first that fits, and a structure should show the longest helix.
  std::vector<ExprId> numbers_in(Interval range, const Location& where) {
    at_most(range.max, kMaxRepetition, where);
    std::vector<ExprId> numbers;
    for (std::int64_t n = range.max; n >= range.min; --n) {
      numbers.push_back(builder_.terminal({.text = std::to_string(n), .where = where}));
    }
    return numbers;
  }

  /// The part of `syntax.min` to `syntax.max` that is not negative.
  Interval range_of(const Syntax& syntax, const Frame& frame) const {
    const std::int64_t min = evaluate(syntax.min, frame).min, max = evaluate(syntax.max, frame).max;
    if (min > max) {
      fail(syntax.terminal.where, fmt::format("the range {}..{} is backwards", min, max));
    }
    return {std::max<std::int64_t>(min, 0), max};
  }

  Interval evaluate(const Sum& sum, const Frame& frame) const {
    Interval total{sum.constant, sum.constant};
    for (const Token& parameter : sum.added) {
      const Interval more = numbers_for(parameter, frame);
      total = {total.min + more.min, total.max + more.max};
    }
    for (const Token& parameter : sum.subtracted) {
      const Interval less = numbers_for(parameter, frame);
      total = {total.min - less.max, total.max - less.min};
    }
    return total;
  }

  static std::int64_t single(Interval numbers, const Location& where) {
    if (numbers.min != numbers.max) fail(where, "this takes one number, and not a whole range");
    return numbers.min;
  }

  Interval numbers_for(const Token& parameter, const Frame& frame) const {
    const ExprId value = *frame.value_of(parameter.text);
    const std::string digits = name_of(value);
    if (digits.empty() || is_name(digits)) {
      fail(parameter.where, fmt::format("'{}' needs a number or a range for its parameter '{}'",
                                        frame.definition.name.text, parameter.text));
    }
    const Interval numbers = interval_of(value);
    at_most(numbers.max, kMaxRepetition, parameter.where);
    return numbers;
  }

  bool is_range(ExprId value) const { return name_of(value).find("..") != std::string::npos; }

  /// Of a number or a range.
  Interval interval_of(ExprId value) const {
    const std::string text = name_of(value);
    const auto number_at = [&](std::size_t at) {
      std::uint32_t number = kUnbounded;
      std::from_chars(text.data() + at, text.data() + text.size(), number);
      return number;
    };
    return {number_at(0), number_at(text.rfind('.') + 1)};
  }

  /// The name or the digits that `value` stands for, or "".
  std::string name_of(ExprId value) const {
    const Expr& expr = builder_.rules().exprs[value];
    if (expr.op != Op::Terminal) return {};
    const Terminal& terminal = builder_.rules().terminals[expr.symbol];
    return terminal.kind == Terminal::Kind::Name && !terminal.reversed ? terminal.text : "";
  }

  std::vector<ExprId> letters_of(ExprId pattern, const Location& where) {
    const Expr& expr = builder_.rules().exprs[pattern];
    if (expr.op != Op::Terminal ||
        builder_.rules().terminals[expr.symbol].kind != Terminal::Kind::Literal) {
      fail(where, "'~' follows a literal, as in 'TATAAT'~1");
    }
    const Terminal word = builder_.rules().terminals[expr.symbol];
    Terminal letter = word;
    std::vector<ExprId> letters;
    for (std::size_t at = 0; at < word.text.size();) {
      letter.text.clear();
      append_utf8(letter.text, next_code_point(word.text, at));
      letters.push_back(builder_.terminal(letter));
    }
    return letters;
  }

  void warn_of_unused() {
    Alternatives rules = scope_.own_rules();
    std::erase_if(rules, [&](const Definition* rule) { return used_.contains(rule); });
    if (rules.empty()) return;
    std::vector<std::string> names;
    for (const Definition* rule : rules) names.push_back(rule->name.text);
    builder_.warn(
        locate(rules[0]->name.where, "unreachable from the start rule: " + first_few(names)));
  }

  Scope scope_;
  std::map<std::pair<const Definition*, std::vector<ExprId>>, RuleId> instances_;
  std::set<const Definition*> used_;
  std::deque<Instance> pending_;
  Builder builder_;
  Reverser reverser_{builder_};
};

}  // namespace

Rules expand(const std::vector<Definition>& definitions, std::size_t own,
             const std::string& start) {
  return Expander(definitions, own).run(start);
}

}  // namespace gramatrix::notations::yard
