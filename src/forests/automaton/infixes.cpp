#include "forests/automaton/infixes.hpp"

#include <numeric>

#include "support/fixed_point.hpp"

namespace gramatrix::forests {
namespace {

/// By slot, where a parser that keeps no stack may go without taking a letter.
Adjacency stackless_moves(const Machine& machine) {
  Adjacency moves(machine.finish_of(machine.box_count()));
  for (StateId id = 0; !machine.is_finish(id); ++id) {
    const grammar::State& state = machine.state(id);
    if (state.is_final) moves[id].push_back(machine.finish_of(state.box));
    for (const grammar::Transition call : state.calls) {
      moves[id].push_back(machine.box(call.symbol).start);
      moves[machine.finish_of(call.symbol)].push_back(call.target);
    }
  }
  return moves;
}

}  // namespace

bool may_contain(const Machine& machine, std::span<const grammar::Letter> letters) {
  constexpr std::size_t kMostSteps = 1 << 22;
  if (!machine.is_context_free()) return true;
  const Adjacency moves = stackless_moves(machine);
  std::vector<Slot> pending(moves.size()), shifted;
  std::iota(pending.begin(), pending.end(), 0);
  std::vector<std::size_t> last_seen(moves.size(), letters.size());
  for (std::size_t at = 0, steps = 0; at < letters.size() && steps < kMostSteps; ++at) {
    for (; !pending.empty(); ++steps) {
      const Slot slot = pending.back();
      pending.pop_back();
      if (std::exchange(last_seen[slot], at) == at) continue;
      pending.insert(pending.end(), moves[slot].begin(), moves[slot].end());
      if (machine.is_finish(slot)) continue;
      const auto target = machine.state(slot).after_terminal(machine.terminal_of(letters[at]));
      if (target) shifted.push_back(*target);
    }
    if (shifted.empty()) return false;
    pending.swap(shifted);
  }
  return true;
}

}  // namespace gramatrix::forests
