// Precedence takes actions out of an LR table. Two splits carry that over to the grammar:
//
// 1. A nonterminal is split by the state in which it starts. A production then follows one path
//    through the table, and goes if a shift on that path is gone. What is left of precedence is a
//    set of tokens that may not follow it, those on which its reduction is gone.
// 2. A nonterminal that may end in such a production is split by the token after it. Where another
//    nonterminal comes next, that one is split by its first token.
//
// Each split partitions the derivations, so none is doubled. Equal copies are merged after each.

#include "forests/deterministic/precedence.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "forests/deterministic/lr_table.hpp"
#include "grammar/allowance.hpp"
#include "grammar/limits.hpp"

namespace gramatrix::forests {
namespace {

using grammar::Productions;
using TokenSet = std::set<std::uint32_t>;

/// A production of a copy.
struct OperatorWay {
  std::vector<Productions::Symbol> body;  ///< Its nonterminals are copies.
  TokenSet not_before;

  auto operator<=>(const OperatorWay&) const = default;
};

struct Copy {
  std::uint32_t original;
  std::vector<OperatorWay> ways;

  auto operator<=>(const Copy&) const = default;
};

/// The start is the first.
using Copies = std::vector<Copy>;

/// Numbers keys as they come, so that a loop can work through them while it adds more.
template <typename Key>
class Numbering {
 public:
  std::uint32_t operator()(const Key& key) {
    const auto [entry, is_new] = numbers_.try_emplace(key, keys_.size());
    if (is_new) keys_.push_back(&entry->first);
    return entry->second;
  }
  const Key& operator[](std::size_t number) const { return *keys_[number]; }
  std::size_t size() const { return keys_.size(); }

 private:
  std::map<Key, std::uint32_t> numbers_;
  std::vector<const Key*> keys_;
};

Bnf bnf_of(const Productions& grammar) {
  Bnf bnf{.end_of_input = static_cast<std::uint32_t>(grammar.tokens.size())};
  for (std::uint32_t token = 0; token < grammar.tokens.size(); ++token) {
    bnf.terminals.push_back({kNone, {static_cast<grammar::Letter>(token)}});
  }
  for (std::uint32_t head = 0; head < grammar.nonterminals.size(); ++head) {
    Bnf::Nonterminal& nonterminal = bnf.nonterminals.emplace_back();
    for (const Productions::Production& production : grammar.nonterminals[head].productions) {
      nonterminal.productions.push_back(static_cast<std::uint32_t>(bnf.productions.size()));
      bnf.productions.push_back({head});
      for (const auto [is_token, index] : production.body) {
        bnf.productions.back().body.push_back({is_token, index});
      }
    }
  }
  return bnf;
}

/// By state and production, the tokens on which the reduction is gone.
using Refusals = std::map<std::pair<std::uint32_t, std::uint32_t>, TokenSet>;

/// Takes the shifts that lose out of `table`, and returns the reductions that do.
Refusals settle_conflicts(const Productions& grammar, LrTable& table) {
  using Associativity = Productions::Associativity;
  std::vector<std::uint32_t> precedences;
  for (const Productions::Nonterminal& head : grammar.nonterminals) {
    for (const auto& production : head.productions) precedences.push_back(production.precedence);
  }
  Refusals refusals;
  for (const LrConflict& conflict : table.conflicts) {
    if (!conflict.shifts || conflict.letter == grammar.tokens.size()) continue;
    const Productions::Token& token = grammar.tokens[conflict.letter];
    const auto refuse = [&](std::uint32_t production) {
      refusals[{conflict.state, production}].insert(conflict.letter);
    };
    for (const std::uint32_t production : conflict.reductions) {
      if (token.precedence == 0 || precedences[production] == 0) continue;
      const Associativity side = token.precedence == precedences[production]  ? token.associativity
                                 : token.precedence > precedences[production] ? Associativity::Right
                                                                              : Associativity::Left;
      if (side == Associativity::Right) refuse(production);
      if (side == Associativity::None) std::ranges::for_each(conflict.reductions, refuse);
      if (side == Associativity::Left || side == Associativity::None) {
        table.states[conflict.state].shifts.erase(conflict.letter);
        break;
      }
    }
  }
  return refusals;
}

void add_way(Copy& copy, OperatorWay way) {
  grammar::MemoryAllowance::spend(3 *
                                  (sizeof(OperatorWay) + way.body.size() * sizeof(way.body[0])));
  copy.ways.push_back(std::move(way));
}

Copies split_by_state(const Bnf& bnf, const LrTable& table, const Refusals& refusals) {
  Numbering<std::pair<std::uint32_t, std::uint32_t>> number;  // A state and a nonterminal.
  Copies copies;
  for (number({0, 0}); copies.size() < number.size();) {
    const auto [first_state, head] = number[copies.size()];
    Copy& copy = copies.emplace_back(Copy{head});
    for (const std::uint32_t production : bnf.nonterminals[head].productions) {
      OperatorWay way;
      std::uint32_t state = first_state;
      for (const auto [is_token, index] : bnf.productions[production].body) {
        const auto& moves = is_token ? table.states[state].shifts : table.states[state].gotos;
        if (!moves.contains(index)) break;
        way.body.push_back({is_token, is_token ? index : number({state, index})});
        state = moves.at(index);
      }
      if (way.body.size() != bnf.productions[production].body.size()) continue;
      const auto refused = refusals.find({state, production});
      if (refused != refusals.end()) way.not_before = refused->second;
      add_way(copy, std::move(way));
    }
  }
  return copies;
}

void drop_dead_ways(Copies& copies) {
  std::vector<bool> derives(copies.size());
  const auto is_dead = [&](const OperatorWay& way) {
    return std::ranges::any_of(way.body, [&](auto s) { return !s.is_token && !derives[s.index]; });
  };
  for (bool grew = true; std::exchange(grew, false);) {
    for (std::size_t id = copies.size(); id-- > 0;) {
      if (derives[id] || std::ranges::all_of(copies[id].ways, is_dead)) continue;
      derives[id] = grew = true;
    }
  }
  for (Copy& copy : copies) std::erase_if(copy.ways, is_dead);
}

/// Refines the partition by original until the copies in each block have equal ways.
Copies merged(Copies copies, const Context& context) {
  drop_dead_ways(copies);
  std::vector<std::uint32_t> block(copies.size());
  while (true) {
    context.poll();
    Numbering<Copy> number;
    std::vector<std::uint32_t> refined;
    for (Copy copy : copies) {
      for (OperatorWay& way : copy.ways) {
        for (auto& symbol : way.body)
          symbol.index = symbol.is_token ? symbol.index : block[symbol.index];
      }
      refined.push_back(number(copy));
    }
    if (refined == block) {
      copies.clear();
      for (std::size_t id = 0; id < number.size(); ++id) copies.push_back(number[id]);
      return copies;
    }
    block = std::move(refined);
  }
}

/// The second split. Tokens that no production tells apart form one kind.
class FollowerSplitter {
 public:
  FollowerSplitter(const Copies& copies, std::uint32_t tokens) : copies_(copies) {
    find_kinds(tokens);
    find_facts();
  }

  Copies run() && {
    Copies result;
    for (variant(0, kAny, kinds_.back()); result.size() < number_.size();) {
      const auto [id, first, follower] = number_[result.size()];
      if (result.size() == grammar::kMaxInstances) {
        throw LimitError("the precedences of this grammar make too many rules");
      }
      Copy& copy = result.emplace_back(Copy{copies_[id].original});
      for (const OperatorWay& way : copies_[id].ways) {
        const auto is_follower = [&, kind = follower](auto token) { return kinds_[token] == kind; };
        if (std::ranges::any_of(way.not_before, is_follower)) continue;
        for (Suffix& body : bodies(way, first, follower)) add_way(copy, {std::move(body.symbols)});
      }
    }
    return result;
  }

 private:
  static constexpr std::uint32_t kAny = kNone;

  struct Facts {
    bool minds_follower = false;
    bool nullable = false;
    TokenSet first_kinds;

    bool operator==(const Facts&) const = default;
  };

  /// The end of a body, and the kind of the first token from there on, if it is fixed.
  struct Suffix {
    std::vector<Productions::Symbol> symbols;
    std::uint32_t first;
  };

  /// The end of the input is one more token.
  void find_kinds(std::uint32_t tokens) {
    Numbering<TokenSet> refusal;
    std::vector<TokenSet> refusals_of(tokens + 1);
    for (const Copy& copy : copies_) {
      for (const OperatorWay& way : copy.ways) {
        for (const auto token : way.not_before) refusals_of[token].insert(refusal(way.not_before));
      }
    }
    Numbering<TokenSet> kind;
    for (const TokenSet& refusals : refusals_of) kinds_.push_back(kind(refusals));
  }

  void find_facts() {
    facts_.resize(copies_.size());
    for (bool grew = true; std::exchange(grew, false);) {
      for (std::size_t id = copies_.size(); id-- > 0;) {
        Facts facts = facts_[id];
        for (const OperatorWay& way : copies_[id].ways) add_facts(way, facts);
        grew |= facts != facts_[id];
        facts_[id] = std::move(facts);
      }
    }
  }

  void add_facts(const OperatorWay& way, Facts& facts) const {
    facts.minds_follower |= !way.not_before.empty() || minds_follower(way.body, false);
    for (const auto [is_token, index] : way.body) {
      if (is_token) return static_cast<void>(facts.first_kinds.insert(kinds_[index]));
      facts.first_kinds.insert(facts_[index].first_kinds.begin(), facts_[index].first_kinds.end());
      if (!facts_[index].nullable) return;
    }
    facts.nullable = true;
  }

  /// Whether the token after `symbols` matters, given whether it does if they are all empty.
  bool minds_follower(std::span<const Productions::Symbol> symbols, bool if_empty) const {
    for (; !symbols.empty(); symbols = symbols.first(symbols.size() - 1)) {
      if (symbols.back().is_token) return false;
      const Facts& facts = facts_[symbols.back().index];
      if (facts.minds_follower || !facts.nullable) return facts.minds_follower;
    }
    return if_empty;
  }

  /// The derivations of a copy before a `follower`, in which `first` is the next token to come.
  std::uint32_t variant(std::uint32_t id, std::uint32_t first, std::uint32_t follower) {
    const Facts& facts = facts_[id];
    if (!facts.nullable && facts.first_kinds.size() == 1) first = kAny;
    const bool matters = facts.minds_follower || (facts.nullable && first != kAny);
    return number_({id, first, matters ? follower : kAny});
  }

  /// Works from the right, so that each symbol knows what follows it.
  std::vector<Suffix> bodies(const OperatorWay& way, std::uint32_t first, std::uint32_t follower) {
    std::vector<Suffix> suffixes = {{{}, follower}};
    for (std::size_t at = way.body.size(); at-- > 0;) {
      const bool fixes_first = minds_follower(std::span(way.body).first(at), first != kAny);
      std::vector<Suffix> longer;
      for (const Suffix& suffix : suffixes) extend(suffix, way.body[at], fixes_first, longer);
      suffixes = std::move(longer);
      if (suffixes.size() > grammar::kMaxInstances) {
        throw LimitError("the precedences of this grammar make too many alternatives");
      }
    }
    std::erase_if(suffixes,
                  [&](const Suffix& body) { return first != kAny && body.first != first; });
    return suffixes;
  }

  void extend(const Suffix& suffix, Productions::Symbol symbol, bool fixes_first,
              std::vector<Suffix>& longer) {
    TokenSet firsts = {symbol.is_token ? kinds_[symbol.index] : kAny};
    if (fixes_first && !symbol.is_token) {
      firsts = facts_[symbol.index].first_kinds;
      if (facts_[symbol.index].nullable) firsts.insert(suffix.first);
    }
    for (const std::uint32_t first : firsts) {
      const auto index =
          symbol.is_token ? symbol.index : variant(symbol.index, first, suffix.first);
      longer.push_back({suffix.symbols, first});
      longer.back().symbols.insert(longer.back().symbols.begin(), {symbol.is_token, index});
    }
  }

  const Copies& copies_;
  std::vector<std::uint32_t> kinds_;  ///< By token.
  std::vector<Facts> facts_;          ///< By copy.
  Numbering<std::tuple<std::uint32_t, std::uint32_t, std::uint32_t>> number_;
};

}  // namespace

Productions with_precedences_built_in(const Productions& grammar, const Context& context) {
  constexpr std::uint64_t kEffort = 400'000'000;
  if (std::ranges::all_of(grammar.tokens, [](auto& token) { return token.precedence == 0; })) {
    return grammar;
  }
  const Bnf bnf = bnf_of(grammar);
  std::optional<LrTable> table;
  if (bnf.end_of_input <= std::numeric_limits<grammar::Letter>::max()) {
    table = lr_table(bnf, LrMethod::Lalr, context, kEffort);
  }
  if (!table) throw LimitError("this grammar is too large to apply its precedences");
  const Refusals refusals = settle_conflicts(grammar, *table);
  const Copies by_state = merged(split_by_state(bnf, *table, refusals), context);
  Productions result{grammar.tokens};
  for (Copy& copy : merged(FollowerSplitter(by_state, bnf.end_of_input).run(), context)) {
    const Productions::Nonterminal& original = grammar.nonterminals[copy.original];
    result.nonterminals.push_back({original.name, original.where});
    for (OperatorWay& way : copy.ways)
      result.nonterminals.back().productions.push_back({std::move(way.body)});
  }
  return result;
}

}  // namespace gramatrix::forests
