#include "graphs/indices.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>
#include <optional>

#include "grammar/rewrite.hpp"
#include "graphs/terminals.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::Expr;
using grammar::ExprId;
using grammar::Op;
using grammar::RuleId;

/// Whether each expression has an open index with this letter.
template <typename LetterOf>
std::vector<bool> open_for(char letter, const grammar::Rules& rules, LetterOf letter_of_terminal) {
  std::vector<bool> open(rules.exprs.size());
  for (ExprId id = 0; id < rules.exprs.size(); ++id) {
    const Expr& expr = rules.exprs[id];
    const auto parts = std::ranges::count_if(expr.children, [&](ExprId c) { return open[c]; });
    if (expr.op == Op::Terminal) open[id] = letter_of_terminal(expr.symbol) == letter;
    if (expr.op == Op::Reference) open[id] = index_letter(rules.rules[expr.symbol].name) == letter;
    if (expr.op == Op::Choice) open[id] = parts > 0;
    if (expr.op == Op::Sequence || expr.op == Op::Cost) open[id] = parts == 1;
    if (expr.op == Op::Repetition) open[id] = parts == 1 && expr.max == 1;
  }
  return open;
}

std::vector<bool> open_for(char letter, const grammar::Rules& rules, const Binding& binding) {
  return open_for(letter, rules, [&](grammar::TerminalId id) { return binding.letter(id); });
}

/// Renames every index to `_i`. That keeps the meaning if no expression has two letters open among
/// its parts, so in a sequence each stretch that ties one letter first gets brackets of its own:
/// `a_i b_j c_j d_i` becomes `a_i (b_i c_i) d_i`.
class IndexRenamer {
 public:
  IndexRenamer(const grammar::Rules& rules, const Binding& binding, std::string_view letters)
      : rules_(rules), binding_(binding), letters_(letters), open_(rules.exprs.size()) {
    for (const char letter : letters) {
      const std::vector<bool> open = open_for(letter, rules, binding);
      for (ExprId id = 0; id < open.size(); ++id) open_[id] |= open[id] ? bit_of(letter) : 0;
    }
  }

  /// Nothing if two indices cross.
  std::optional<grammar::Rules> run() && {
    if (!std::ranges::all_of(rules_.rules,
                             [&](const auto& rule) { return hands_only_its_own(rule); })) {
      return std::nullopt;
    }
    grammar::Rules renamed =
        grammar::rewrite(rules_, [&](grammar::Builder& builder, Expr expr, ExprId id) {
          if (expr.op == Op::Sequence) expr.children = grouped(expr.children, id, builder);
          if (expr.op != Op::Terminal) return builder.add(std::move(expr));
          grammar::Terminal terminal = rules_.terminals[expr.symbol];
          if (binding_.letter(expr.symbol) != 0) terminal.text.back() = 'i';
          return builder.terminal(terminal);
        });
    for (grammar::Rule& rule : renamed.rules) {
      if (bit_of(index_letter(rule.name)) != 0) rule.name.back() = 'i';
    }
    return crosses_ ? std::nullopt : std::optional(std::move(renamed));
  }

 private:
  using Letters = unsigned;  ///< A bit for each of `letters_`.

  Letters bit_of(char letter) const {
    const std::size_t at = letters_.find(letter);
    return at == std::string_view::npos ? 0 : 1U << at;
  }

  /// Once renamed, an indexed rule would hand over whatever index its alternatives have.
  bool hands_only_its_own(const grammar::Rule& rule) const {
    const Letters own = bit_of(index_letter(rule.name));
    const Expr& body = rules_.exprs[rule.body];
    Letters seen = 0;
    for (const ExprId part : body.op == Op::Choice ? body.children : std::vector{rule.body}) {
      seen |= open_[part];
      if (rules_.exprs[part].op != Op::Sequence) continue;
      for (const ExprId child : rules_.exprs[part].children) seen |= open_[child];
    }
    return own == 0 || (seen & ~own) == 0;
  }

  std::vector<ExprId> grouped(std::vector<ExprId> parts, ExprId sequence,
                              grammar::Builder& builder) {
    std::vector<Letters> open;
    for (const ExprId child : rules_.exprs[sequence].children) open.push_back(open_[child]);
    const auto all_of = [](auto first, auto last) {
      return std::reduce(first, last, 0U, std::bit_or());
    };
    for (std::size_t turn = 0; turn < letters_.size() * letters_.size(); ++turn) {
      const Letters letter = 1U << turn % letters_.size();
      if (all_of(open.begin(), open.end()) == letter) return parts;
      const auto has_it = [&](Letters own) { return (own & letter) != 0; };
      const auto first = std::ranges::find_if(open, has_it);
      const auto last = std::find_if(open.rbegin(), open.rend(), has_it).base();
      if (last - first < 2 || all_of(first, last) != letter) continue;
      const auto begin = parts.begin() + (first - open.begin()), end = begin + (last - first);
      *begin = builder.sequence({begin, end});
      parts.erase(begin + 1, end);
      *first = 0;
      open.erase(first + 1, last);
    }
    crosses_ |= std::popcount(all_of(open.begin(), open.end())) > 1;
    return parts;
  }

  const grammar::Rules& rules_;
  const Binding& binding_;
  std::string_view letters_;
  std::vector<Letters> open_;
  bool crosses_ = false;
};

/// Replaces one letter by each index in turn.
class IndexExpander {
 public:
  IndexExpander(const grammar::Rules& rules, const Graph& graph, char letter)
      : rules_(rules),
        letter_(letter),
        binding_(rules.terminals, graph),
        open_(open_for(letter, rules, binding_)),
        // One more index, which no edge has, lets `call_i? ret_i?` match without any.
        count_(binding_.indices().size() + 1),
        closed_(rules.exprs.size()),
        fixed_(rules.exprs.size()) {}

  grammar::Rules run() && {
    for (const grammar::Rule& rule : rules_.rules) {
      const std::uint32_t copies = has_letter(rule.name) ? count_ : 1;
      first_copy_.push_back(static_cast<RuleId>(builder_.rules().rules.size()));
      for (std::uint32_t index = 0; index < copies; ++index) {
        builder_.declare(has_letter(rule.name) ? rule_copy_name(rule.name, index) : rule.name,
                         rule.where, rule.is_inline);
      }
    }
    for (ExprId id = 0; id < rules_.exprs.size(); ++id) expand(id);
    for (RuleId rule = 0; rule < rules_.rules.size(); ++rule) define(rule);
    RuleId start = first_copy_[rules_.start];
    if (has_letter(rules_.rules[rules_.start].name)) {
      start = builder_.declare("start", {}, true);
      builder_.define(start, any_of(copies_of(rules_.start)));
    }
    return std::move(builder_).finish(start);
  }

 private:
  bool has_letter(const std::string& rule) const { return index_letter(rule) == letter_; }

  /// A named index such as `my_i` must not make the copy an indexed rule again.
  std::string rule_copy_name(const std::string& name, std::uint32_t index) const {
    const std::string copy = spelled(name, index);
    return index_letter(copy) == 0 ? copy : copy + "_";
  }

  std::string spelled(const std::string& name, std::uint32_t index) const {
    const bool real = index < binding_.indices().size();
    return name.substr(0, name.size() - 1).append(real ? binding_.indices()[index] : "none");
  }

  std::vector<ExprId> copies_of(RuleId rule) {
    std::vector<ExprId> copies(count_);
    for (std::uint32_t i = 0; i < count_; ++i)
      copies[i] = builder_.reference(first_copy_[rule] + i);
    return copies;
  }

  ExprId any_of(std::vector<ExprId> parts) {
    std::erase(parts, builder_.nothing());
    std::ranges::sort(parts);
    parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
    return builder_.choice(std::move(parts));
  }

  /// The expression with its open children at `index`.
  ExprId with_index(Expr expr, std::uint32_t index) {
    for (ExprId& child : expr.children)
      child = open_[child] ? fixed_[child][index] : closed_[child];
    const bool blocked =
        expr.op == Op::Sequence && std::ranges::count(expr.children, builder_.nothing()) != 0;
    return blocked ? builder_.nothing() : builder_.add(std::move(expr));
  }

  void expand_terminal(ExprId id) {
    grammar::Terminal terminal = rules_.terminals[rules_.exprs[id].symbol];
    if (!open_[id]) {
      closed_[id] = builder_.terminal(terminal);
      return;
    }
    const std::string name = terminal.text;
    terminal.kind = grammar::Terminal::Kind::Literal;
    fixed_[id].assign(count_, builder_.nothing());
    for (const Binding::Match match : binding_.matches(rules_.exprs[id].symbol)) {
      terminal.text = spelled(name, match.index);
      fixed_[id][match.index] = builder_.terminal(terminal);
    }
    closed_[id] = any_of(fixed_[id]);
  }

  void expand(ExprId id) {
    Expr expr = rules_.exprs[id];
    if (expr.op == Op::Terminal) return expand_terminal(id);
    if (expr.op == Op::Reference) {
      if (open_[id]) fixed_[id] = copies_of(expr.symbol);
      closed_[id] = open_[id] ? any_of(fixed_[id]) : builder_.reference(first_copy_[expr.symbol]);
      return;
    }
    const bool ties = expr.op == Op::Sequence &&
                      std::ranges::count_if(expr.children, [&](ExprId c) { return open_[c]; }) > 1;
    if (open_[id] || ties) {
      for (std::uint32_t i = 0; i < count_; ++i) fixed_[id].push_back(with_index(expr, i));
    }
    for (ExprId& child : expr.children) child = closed_[child];
    closed_[id] = ties ? any_of(fixed_[id]) : builder_.add(std::move(expr));
  }

  void define(RuleId rule) {
    const ExprId body = rules_.rules[rule].body;
    if (!has_letter(rules_.rules[rule].name))
      return builder_.define(first_copy_[rule], closed_[body]);
    for (std::uint32_t index = 0; index < count_; ++index) {
      std::vector<ExprId> parts = {body};
      if (rules_.exprs[body].op == Op::Choice) parts = rules_.exprs[body].children;
      for (ExprId& part : parts) part = fixed_[part].empty() ? closed_[part] : fixed_[part][index];
      builder_.define(first_copy_[rule] + index, any_of(std::move(parts)));
    }
  }

  const grammar::Rules& rules_;
  char letter_;
  Binding binding_;
  std::vector<bool> open_;
  std::uint32_t count_;
  grammar::Builder builder_;
  std::vector<RuleId> first_copy_;
  std::vector<ExprId> closed_;              ///< Each expression with any index.
  std::vector<std::vector<ExprId>> fixed_;  ///< Each one that is open or ties, for each index.
};

}  // namespace

std::vector<bool> open_indices(const grammar::Rules& rules) {
  return open_for('i', rules, [&](grammar::TerminalId id) {
    return is_indexed(rules.terminals[id]) ? 'i' : '\0';
  });
}

grammar::Rules with_one_index_letter(const grammar::Rules& rules, const Graph& graph) {
  const auto may_be_further = [](const grammar::Terminal& terminal) {
    return index_letter(terminal.text) > 'i';
  };
  if (std::ranges::none_of(rules.terminals, may_be_further)) return rules;
  const Binding binding(rules.terminals, graph);
  std::string letters = "i";
  for (grammar::TerminalId id = 0; id < rules.terminals.size(); ++id) {
    const char letter = binding.letter(id);
    if (letter != 0 && letters.find(letter) == std::string::npos) letters += letter;
  }
  if (letters == "i") return rules;
  if (auto renamed = IndexRenamer(rules, binding, letters).run()) return std::move(*renamed);
  return with_one_index_letter(IndexExpander(rules, graph, letters.back()).run(), graph);
}

grammar::Rules expand_indices(const grammar::Rules& rules, const Graph& graph) {
  grammar::Rules single = with_one_index_letter(rules, graph);
  const auto indexed = [](const grammar::Terminal& terminal) { return is_indexed(terminal); };
  if (std::ranges::none_of(single.terminals, indexed)) return single;
  return IndexExpander(single, graph, 'i').run();
}

}  // namespace gramatrix::graphs
