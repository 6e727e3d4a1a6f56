#include "forests/deterministic/lr_table.hpp"

#include <set>

#include "forests/deterministic/first_follow.hpp"

namespace gramatrix::forests {
namespace {

using Items = std::map<LrItem, LetterBits>;

/// Builds the LR(1) automaton. Except for the canonical one, states with the same items are one
/// state, which is expanded again whenever its lookaheads grow: that gives LALR(1).
class LrBuilder {
 public:
  LrBuilder(const Bnf& bnf, LrMethod method, const Context& context)
      : bnf_(bnf), sets_(bnf, 1, context), memory_(context, "the LR table"), table_{method} {}

  std::optional<LrTable> run(std::uint64_t effort, const Context& context) && {
    state_of({{{LrTable::kAccept, 0}, LetterBits(bnf_.lookaheads())}});
    while (!pending_.empty()) {
      if (steps_ > effort) return {};
      context.poll();
      expand(pending_.extract(pending_.begin()).value());
    }
    const LetterBits used = used_letters();
    for (std::uint32_t state = 0; state < table_.states.size(); ++state) {
      for (auto& [production, letters] : table_.states[state].reductions) {
        if (table_.method == LrMethod::Lr0) letters = used;
        if (table_.method != LrMethod::Slr) continue;
        letters = bits_of(sets_.follow(bnf_.productions[production].head));
      }
      find_conflicts(state);
    }
    return std::move(table_);
  }

 private:
  LetterBits used_letters() const {
    LetterBits used(bnf_.lookaheads());
    used.insert(bnf_.end_of_input);
    for (const Bnf::Terminal& terminal : bnf_.terminals) {
      for (const grammar::Letter letter : terminal.letters) used.insert(letter);
    }
    return used;
  }

  LetterBits bits_of(const Prefixes& prefixes) const {
    LetterBits bits(bnf_.lookaheads());
    for (const Prefix& prefix : prefixes) {
      if (!prefix.empty()) bits.insert(prefix[0]);
    }
    return bits;
  }

  /// The symbols from the dot on. The end of the input is left out of the added production.
  std::span<const Bnf::Symbol> rest_of(LrItem item) const {
    static constexpr Bnf::Symbol kStart = {false, 0};
    if (item.production == LrTable::kAccept) return {&kStart, item.dot == 0 ? 1U : 0U};
    return std::span(bnf_.productions[item.production].body).subspan(item.dot);
  }

  /// What may follow the nonterminal after the dot.
  LetterBits lookaheads_after(LrItem item, const LetterBits& inherited) {
    const auto [entry, is_new] = first_after_.try_emplace(item);
    auto& [letters, inherits] = entry->second;
    if (is_new) {
      const Prefixes first = item.production == LrTable::kAccept
                                 ? Prefixes{Prefix(1, bnf_.end_of_input)}
                                 : sets_.first_of(rest_of(item).subspan(1));
      letters = bits_of(first);
      inherits = !first.empty() && first[0].empty();
    }
    LetterBits result = letters;
    if (inherits) result.unite(inherited);
    return result;
  }

  Items closure(Items items) {
    std::vector<LrItem> pending;
    for (const auto& entry : items) pending.push_back(entry.first);
    while (!pending.empty()) {
      const LrItem item = pending.back();
      pending.pop_back();
      const std::span<const Bnf::Symbol> rest = rest_of(item);
      if (rest.empty() || rest[0].is_terminal) continue;
      const LetterBits letters = lookaheads_after(item, items.at(item));
      for (const std::uint32_t production : bnf_.nonterminals[rest[0].index].productions) {
        const auto [entry, is_new] = items.try_emplace({production, 0}, letters);
        if (is_new || entry->second.unite(letters)) pending.push_back(entry->first);
        ++steps_;
      }
    }
    return items;
  }

  void expand(std::uint32_t id) {
    std::map<std::uint32_t, Items> shifted;
    std::map<std::uint32_t, Items> called;
    LrState state;
    for (const auto& [item, letters] : closure(table_.states[id].kernel)) {
      const std::span<const Bnf::Symbol> rest = rest_of(item);
      const LrItem advanced = {item.production, item.dot + 1};
      if (rest.empty() && item.production != LrTable::kAccept) {
        state.reductions[item.production] = letters;
      } else if (rest.empty()) {
        if (item.dot == 1) shifted[bnf_.end_of_input][advanced] = letters;
      } else if (rest[0].is_terminal) {
        for (const auto letter : bnf_.terminals[rest[0].index].letters) {
          shifted[letter][advanced] = letters;
        }
      } else {
        called[rest[0].index][advanced] = letters;
      }
    }
    for (const auto& [nonterminal, kernel] : called) state.gotos[nonterminal] = state_of(kernel);
    for (const auto& [letter, kernel] : shifted) state.shifts[letter] = state_of(kernel);
    const auto cells = [](const LrState& of) { return of.shifts.size() + of.gotos.size(); };
    count(cells(state) - cells(table_.states[id]));
    state.kernel = std::move(table_.states[id].kernel);
    table_.states[id] = std::move(state);
  }

  std::uint32_t state_of(const Items& kernel) {
    steps_ += kernel.size();
    Items key = kernel;
    if (table_.method != LrMethod::Canonical) {
      for (auto& entry : key) entry.second = LetterBits();
    }
    const auto [entry, is_new] = ids_.try_emplace(std::move(key), table_.states.size());
    bool changed = is_new;
    if (is_new) {
      count(4 + 2 * kernel.size());
      table_.states.push_back({kernel});
    }
    for (auto& [item, letters] : table_.states[entry->second].kernel) {
      changed |= letters.unite(kernel.at(item));
    }
    if (changed) pending_.insert(entry->second);
    return entry->second;
  }

  void count(std::size_t entries) {
    constexpr std::size_t kEntryBytes = 96;
    memory_.resize(memory_.bytes() + entries * (kEntryBytes + bnf_.lookaheads() / 8));
  }

  void find_conflicts(std::uint32_t id) {
    const LrState& state = table_.states[id];
    std::map<std::uint32_t, std::vector<std::uint32_t>> reductions;
    for (const auto& [production, letters] : state.reductions) {
      for (const std::uint32_t letter : letters.members()) reductions[letter].push_back(production);
    }
    for (auto& [letter, productions] : reductions) {
      const bool shifts = state.shifts.contains(letter);
      if (!shifts && productions.size() == 1) continue;
      count(1);
      table_.conflicts.push_back({id, letter, shifts, std::move(productions)});
    }
  }

  const Bnf& bnf_;
  const FirstFollow sets_;
  Reservation memory_;
  LrTable table_;
  std::map<Items, std::uint32_t> ids_;
  std::map<LrItem, std::pair<LetterBits, bool>> first_after_;
  std::set<std::uint32_t> pending_;
  std::uint64_t steps_ = 0;
};

}  // namespace

std::optional<LrTable> lr_table(const Bnf& bnf, LrMethod method, const Context& context,
                                std::uint64_t effort) {
  if (bnf.productions.size() * bnf.lookaheads() > effort) return {};
  return LrBuilder(bnf, method, context).run(effort, context);
}

}  // namespace gramatrix::forests
