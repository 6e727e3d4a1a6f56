#include "rna/structure.hpp"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <map>
#include <set>

#include "grammar/base_pairs.hpp"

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

}  // namespace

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

StructureReader::StructureReader(const grammar::LetterGrammar& grammar,
                                 std::span<const std::string> part_names)
    : grammar_(grammar),
      pairing_(grammar.rules.exprs.size()),
      may_cross_(grammar.rules.uses(Op::Conjunction)) {
  const Rules& rules = grammar.rules;
  std::vector<bool> is_pair(rules.exprs.size());
  for (ExprId id = 0; id < rules.exprs.size(); ++id) {
    if (rules.exprs[id].op == Op::Choice) mark_shared_middles(rules, id, is_pair);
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
      if (rules.exprs[way].children.size() == 3) is_pair[way] = true;
    }
  }
  // Where a wildcard faces a base, as in a mispair, the two pair only if they can in nature.
  const auto is_wildcard = [&](ExprId id) {
    return grammar.codes.alphabet == Alphabet::Dna &&
           grammar.letters[rules.exprs[id].symbol].size() + 1 >= grammar.codes.size;
  };
  for (ExprId id = 0; id < rules.exprs.size(); ++id) {
    if (!is_pair[id]) continue;
    const std::vector<ExprId>& children = rules.exprs[id].children;
    const bool is_open = is_wildcard(children.front()) || is_wildcard(children.back());
    pairing_[id] = is_open ? Pairing::IfNatural : Pairing::Always;
  }
}

bool StructureReader::pairs(const derive::Step& step,
                            std::span<const grammar::Letter> letters) const {
  if (step.kind != derive::Step::Kind::Enclosure) return false;
  if (pairing_[step.id] != Pairing::IfNatural) return pairing_[step.id] == Pairing::Always;
  return grammar::can_pair(letters[step.start], letters[step.end - 1]);
}

std::vector<Annotation::Part> StructureReader::parts(std::span<const derive::Step> steps) const {
  std::vector<Annotation::Part> found;
  // The parts around the current step, each with the step at which it ends.
  boost::container::small_vector<std::pair<std::string_view, std::size_t>, 8> open;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const derive::Step& step = steps[i];
    if (step.kind != derive::Step::Kind::Rule || !is_part_[step.id] || step.start == step.end) {
      continue;
    }
    while (!open.empty() && open.back().second <= i) open.pop_back();
    // A recursive rule is one part: its outermost use.
    const std::string& name = grammar_.rules.rules[step.id].name;
    if (std::ranges::any_of(open, [&](const auto& outer) { return outer.first == name; })) continue;
    if (step.size > 1) open.emplace_back(name, i + step.size);
    if (found.empty()) found.reserve(4);
    found.push_back({name, step.start, step.end});
  }
  // Without conjuncts, preorder is this order already.
  if (may_cross_) {
    std::ranges::stable_sort(found, [](const auto& a, const auto& b) {
      return a.start != b.start ? a.start < b.start : a.end > b.end;
    });
  }
  return found;
}

std::string StructureReader::structure(std::span<const derive::Step> steps,
                                       std::span<const grammar::Letter> letters) const {
  std::string text(letters.size(), '.');
  std::vector<std::uint32_t> partner(may_cross_ ? letters.size() : 0);
  for (const derive::Step& step : steps) {
    // Conjuncts may offer one base several partners. The first wins.
    if (!pairs(step, letters) || text[step.start] != '.' || text[step.end - 1] != '.') continue;
    text[step.start] = kOpening[0];
    text[step.end - 1] = kClosing[0];
    if (may_cross_) partner[step.start] = step.end - 1;
  }
  if (may_cross_) return dot_bracket(partner);
  return text;
}

}  // namespace gramatrix::rna
