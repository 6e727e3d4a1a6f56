#include "forests/general/item_sets.hpp"

#include <algorithm>
#include <set>

namespace gramatrix::forests {

ItemSets::ItemSets(const Machine& machine, const Context& context)
    : machine_(machine),
      memory_(context, "the LR automaton"),
      move_numbers_(context, "the LR automaton") {
  add_closure({}, {machine.start()});
}

const ItemSets::Move& ItemSets::move(std::uint32_t set, std::uint32_t symbol, bool is_call) {
  const auto [number, is_new] = move_numbers_.insert({set, symbol, is_call});
  if (!is_new) return moves_[number];
  Move& move = moves_.emplace_back();
  for (const StateId item : sets_[set].items) {
    const grammar::State& state = machine_.state(item);
    const auto target = is_call ? state.after_call(symbol) : state.after_terminal(symbol);
    if (target) move.steps.push_back({*target, item});
  }
  memory_.resize(memory_.bytes() + sizeof(Move) + move.steps.size() * sizeof(Move::ItemStep));
  if (move.steps.empty()) return move;
  std::ranges::sort(move.steps);
  std::vector<StateId> kernel;
  for (const Move::ItemStep step : move.steps) {
    if (kernel.empty() || kernel.back() != step.after) kernel.push_back(step.after);
  }
  const auto [entry, is_new_set] = by_kernel_.try_emplace(kernel, sets_.size());
  if (is_new_set) add_closure(std::move(kernel), {});
  move.target = entry->second;
  return move;
}

void ItemSets::add_closure(std::vector<StateId> items, std::vector<BoxId> called) {
  const auto note_calls = [&](StateId item) {
    for (const auto call : machine_.state(item).calls) called.push_back(call.symbol);
  };
  std::ranges::for_each(items, note_calls);
  std::set<BoxId> predicted;
  Set set;
  while (!called.empty()) {
    const BoxId id = called.back();
    called.pop_back();
    if (!predicted.insert(id).second) continue;
    const grammar::Box& box = machine_.box(id);
    items.push_back(box.start);
    note_calls(box.start);
    called.insert(called.end(), box.operands.begin(), box.operands.end());
    if (box.kind == grammar::Box::Kind::Conjunction) set.conjunctions.push_back(id);
    if (box.kind == grammar::Box::Kind::Negation) set.negations.push_back(id);
  }
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
  for (const StateId item : items) {
    if (machine_.state(item).is_final) set.finals.push_back(item);
  }
  memory_.resize(memory_.bytes() + 2 * sizeof(Set) + 4 * items.size() * sizeof(StateId));
  set.items = std::move(items);
  set.predicted.assign(predicted.begin(), predicted.end());
  sets_.push_back(std::move(set));
}

}  // namespace gramatrix::forests
