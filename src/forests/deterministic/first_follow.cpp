#include "forests/deterministic/first_follow.hpp"

#include <algorithm>
#include <iterator>

#include "support/fixed_point.hpp"

namespace gramatrix::forests {
namespace {

constexpr std::string_view kPrefixSets = "the FIRST and FOLLOW sets";

void sort_prefixes(Prefixes& prefixes) {
  std::ranges::sort(prefixes);
  prefixes.erase(std::unique(prefixes.begin(), prefixes.end()), prefixes.end());
}

}  // namespace

FirstFollow::FirstFollow(const Bnf& bnf, std::size_t k, const Context& context)
    : k_(k),
      context_(context),
      memory_(context, kPrefixSets),
      first_(bnf.nonterminals.size()),
      follow_(bnf.nonterminals.size()) {
  for (const Bnf::Terminal& terminal : bnf.terminals) {
    Prefixes letters;
    for (const char32_t letter : terminal.letters) letters.emplace_back(1, letter);
    unite(terminals_.emplace_back(), letters);
  }
  Adjacency uses(bnf.nonterminals.size());
  for (const Bnf::Production& production : bnf.productions) {
    for (const Bnf::Symbol symbol : production.body) {
      if (!symbol.is_terminal) uses[production.head].push_back(symbol.index);
    }
  }
  iterate_to_fixed_point(transposed(uses), [&](std::uint32_t head) {
    bool grew = false;
    for (const std::uint32_t production : bnf.nonterminals[head].productions) {
      grew |= unite(first_[head], first_of(bnf.productions[production].body));
    }
    return grew;
  });
  follow_[0] = {Prefix(1, bnf.end_of_input)};
  iterate_to_fixed_point(uses, [&](std::uint32_t head) {
    bool grew = false;
    for (const std::uint32_t production : bnf.nonterminals[head].productions) {
      const std::span<const Bnf::Symbol> body = bnf.productions[production].body;
      for (std::size_t i = 0; i < body.size(); ++i) {
        if (body[i].is_terminal) continue;
        grew |= unite(follow_[body[i].index], first_of(body.subspan(i + 1), follow_[head]));
      }
    }
    return grew;
  });
}

Prefixes FirstFollow::first_of(std::span<const Bnf::Symbol> symbols, const Prefixes& after) const {
  context_.poll();
  const auto is_short = [&](const Prefix& prefix) { return prefix.size() < k_; };
  Prefixes result = {U""};
  for (const Bnf::Symbol symbol : symbols) {
    result = concatenate(result, (symbol.is_terminal ? terminals_ : first_)[symbol.index]);
    if (std::ranges::none_of(result, is_short)) return result;
  }
  return concatenate(result, after);
}

Prefixes FirstFollow::concatenate(const Prefixes& heads, const Prefixes& tails) const {
  // Cutting the tails first keeps the product no larger than its result.
  std::vector<Prefixes> cut(k_ + 1);
  cut[0] = {U""};
  Reservation memory(context_, kPrefixSets);
  Prefixes result;
  for (const Prefix& head : heads) {
    Prefixes& ends = cut[k_ - head.size()];
    if (ends.empty()) {
      for (const Prefix& tail : tails) ends.push_back(tail.substr(0, k_ - head.size()));
      sort_prefixes(ends);
    }
    memory.resize((result.size() + ends.size()) * sizeof(Prefix) * 2);
    for (const Prefix& end : ends) result.push_back(head + end);
  }
  sort_prefixes(result);
  return result;
}

bool FirstFollow::unite(Prefixes& target, const Prefixes& more) {
  if (std::ranges::includes(target, more)) return false;
  Prefixes both;
  std::ranges::set_union(target, more, std::back_inserter(both));
  memory_.resize(memory_.bytes() + (both.size() - target.size()) * sizeof(Prefix) * 2);
  target = std::move(both);
  return true;
}

}  // namespace gramatrix::forests
