#include "grammar/gaps.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "grammar/analysis.hpp"

namespace gramatrix::grammar {
namespace {

/// Each site costs a copy of the grammar.
constexpr std::size_t kMostSites = 16;

/// Ends the walks below on recursive rules.
constexpr int kMostSteps = 256;

class GapSplitter {
 public:
  GapSplitter(const LetterGrammar& grammar, std::uint32_t max_length)
      : grammar_(grammar),
        rules_(grammar.rules),
        max_length_(max_length),
        lengths_(lengths(rules_)) {}

  std::vector<Chain> run() {
    std::vector<Chain> chains;
    for (const ExprId alternative : flatten(rules_.start_body(), Op::Choice)) {
      if (!read_chain(alternative, chains.emplace_back())) return {};
    }
    if (std::ranges::all_of(chains, [](const Chain& chain) { return chain.gaps.empty(); }))
      return {};
    return chains;
  }

 private:
  bool is_wide(ExprId id) const {
    const auto [least, most] = lengths_[id];
    return least < max_length_ && std::min<std::uint64_t>(most, max_length_) >= least + kWideGap;
  }

  /// The operands of nested `op` below `root`, looking through rules and costs.
  std::vector<ExprId> flatten(ExprId root, Op op, bool only_wide = true) const {
    std::vector<ExprId> operands, stack = {root};
    for (int steps = 0; !stack.empty();) {
      const ExprId id = stack.back();
      stack.pop_back();
      const Expr& expr = rules_.exprs[id];
      const bool opens = expr.op == op || expr.op == Op::Cost || expr.op == Op::Reference;
      if (!opens || (only_wide && !is_wide(id)) || ++steps > kMostSteps) {
        operands.push_back(id);
      } else if (expr.op == Op::Reference) {
        stack.push_back(rules_.rules[expr.symbol].body);
      } else {
        stack.insert(stack.end(), expr.children.rbegin(), expr.children.rend());
      }
    }
    return operands;
  }

  std::optional<Gap> as_gap(ExprId id) const {
    const Expr& run = rules_.exprs[id];
    if (run.op != Op::Repetition || !is_wide(id)) return std::nullopt;
    Gap gap{.min = run.min, .max = run.max};
    for (const ExprId letter : flatten(run.children[0], Op::Choice, /*only_wide=*/false)) {
      if (rules_.exprs[letter].op != Op::Terminal) return std::nullopt;
      const LetterSet& set = grammar_.letters[rules_.exprs[letter].symbol];
      gap.letters.insert(gap.letters.end(), set.begin(), set.end());
    }
    std::ranges::sort(gap.letters);
    gap.letters.erase(std::unique(gap.letters.begin(), gap.letters.end()), gap.letters.end());
    return gap;
  }

  bool read_chain(ExprId alternative, Chain& chain) {
    std::vector<ExprId> site;
    for (const ExprId part : flatten(alternative, Op::Sequence)) {
      if (std::optional<Gap> gap = as_gap(part)) {
        if (!add_site(std::exchange(site, {}), chain)) return false;
        chain.gaps.push_back(std::move(*gap));
      } else {
        site.push_back(part);
      }
    }
    return add_site(std::move(site), chain);
  }

  bool add_site(std::vector<ExprId> parts, Chain& chain) {
    std::uint64_t least = 0, most = 0;
    for (const ExprId part : parts) {
      if (lengths_[part].derives_nothing() || lengths_[part].max > kLongestSite) return false;
      least += lengths_[part].min;
      most += lengths_[part].max;
    }
    if (least == 0 || most > kLongestSite || ++site_count_ > kMostSites) return false;

    // The other rules stay, so that terminals keep their ids. Lowering drops what is not reached.
    Rules& rules = chain.sites.emplace_back(grammar_).rules;
    if (parts.size() > 1) rules.exprs.push_back({.op = Op::Sequence, .children = parts});
    const auto body = static_cast<ExprId>(parts.size() > 1 ? rules.exprs.size() - 1 : parts[0]);
    rules.start = static_cast<RuleId>(rules.rules.size());
    rules.rules.push_back({.name = "site", .body = body});
    return true;
  }

  const LetterGrammar& grammar_;
  const Rules& rules_;
  std::uint32_t max_length_;
  std::vector<Lengths> lengths_;
  std::size_t site_count_ = 0;
};

}  // namespace

std::vector<Chain> split_at_gaps(const LetterGrammar& grammar, std::uint32_t max_length) {
  if (max_length <= kWideGap) return {};
  return GapSplitter(grammar, max_length).run();
}

}  // namespace gramatrix::grammar
