#include "grammar/printer.hpp"

#include <fmt/core.h>

#include <set>

#include "grammar/letter_class.hpp"
#include "grammar/names.hpp"
#include "support/text.hpp"

namespace gramatrix::grammar {
namespace {

bool can_stand_bare(std::string_view name) {
  return is_name(name) && !is_epsilon(name) && name != "include" && name != "inline";
}

/// Higher binds tighter.
int precedence(const Expr& expr) {
  if (expr.children.empty()) return 5;
  switch (expr.op) {
    case Op::Choice:
      return 0;
    case Op::Conjunction:
      return 1;
    case Op::Sequence:
      return 2;
    case Op::Negation:
      return 3;
    default:
      return 4;
  }
}

std::string repetition_sign(const Expr& expr) {
  if (expr.min == expr.max) return fmt::format("*[{}]", expr.min);
  if (expr.max != kUnbounded) {
    return expr.max == 1 ? "?" : fmt::format("*[{}..{}]", expr.min, expr.max);
  }
  return expr.min == 0 ? "*" : expr.min == 1 ? "+" : fmt::format("*[{}..]", expr.min);
}

std::string class_text(const Terminal& terminal) {
  const auto spelt = [](char32_t c) {
    if (c <= ' ' || c > '~') return fmt::format("\\x{{{:x}}}", std::uint32_t{c});
    return fmt::format("{}{}", is_name_letter(c) ? "" : "\\", static_cast<char>(c));
  };
  if (named_characters(terminal).empty()) return "/(?s:.)/";
  std::string text = is_negated_class(terminal) ? "/[^" : "/[";
  for (const CharacterRange range : named_characters(terminal)) {
    text += spelt(range.first) + (range.first == range.last ? "" : "-" + spelt(range.last));
  }
  return text + "]/";
}

class Printer {
 public:
  explicit Printer(const Rules& rules) : rules_(rules), texts_(rules.exprs.size()) {
    for (const Terminal& terminal : rules.terminals) {
      if (terminal.kind == Terminal::Kind::Name) taken_.insert(terminal.text);
    }
    for (const Rule& rule : rules.rules) names_.push_back(fresh_name(rule.name));
    for (ExprId id = 0; id < texts_.size(); ++id) texts_[id] = text_of(rules_.exprs[id]);
  }

  Spellings spellings() && { return {std::move(names_), std::move(texts_)}; }

  std::string run() && {
    std::string text = "[<Start>]\n" + line(rules_.start);
    for (RuleId rule = 0; rule < names_.size(); ++rule) {
      if (rule != rules_.start) text += line(rule);
    }
    return text + helpers_;
  }

 private:
  std::string fresh_name(const std::string& wanted) {
    const std::string stem = can_stand_bare(wanted) ? wanted : "rule";
    std::string name = stem;
    while (!taken_.insert(name).second) name = fmt::format("{}_{}", stem, ++copies_[stem] + 1);
    return name;
  }

  std::string line(RuleId id) const {
    const Rule& rule = rules_.rules[id];
    return fmt::format("{}{}: {}\n", rule.is_inline ? "inline " : "", names_[id],
                       texts_[rule.body]);
  }

  /// A long shared operand gets a rule of its own, or the text could grow exponentially.
  std::string operand(ExprId id, int least_precedence) {
    constexpr std::size_t kLongestOperand = 400;
    if (texts_[id].size() > kLongestOperand && !rules_.exprs[id].children.empty()) {
      const std::string name = fresh_name("part");
      helpers_ += fmt::format("inline {}: {}\n", name, texts_[id]);
      texts_[id] = name;
    }
    return precedence(rules_.exprs[id]) < least_precedence ? "(" + texts_[id] + ")" : texts_[id];
  }

  std::string list(const Expr& expr, std::string_view separator) {
    std::string text;
    for (const ExprId child : expr.children) {
      if (!text.empty()) text += separator;
      text += operand(child, precedence(expr) + 1);
    }
    return text;
  }

  /// YARD has no sign for the empty language, but a rule that never ends derives it.
  std::string nothing() {
    std::string name = fresh_name("nothing");
    helpers_ += fmt::format("inline {0}: {0}\n", name);
    return name;
  }

  std::string text_of(const Expr& expr) {
    switch (expr.op) {
      case Op::Terminal:
        return print(rules_.terminals[expr.symbol]);
      case Op::Reference:
        return names_[expr.symbol];
      case Op::Sequence:
        return expr.children.empty() ? "eps" : list(expr, " ");
      case Op::Choice:
        return expr.children.empty() ? nothing() : list(expr, " | ");
      case Op::Conjunction:
        return list(expr, " & ");
      case Op::Negation:
        return "!" + operand(expr.children[0], 3);
      case Op::Repetition:
        return operand(expr.children[0], 5) + repetition_sign(expr);
      case Op::Cost:
        return fmt::format("{}@{}", operand(expr.children[0], 5), expr.cost);
    }
    return {};
  }

  const Rules& rules_;
  std::vector<std::string> texts_;
  std::vector<std::string> names_;
  std::set<std::string> taken_;
  std::map<std::string, int> copies_;
  std::string helpers_;
};

}  // namespace

std::string print(const Rules& rules) { return Printer(rules).run(); }

Spellings spell(const Rules& rules) { return Printer(rules).spellings(); }

std::string print(const Terminal& terminal) {
  const std::string direction = terminal.reversed ? "^" : "";
  if (terminal.kind == Terminal::Kind::Class) return direction + class_text(terminal);
  if (terminal.kind == Terminal::Kind::Any) {
    // SPARQL's `!(a|b)` is a `.` whose text lists the labels that it leaves out, one a line.
    std::string text = direction + ".";
    for (std::size_t at = 0, end = 0; at < terminal.text.size(); at = end + 1) {
      end = std::min(terminal.text.find('\n', at), terminal.text.size());
      text += " & !" + direction + literal(terminal.text.substr(at, end - at));
    }
    return terminal.text.empty() ? text : "(" + text + ")";
  }
  if (terminal.kind == Terminal::Kind::Range) {
    const std::string_view ends = terminal.text;
    std::size_t middle = 0;
    next_code_point(ends, middle);
    return literal(ends.substr(0, middle)) + ".." + literal(ends.substr(middle));
  }
  const bool bare = terminal.kind == Terminal::Kind::Name && can_stand_bare(terminal.text);
  return direction + (bare ? terminal.text : literal(terminal.text));
}

std::string literal(std::string_view text) {
  std::string result = "'";
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t start = at;
    const char32_t c = next_code_point(text, at);
    const bool is_noncharacter = (c & 0xFFFE) == 0xFFFE;
    if (c == '\'' || c == '\\') {
      result += {'\\', text[start]};
    } else if (c == '\n' || c == '\t' || c == '\r') {
      result += {'\\', c == '\n' ? 'n' : c == '\t' ? 't' : 'r'};
    } else if (c < ' ' || c == 0x7F || c == 0xFEFF || is_noncharacter) {
      result += fmt::format("\\u{{{:x}}}", static_cast<std::uint32_t>(c));
    } else {
      result += text.substr(start, at - start);
    }
  }
  return result + "'";
}

}  // namespace gramatrix::grammar
