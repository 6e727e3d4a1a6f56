#include <algorithm>
#include <limits>

#include "strings/band/program.hpp"

namespace gramatrix::strings::band {
namespace {

/// A gate that a block needs at least this often is computed without asking.
constexpr double kEagerChance = 0.8;

/// Lazy gates call each other by recursion, so a longer chain of them is broken by an eager one.
constexpr std::uint32_t kLongestLazyChain = 64;

/// To call and store a gate, and to test a term, as so many reads of a vector.
constexpr double kLoadsPerGate = 3, kLoadsPerTerm = 0.2;

constexpr GateId kEnd = std::numeric_limits<GateId>::max();

/// How a gate is used. Times are the ids of the eager gates that are running.
struct Use {
  double chance = 0;
  std::uint32_t lazy_readers = 0;    ///< The longest chain of them above it.
  std::size_t waiting_operands = 0;  ///< Of such a chain, with the eager gate at its top.
  GateId first = kEnd;
  GateId last = 0;
};

/// Goes from readers to the gates that they read, deciding which are eager and how far each
/// reaches.
std::vector<Use> plan_uses(Program& program, const std::vector<double>& nonzero) {
  const Circuit& circuit = program.circuit;
  std::vector<Use> uses(circuit.gates.size());
  const auto extend = [&](Signal signal, std::uint32_t beyond) {
    std::uint32_t& reach = program.placements[signal.gate].reach;
    reach = std::max(reach, signal.shift + beyond);
    program.reach = std::max(program.reach, reach);
  };
  for (const Output& output : circuit.outputs) {
    uses[output.signal.gate] = {.chance = 1, .last = kEnd};
    extend(output.signal, 0);
  }
  for (auto id = static_cast<GateId>(uses.size()); id-- > 0;) {
    Use& use = uses[id];
    const bool eager = use.chance >= kEagerChance || use.lazy_readers == kLongestLazyChain;
    if (eager) {
      program.eager.push_back(id);
      use = {.chance = 1, .first = id, .last = use.last};
    }
    const Gate& gate = circuit.gates[id];
    const std::size_t operands = use.waiting_operands + circuit.inputs(gate).size();
    program.most_operands = std::max(program.most_operands, operands);
    for (std::uint32_t i = 0; i < gate.term_count; ++i) {
      const std::span<const Signal> term = circuit.term(gate.first_term + i);
      double chance = use.chance;
      for (const Signal input : term) {
        Use& source = uses[input.gate];
        source.chance += chance * (1 - source.chance);
        source.lazy_readers = std::max(source.lazy_readers, eager ? 0 : use.lazy_readers + 1);
        source.waiting_operands = std::max(source.waiting_operands, operands);
        source.first = std::min(source.first, use.first);
        source.last = std::max(source.last, eager ? id : use.last);
        extend(input, program.placements[id].reach);
        chance *= nonzero[input.gate];
      }
      program.loads += chance * static_cast<double>(term.size());
    }
    program.loads += use.chance * (kLoadsPerGate + kLoadsPerTerm * gate.term_count);
  }
  std::ranges::reverse(program.eager);
  return uses;
}

/// Linear scan. The slot freed last is taken first, as it is the likeliest to be in the cache.
void assign_slots(Program& program, const std::vector<Use>& uses) {
  std::vector<GateId> by_first;
  for (GateId id = 0; id < uses.size(); ++id) {
    if (uses[id].first != kEnd) by_first.push_back(id);
  }
  std::vector<GateId> by_last = by_first;
  std::ranges::stable_sort(by_first, {}, [&](GateId id) { return uses[id].first; });
  std::ranges::stable_sort(by_last, {}, [&](GateId id) { return uses[id].last; });
  std::vector<std::uint32_t> free_slots;
  auto expiring = by_last.begin();
  for (const GateId id : by_first) {
    for (; uses[*expiring].last < uses[id].first; ++expiring) {
      free_slots.push_back(program.placements[*expiring].slot);
    }
    if (free_slots.empty()) free_slots.push_back(program.slot_count++);
    program.placements[id].slot = free_slots.back();
    free_slots.pop_back();
  }
}

}  // namespace

Program schedule(Circuit circuit, const std::vector<double>& nonzero) {
  Program program{.circuit = std::move(circuit)};
  program.placements.resize(program.circuit.gates.size());
  assign_slots(program, plan_uses(program, nonzero));
  return program;
}

}  // namespace gramatrix::strings::band
