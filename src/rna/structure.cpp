#include "rna/structure.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace gramatrix::rna {
namespace {

using grammar::Expr;
using grammar::ExprId;
using grammar::Op;
using grammar::Rules;

constexpr std::string_view kOpening = "([{<ABCDEFGHIJKLMNOPQRSTUVWXYZ";
constexpr std::string_view kClosing = ")]}>abcdefghijklmnopqrstuvwxyz";

bool is_letter(const Rules& rules, ExprId id) { return rules.exprs[id].op == Op::Terminal; }

bool all_letters(const Rules& rules, std::span<const ExprId> ids) {
  return std::ranges::all_of(ids, [&](ExprId id) { return is_letter(rules, id); });
}

/// The alternatives of an expression, or itself, that have a letter at each end of a middle.
std::vector<ExprId> enclosures(const Rules& rules, ExprId id) {
  const bool is_choice = rules.exprs[id].op == Op::Choice;
  std::vector<ExprId> found;
  for (ExprId way : is_choice ? rules.exprs[id].children : std::vector{id}) {
    while (rules.exprs[way].op == Op::Cost) way = rules.exprs[way].children[0];
    const Expr& expr = rules.exprs[way];
    if (expr.op == Op::Sequence && expr.children.size() >= 3 &&
        is_letter(rules, expr.children.front()) && is_letter(rules, expr.children.back())) {
      found.push_back(way);
    }
  }
  return found;
}

void mark_shared_middles(const Rules& rules, ExprId choice, std::vector<bool>& is_pair) {
  std::map<std::vector<ExprId>, std::vector<ExprId>> by_middle;
  for (const ExprId way : enclosures(rules, choice)) {
    const std::vector<ExprId>& children = rules.exprs[way].children;
    by_middle[{children.begin() + 1, children.end() - 1}].push_back(way);
  }
  for (const auto& [middle, ways] : by_middle) {
    // Plain words, such as codons, may share a middle by chance.
    if (ways.size() < 2 || all_letters(rules, middle)) continue;
    for (const ExprId way : ways) is_pair[way] = true;
  }
}

/// Gives each pair, from 5' to 3', the first kind of bracket in which it crosses no other.
std::string dot_bracket(const std::vector<std::uint32_t>& partner) {
  std::string text(partner.size(), '.');
  std::vector<std::vector<std::uint32_t>> open(kOpening.size());
  for (std::uint32_t at = 0; at < partner.size(); ++at) {
    for (std::size_t kind = 0; partner[at] > at && kind < open.size(); ++kind) {
      std::vector<std::uint32_t>& ends = open[kind];
      while (!ends.empty() && ends.back() < at) ends.pop_back();
      if (!ends.empty() && ends.back() < partner[at]) continue;
      ends.push_back(partner[at]);
      text[at] = kOpening[kind];
      text[partner[at]] = kClosing[kind];
      break;
    }
  }
  return text;
}

}  // namespace

StructureReader::StructureReader(const grammar::LetterGrammar& grammar,
                                 std::span<const std::string> part_names)
    : grammar_(grammar), is_pair_(grammar.rules.exprs.size()) {
  const Rules& rules = grammar.rules;
  for (ExprId id = 0; id < rules.exprs.size(); ++id) {
    if (rules.exprs[id].op == Op::Choice) mark_shared_middles(rules, id, is_pair_);
  }
  const std::set<std::string_view> plain_rules(part_names.begin(), part_names.end());
  for (const grammar::Rule& rule : rules.rules) {
    const Expr& body = rules.exprs[rule.body];
    const bool is_start = rule.name == rules.rules[rules.start].name;
    const bool is_plain = plain_rules.contains(rule.name);
    const bool is_letter_class = body.op == Op::Choice && all_letters(rules, body.children);
    is_part_.push_back(is_plain && !is_start && !rule.is_inline && !is_letter_class);
    if (is_plain || is_start) continue;
    for (const ExprId way : enclosures(rules, rule.body)) {
      if (rules.exprs[way].children.size() == 3) is_pair_[way] = true;
    }
  }
}

/// Where a wildcard faces a base, as in a mispair, the two pair only if they can in nature.
bool StructureReader::pairs(const forests::Step& step,
                            std::span<const grammar::Letter> letters) const {
  if (!is_pair_[step.expr]) return false;
  const auto is_wildcard = [&](ExprId id) {
    return grammar_.letters[grammar_.rules.exprs[id].symbol].size() + 1 >= grammar_.codes.size;
  };
  const std::vector<ExprId>& children = grammar_.rules.exprs[step.expr].children;
  if (grammar_.codes.alphabet != Alphabet::Dna ||
      (!is_wildcard(children.front()) && !is_wildcard(children.back()))) {
    return true;
  }
  // With A, C, G and U as 0 to 3, the codes of A-U and C-G add up to 3, and those of G-U to 5.
  const grammar::Letter five = letters[step.start], three = letters[step.end - 1];
  return five < 4 && three < 4 && (five + three == 3 || five + three == 5);
}

std::vector<Annotation::Part> StructureReader::parts(std::span<const forests::Step> steps) const {
  std::vector<Annotation::Part> found;
  // A recursive rule is one part: the step at which its outermost use ends, by name.
  std::map<std::string_view, std::size_t> open_until;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const Expr& expr = grammar_.rules.exprs[steps[i].expr];
    if (expr.op != Op::Reference || !is_part_[expr.symbol]) continue;
    const std::string& name = grammar_.rules.rules[expr.symbol].name;
    if (i < open_until[name] || steps[i].start == steps[i].end) continue;
    open_until[name] = i + steps[i].size;
    found.push_back({name, steps[i].start, steps[i].end});
  }
  std::ranges::stable_sort(found, [](const auto& a, const auto& b) {
    return a.start != b.start ? a.start < b.start : a.end > b.end;
  });
  return found;
}

Annotation StructureReader::read(std::span<const forests::Step> steps,
                                 std::span<const grammar::Letter> letters) const {
  // Conjuncts may offer one base several partners. The first wins.
  std::vector<std::uint32_t> partner(letters.size());
  std::vector<bool> is_paired(letters.size());
  for (const forests::Step& step : steps) {
    if (!pairs(step, letters) || is_paired[step.start] || is_paired[step.end - 1]) continue;
    is_paired[step.start] = is_paired[step.end - 1] = true;
    partner[step.start] = step.end - 1;
  }
  return {dot_bracket(partner), parts(steps)};
}

}  // namespace gramatrix::rna
