#include "tests/forests/naive_trees.hpp"

#include <algorithm>

#include "tests/support/naive.hpp"

namespace gramatrix::testing {
namespace {

using grammar::Expr;
using grammar::ExprId;
using grammar::Op;

bool matches_letter(const grammar::Terminal& terminal, char letter) {
  return terminal.kind == grammar::Terminal::Kind::Any || terminal.text == std::string(1, letter);
}

Pairs spans_of(grammar::Rules rules, ExprId expr, std::string_view text) {
  rules.rules.push_back({.body = expr});
  return naive_spans(rules, text, grammar::kUnbounded, rules.rules.size() - 1);
}

/// Matches the children of one node against an expression, as a regular expression.
class ChildMatcher {
 public:
  ChildMatcher(const grammar::Rules& rules, std::string_view text, const TreeNode& parent)
      : rules_(rules), text_(text) {
    std::uint64_t at = parent.start;
    for (const TreeNode* child = &parent + 1; child < &parent + parent.size; child += child->size) {
      const bool is_later_conjunct = child->kind == TreeNode::Kind::Conjunct && child->end == at;
      tiles_ &= child->start == at || is_later_conjunct;
      at = child->end;
      if (child->kind != TreeNode::Kind::Text) {
        children_.push_back({child, 0});
        continue;
      }
      tiles_ &= child->label == text.substr(child->start, child->end - child->start);
      for (const char letter : child->label) children_.push_back({child, letter});
    }
    tiles_ &= at == parent.end;
  }

  bool matches(ExprId id) const { return tiles_ && ends(id, {0}).contains(children_.size()); }

 private:
  using Places = std::set<std::size_t>;

  struct Child {
    const TreeNode* node;
    char letter;
  };

  Places ends(ExprId id, Places places) const {
    const Expr& expr = rules_.exprs[id];
    Places result;
    if (expr.op == Op::Sequence) {
      for (const ExprId part : expr.children) places = ends(part, places);
      return places;
    }
    if (expr.op == Op::Choice) {
      for (const ExprId part : expr.children) result.merge(ends(part, places));
    } else if (expr.op == Op::Repetition) {
      for (std::size_t n = 0; n <= std::min<std::size_t>(expr.max, expr.min + children_.size());
           ++n) {
        if (n >= expr.min) result.insert(places.begin(), places.end());
        places = ends(expr.children[0], places);
      }
    } else {
      const std::size_t width = expr.op == Op::Conjunction ? expr.children.size() : 1;
      for (const std::size_t at : places) {
        if (at + width <= children_.size() && matches_at(expr, at)) result.insert(at + width);
      }
    }
    return result;
  }

  bool matches_at(const Expr& expr, std::size_t at) const {
    const TreeNode& node = *children_[at].node;
    if (expr.op == Op::Terminal) {
      return node.kind == TreeNode::Kind::Text &&
             matches_letter(rules_.terminals[expr.symbol], children_[at].letter);
    }
    if (expr.op == Op::Reference) {
      return node.kind == TreeNode::Kind::Rule && node.label == rules_.rules[expr.symbol].name;
    }
    if (expr.op == Op::Negation) {
      return node.kind == TreeNode::Kind::Negation &&
             !spans_of(rules_, expr.children[0], text_).contains({node.start, node.end});
    }
    return std::ranges::all_of(expr.children, [&](ExprId operand) {
      const TreeNode& conjunct = *children_[at++].node;
      return conjunct.kind == TreeNode::Kind::Conjunct && conjunct.start == node.start &&
             conjunct.end == node.end && ChildMatcher(rules_, text_, conjunct).matches(operand);
    });
  }

  const grammar::Rules& rules_;
  std::string_view text_;
  std::vector<Child> children_;
  bool tiles_ = true;
};

/// Writes out every way to derive a span, going only into parts that lead to a whole derivation.
class TreeSpeller {
 public:
  using Texts = std::set<std::string>;

  TreeSpeller(const grammar::Rules& rules, std::string_view text) : rules_(rules), text_(text) {
    for (ExprId id = 0; id < rules.exprs.size(); ++id) spans_.push_back(spans_of(rules, id, text));
  }

  Texts of_rule(grammar::RuleId rule, std::uint32_t from, std::uint32_t to) {
    Texts trees;
    for (const std::string& children : of(rules_.rules[rule].body, from, to)) {
      trees.insert("(" + rules_.rules[rule].name + ":" + children + ")");
    }
    return trees;
  }

 private:
  Texts of(ExprId id, std::uint32_t from, std::uint32_t to) {
    const Expr& expr = rules_.exprs[id];
    if (!spans_[id].contains({from, to})) return {};
    if (expr.op == Op::Terminal) return {std::string(1, text_[from])};
    if (expr.op == Op::Reference) return of_rule(expr.symbol, from, to);
    if (expr.op == Op::Sequence) return in_a_row(expr.children, from, to);
    Texts all;
    if (expr.op == Op::Choice) {
      for (const ExprId part : expr.children) all.merge(of(part, from, to));
      return all;
    }
    const std::uint32_t most = expr.max == grammar::kUnbounded ? expr.min + to - from : expr.max;
    for (std::uint32_t copies = expr.min; copies <= most; ++copies) {
      all.merge(in_a_row(std::vector(copies, expr.children[0]), from, to));
    }
    return all;
  }

  bool derives(std::span<const ExprId> parts, std::uint32_t from, std::uint32_t to) const {
    if (parts.empty()) return from == to;
    for (std::uint32_t middle = from; middle <= to; ++middle) {
      if (spans_[parts[0]].contains({from, middle}) && derives(parts.subspan(1), middle, to))
        return true;
    }
    return false;
  }

  Texts in_a_row(std::span<const ExprId> parts, std::uint32_t from, std::uint32_t to) {
    if (parts.empty()) return from == to ? Texts{""} : Texts{};
    Texts all;
    for (std::uint32_t middle = from; middle <= to; ++middle) {
      if (!spans_[parts[0]].contains({from, middle}) || !derives(parts.subspan(1), middle, to))
        continue;
      const Texts rests = in_a_row(parts.subspan(1), middle, to);
      for (const std::string& first : of(parts[0], from, middle)) {
        for (const std::string& rest : rests) all.insert(first + rest);
      }
    }
    return all;
  }

  const grammar::Rules& rules_;
  std::string_view text_;
  std::vector<Pairs> spans_;
};

}  // namespace

bool is_derivation(const grammar::Rules& rules, std::string_view text, Tree tree) {
  const TreeNode& root = tree[0];
  if (root.label != rules.rules[rules.start].name || root.size != tree.size()) return false;
  return root.start == 0 && root.end == text.size() &&
         std::ranges::all_of(tree, [&](const TreeNode& node) {
           if (node.kind != TreeNode::Kind::Rule) return true;
           const auto rule = std::ranges::find(rules.rules, node.label, &grammar::Rule::name);
           return rule != rules.rules.end() && ChildMatcher(rules, text, node).matches(rule->body);
         });
}

std::string canonical(Tree tree) {
  std::string text(tree[0].label);
  if (tree[0].kind == TreeNode::Kind::Text) return text;
  text += ":";
  for (std::size_t i = 1; i < tree[0].size; i += tree[i].size) text += canonical(tree.subspan(i));
  return "(" + text + ")";
}

std::set<std::string> naive_trees(const grammar::Rules& rules, std::string_view text) {
  return TreeSpeller(rules, text).of_rule(rules.start, 0, text.size());
}

}  // namespace gramatrix::testing
