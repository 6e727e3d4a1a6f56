#include "grammar/finite_automata.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <span>

namespace gramatrix::grammar {
namespace {

/// Calls `visit(symbol, targets)` for each symbol among `transitions`, in ascending order.
template <typename Visit>
void each_symbol(std::vector<Transition>& transitions, Visit visit) {
  std::ranges::sort(transitions);
  std::vector<StateId> targets;
  for (std::size_t i = 0; i < transitions.size(); ++i) {
    targets.push_back(transitions[i].target);
    if (i + 1 < transitions.size() && transitions[i + 1].symbol == transitions[i].symbol) continue;
    visit(transitions[i].symbol, targets);
    targets.clear();
  }
}

/// Blocks of states that can be split in time proportional to the states that leave.
class StatePartition {
 public:
  explicit StatePartition(std::uint32_t size)
      : order_(size), position_(size), block_(size), blocks_{{0, size, 0}} {
    std::iota(order_.begin(), order_.end(), 0);
    position_ = order_;
  }

  std::uint32_t size() const { return static_cast<std::uint32_t>(blocks_.size()); }
  std::uint32_t block_of(StateId state) const { return block_[state]; }
  std::span<const StateId> members(std::uint32_t block) const {
    return {order_.data() + blocks_[block].begin, blocks_[block].end - blocks_[block].begin};
  }

  /// Parts the distinct `states` from the rest of their blocks. The smaller side is the new block.
  void split(const std::vector<StateId>& states) {
    for (const StateId state : states) {
      Block& block = blocks_[block_[state]];
      const StateId other = order_[block.begin + block.marked++];
      std::swap(order_[position_[state]], order_[position_[other]]);
      std::swap(position_[state], position_[other]);
    }
    for (const StateId state : states) {
      Block& block = blocks_[block_[state]];
      const std::uint32_t cut = block.begin + block.marked;
      block.marked = 0;
      if (cut == block.begin || cut == block.end) continue;
      const bool front = cut - block.begin <= block.end - cut;
      const Block part = front ? Block{block.begin, cut, 0} : Block{cut, block.end, 0};
      (front ? block.begin : block.end) = cut;
      for (std::uint32_t i = part.begin; i < part.end; ++i) block_[order_[i]] = size();
      blocks_.push_back(part);
    }
  }

 private:
  struct Block {
    std::uint32_t begin, end, marked;
  };
  std::vector<std::uint32_t> order_, position_, block_;
  std::vector<Block> blocks_;
};

}  // namespace

std::uint32_t copies_needed(const Expr& expr) {
  if (expr.op != Op::Repetition) return 1;
  return expr.max == kUnbounded ? expr.min + 1 : expr.max;
}

FiniteAutomaton combine(const Expr& expr, const std::vector<const FiniteAutomaton*>& parts) {
  constexpr StateId kExit = 1;
  FiniteAutomaton result{{{}, {.is_final = true}}};
  const auto add_state = [&] {
    result.nodes.emplace_back();
    return static_cast<StateId>(result.nodes.size() - 1);
  };
  const auto add_part = [&](StateId from, const FiniteAutomaton& part, StateId to) {
    const auto base = static_cast<StateId>(result.nodes.size());
    result.nodes[from].empty_moves.push_back(base);
    for (FiniteAutomaton::Node node : part.nodes) {
      for (Transition& move : node.transitions) move.target += base;
      if (node.is_final) node.empty_moves.push_back(to);
      node.is_final = false;
      result.nodes.push_back(std::move(node));
    }
    return to;
  };
  if (expr.op == Op::Choice) {
    for (const FiniteAutomaton* part : parts) add_part(0, *part, kExit);
    return result;
  }
  StateId at = 0;
  if (expr.op == Op::Repetition) {
    for (std::uint32_t done = 0; done < copies_needed(expr); ++done) {
      if (done >= expr.min) result.nodes[at].empty_moves.push_back(kExit);
      const bool loops = expr.max == kUnbounded && done == expr.min;
      at = add_part(at, *parts[0], loops ? at : add_state());
    }
  } else {
    for (const FiniteAutomaton* part : parts) at = add_part(at, *part, add_state());
  }
  result.nodes[at].empty_moves.push_back(kExit);
  return result;
}

FiniteAutomaton complement(FiniteAutomaton automaton, std::uint32_t symbols) {
  const auto sink = static_cast<StateId>(automaton.nodes.size());
  automaton.nodes.emplace_back();
  for (FiniteAutomaton::Node& node : automaton.nodes) {
    std::vector<Transition> all(symbols);
    for (std::uint32_t symbol = 0; symbol < symbols; ++symbol) all[symbol] = {symbol, sink};
    for (const Transition move : node.transitions) all[move.symbol] = move;
    node = {.is_final = !node.is_final, .transitions = std::move(all)};
  }
  return automaton;
}

std::optional<FiniteAutomaton> intersect(const FiniteAutomaton& a, const FiniteAutomaton& b,
                                         std::size_t max_states) {
  std::vector<std::pair<StateId, StateId>> pairs = {{0, 0}};
  std::map<std::pair<StateId, StateId>, StateId> ids = {{pairs[0], 0}};
  FiniteAutomaton result;
  while (result.nodes.size() < pairs.size()) {
    if (pairs.size() > max_states) return std::nullopt;
    const auto [in_a, in_b] = pairs[result.nodes.size()];
    result.nodes.push_back({.is_final = a.nodes[in_a].is_final && b.nodes[in_b].is_final});
    for (const Transition move : a.nodes[in_a].transitions) {
      const std::optional<StateId> target = follow(b.nodes[in_b].transitions, move.symbol);
      if (!target) continue;
      const auto [entry, is_new] = ids.try_emplace({move.target, *target}, pairs.size());
      if (is_new) pairs.push_back(entry->first);
      result.nodes.back().transitions.push_back({move.symbol, entry->second});
    }
  }
  return result;
}

std::optional<FiniteAutomaton> determinise(const FiniteAutomaton& automaton,
                                           std::size_t max_states) {
  std::map<std::vector<StateId>, StateId> ids;
  std::vector<const std::vector<StateId>*> subsets;
  std::vector<bool> inside(automaton.nodes.size());
  std::size_t work = 0;
  const auto id_of = [&](std::vector<StateId> pending) {
    std::vector<StateId> subset;
    while (!pending.empty()) {
      const StateId state = pending.back();
      pending.pop_back();
      if (inside[state]) continue;
      inside[state] = true;
      subset.push_back(state);
      const auto& moves = automaton.nodes[state].empty_moves;
      pending.insert(pending.end(), moves.begin(), moves.end());
    }
    for (const StateId state : subset) inside[state] = false;
    work += subset.size();
    std::ranges::sort(subset);
    const auto [entry, added] = ids.try_emplace(std::move(subset), subsets.size());
    if (added) subsets.push_back(&entry->first);
    return entry->second;
  };
  id_of({0});
  FiniteAutomaton result;
  while (result.nodes.size() < subsets.size()) {
    if (subsets.size() > max_states || work / 64 > max_states) return std::nullopt;
    FiniteAutomaton::Node node;
    std::vector<Transition> all;
    for (const StateId state : *subsets[result.nodes.size()]) {
      const FiniteAutomaton::Node& part = automaton.nodes[state];
      node.is_final |= part.is_final;
      all.insert(all.end(), part.transitions.begin(), part.transitions.end());
    }
    each_symbol(all, [&](std::uint32_t symbol, const std::vector<StateId>& targets) {
      node.transitions.push_back({symbol, id_of(targets)});
    });
    result.nodes.push_back(std::move(node));
  }
  return result;
}

FiniteAutomaton minimise(const FiniteAutomaton& automaton) {
  const auto size = static_cast<std::uint32_t>(automaton.nodes.size());
  std::vector<std::vector<Transition>> incoming(size);
  std::vector<StateId> live;
  std::vector<bool> is_live(size);
  for (StateId state = 0; state < size; ++state) {
    for (const Transition move : automaton.nodes[state].transitions) {
      incoming[move.target].push_back({move.symbol, state});
    }
    is_live[state] = automaton.nodes[state].is_final;
    if (is_live[state]) live.push_back(state);
  }
  StatePartition partition(size);
  partition.split(live);
  for (std::size_t i = 0; i < live.size(); ++i) {
    for (const Transition move : incoming[live[i]]) {
      if (!is_live[move.target]) live.push_back(move.target);
      is_live[move.target] = true;
    }
  }
  partition.split(live);
  for (std::uint32_t block = 0; block < partition.size(); ++block) {
    std::vector<Transition> into;
    for (const StateId state : partition.members(block)) {
      if (is_live[state]) into.insert(into.end(), incoming[state].begin(), incoming[state].end());
    }
    each_symbol(into,
                [&](std::uint32_t, const std::vector<StateId>& from) { partition.split(from); });
  }

  FiniteAutomaton result;
  std::vector<StateId> number(partition.size(), kUnbounded), examples = {0};
  number[partition.block_of(0)] = 0;
  for (std::size_t i = 0; i < examples.size(); ++i) {
    const FiniteAutomaton::Node& example = automaton.nodes[examples[i]];
    result.nodes.push_back({.is_final = example.is_final});
    for (const Transition move : example.transitions) {
      if (!is_live[move.target]) continue;
      StateId& target = number[partition.block_of(move.target)];
      if (target == kUnbounded) {
        target = static_cast<StateId>(examples.size());
        examples.push_back(move.target);
      }
      result.nodes.back().transitions.push_back({move.symbol, target});
    }
  }
  return result;
}

}  // namespace gramatrix::grammar
