#include "forests/deterministic/bnf.hpp"

#include <algorithm>

#include "forests/association.hpp"
#include "grammar/analysis.hpp"

namespace gramatrix::forests {
namespace {

using Symbols = std::vector<Bnf::Symbol>;

/// Lowers every expression, used or not, from the leaves up, and then keeps what the start needs.
class BnfWriter {
 public:
  BnfWriter(const grammar::LetterGrammar& grammar, Recursion recursion, const Context& context)
      : grammar_(grammar), recursion_(recursion), memory_(context, "the grammar's productions") {}

  Bnf run() && {
    const grammar::Rules& rules = grammar_.rules;
    for (grammar::RuleId rule = 0; rule < rules.rules.size(); ++rule) {
      all_.push_back(
          {{rules.rules[rule].is_inline ? NodeKind::Part : NodeKind::Rule, rule, kNone}});
    }
    lengths_ = grammar::lengths(rules);
    for (grammar::ExprId id = 0; id < rules.exprs.size(); ++id) {
      forms_.push_back(lowered(id));
      count(forms_.back());
    }
    for (grammar::RuleId rule = 0; rule < rules.rules.size(); ++rule) {
      all_[rule].bodies = alternatives(rules.rules[rule].body);
    }
    keep_reachable();
    bnf_.end_of_input = grammar_.codes.size;
    return std::move(bnf_);
  }

 private:
  struct Draft {
    Bnf::Nonterminal nonterminal;
    std::vector<Symbols> bodies;
  };

  void count(const Symbols& symbols) {
    memory_.resize(memory_.bytes() + 2 * (sizeof(Draft) + symbols.size() * sizeof(Bnf::Symbol)));
  }

  Bnf::Symbol next_group() const { return {false, static_cast<std::uint32_t>(all_.size())}; }

  Bnf::Symbol group(grammar::ExprId id, std::vector<Symbols> bodies, std::uint32_t copies = 0) {
    for (const Symbols& body : bodies) count(body);
    const Bnf::Symbol symbol = next_group();
    all_.push_back({{NodeKind::Part, 0, id, copies}, std::move(bodies)});
    return symbol;
  }

  Symbols terminal(grammar::ExprId id, grammar::LetterSet letters) {
    memory_.resize(memory_.bytes() + letters.size() * sizeof(grammar::Letter));
    bnf_.terminals.push_back({id, std::move(letters)});
    return {{true, static_cast<std::uint32_t>(bnf_.terminals.size() - 1)}};
  }

  /// A long form is not copied into its users, or nested sequences could double at each level.
  const Symbols& operand(grammar::ExprId id) {
    constexpr std::size_t kLongestCopied = 64;
    if (forms_[id].size() > kLongestCopied) forms_[id] = {group(id, {forms_[id]})};
    return forms_[id];
  }

  std::vector<Symbols> alternatives(grammar::ExprId id) const {
    std::vector<Symbols> bodies;
    for (const grammar::ExprId one : alternatives_of(grammar_.rules, id)) {
      if (one == kNone) {
        bodies.emplace_back();
      } else if (!lengths_[one].derives_nothing()) {
        bodies.push_back(forms_[one]);
      }
    }
    return bodies;
  }

  static Symbols joined(Symbols first, const Symbols& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }

  Symbols lowered(grammar::ExprId id) {
    const grammar::Expr& expr = grammar_.rules.exprs[id];
    switch (expr.op) {
      case grammar::Op::Terminal:
        return terminal(id, grammar_.letters[expr.symbol]);
      case grammar::Op::Reference:
        return {{false, expr.symbol}};
      case grammar::Op::Choice:
        return choice(id);
      case grammar::Op::Repetition:
        return repetition(id, expr);
      case grammar::Op::Conjunction:
      case grammar::Op::Negation:
        throw InputError("LL and LR tables need a context-free grammar, without '&' or '!'");
      default:
        break;
    }
    Symbols row;
    for (const grammar::ExprId child : expr.children) row = joined(std::move(row), operand(child));
    return row;
  }

  /// A choice of single letters is one terminal.
  Symbols choice(grammar::ExprId id) {
    std::vector<Symbols> bodies = alternatives(id);
    grammar::LetterSet letters;
    for (const Symbols& body : bodies) {
      if (body.size() != 1 || !body[0].is_terminal) return {group(id, std::move(bodies))};
      const grammar::LetterSet& more = bnf_.terminals[body[0].index].letters;
      letters.insert(letters.end(), more.begin(), more.end());
    }
    std::ranges::sort(letters);
    letters.erase(std::unique(letters.begin(), letters.end()), letters.end());
    return terminal(id, std::move(letters));
  }

  Symbols repetition(grammar::ExprId id, const grammar::Expr& expr) {
    if (lengths_[expr.children[0]].derives_nothing()) return {};
    const Symbols once = operand(expr.children[0]);
    Symbols tail;
    if (expr.max != grammar::kUnbounded) {
      for (std::uint32_t copies = 1; copies <= expr.max - expr.min; ++copies) {
        tail = {group(id, {joined(once, tail), {}}, copies)};
      }
    } else if (recursion_ == Recursion::Left) {
      tail = {group(id, {joined({next_group()}, once), {}}, grammar::kUnbounded)};
    } else {
      tail = {group(id, {joined(once, {next_group()}), {}}, grammar::kUnbounded)};
    }
    Symbols row;
    for (std::uint32_t copy = 0; copy < expr.min; ++copy) row = joined(std::move(row), once);
    return joined(std::move(row), tail);
  }

  void keep_reachable() {
    std::vector<std::uint32_t> order = {grammar_.rules.start};
    std::vector<std::uint32_t> number(all_.size(), kNone);
    number[order[0]] = 0;
    for (std::uint32_t head = 0; head < order.size(); ++head) {
      Draft& draft = all_[order[head]];
      for (Symbols& body : draft.bodies) {
        for (Bnf::Symbol& symbol : body) {
          if (symbol.is_terminal) continue;
          if (number[symbol.index] == kNone) {
            number[symbol.index] = static_cast<std::uint32_t>(order.size());
            order.push_back(symbol.index);
            Bnf::Nonterminal& used = all_[symbol.index].nonterminal;
            if (used.group != kNone) used.rule = draft.nonterminal.rule;
          }
          symbol.index = number[symbol.index];
        }
        draft.nonterminal.productions.push_back(
            static_cast<std::uint32_t>(bnf_.productions.size()));
        bnf_.productions.push_back({head, std::move(body)});
      }
      bnf_.nonterminals.push_back(std::move(draft.nonterminal));
    }
  }

  const grammar::LetterGrammar& grammar_;
  Recursion recursion_;
  Reservation memory_;
  std::vector<grammar::Lengths> lengths_;
  std::vector<Symbols> forms_;  ///< By ExprId.
  std::vector<Draft> all_;      ///< The rules, by their ids, and then the groups.
  Bnf bnf_;
};

}  // namespace

Bnf to_bnf(const grammar::LetterGrammar& grammar, Recursion recursion, const Context& context) {
  return BnfWriter(grammar, recursion, context).run();
}

}  // namespace gramatrix::forests
