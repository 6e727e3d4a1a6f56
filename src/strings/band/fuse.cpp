#include <algorithm>
#include <array>

#include "strings/band/program.hpp"

namespace gramatrix::strings::band {
namespace {

/// How often each gate is read by a live gate. An output counts twice, so that it keeps its gate.
std::vector<std::uint32_t> reader_counts(const Circuit& circuit, const std::vector<GateId>& live) {
  std::vector<std::uint32_t> readers(circuit.gates.size());
  for (const Output& output : circuit.outputs) readers[output.signal.gate] += 2;
  for (const GateId id : live) {
    for (const Signal input : circuit.inputs(circuit.gates[id])) ++readers[input.gate];
  }
  return readers;
}

/// The live gates, depth first from the outputs and one root at a time. A gate then tends to run
/// just before its reader, and the two strands of a search use the same slots in turn.
std::vector<GateId> evaluation_order(const Circuit& circuit) {
  std::vector<Output> outputs = circuit.outputs;
  std::ranges::stable_sort(outputs, {}, &Output::root);
  std::vector<GateId> order;
  std::vector<bool> seen(circuit.gates.size());
  seen[kAlways.gate] = true;
  std::vector<std::pair<GateId, std::span<const Signal>>> path;
  const auto enter = [&](GateId id) {
    if (!seen[id]) path.emplace_back(id, circuit.inputs(circuit.gates[id]));
    seen[id] = true;
  };
  for (const Output& output : outputs) {
    for (enter(output.signal.gate); !path.empty();) {
      auto& [id, inputs] = path.back();
      if (inputs.empty()) {
        order.push_back(id);
        path.pop_back();
      } else {
        const GateId next = inputs.back().gate;
        inputs = inputs.first(inputs.size() - 1);
        enter(next);
      }
    }
  }
  return order;
}

/// The gates worth testing for zero: rare, and much rarer than any such gate that they read.
std::vector<bool> guards(const Circuit& circuit, const std::vector<double>& density, double rare) {
  constexpr double kWorthwhileDrop = 10;
  std::vector<bool> is_guard(circuit.gates.size());
  std::vector<double> threshold(circuit.gates.size(), rare);  // For the gate's readers.
  for (GateId id = 0; id < circuit.gates.size(); ++id) {
    const Gate& gate = circuit.gates[id];
    if (gate.term_count == 1) {
      for (const Signal input : circuit.inputs(gate))
        threshold[id] = std::min(threshold[id], threshold[input.gate]);
    }
    is_guard[id] = density[id] < threshold[id];
    if (is_guard[id]) threshold[id] = density[id] / kWorthwhileDrop;
  }
  return is_guard;
}

class Fuser {
 public:
  Fuser(const Circuit& old, const std::vector<double>& density, double rare)
      : old_(old),
        density_(density),
        live_(evaluation_order(old)),
        merged_(old.gates.size()),
        image_(old.gates.size()) {
    const std::vector<std::uint32_t> readers = reader_counts(old, live_);
    const std::vector<bool> is_guard = guards(old, density, rare);
    for (const GateId id : live_) {
      const Gate& gate = old.gates[id];
      for (std::uint32_t i = gate.xor_terms; i < gate.term_count; ++i) {
        const std::span<const Signal> term = old.term(gate.first_term + i);
        for (const Signal input : term) {
          const Gate& source = old.gates[input.gate];
          if (readers[input.gate] != 1 || source.kind != Gate::Kind::Sum) continue;
          merged_[input.gate] =
              term.size() == 1 || (source.term_count == 1 && !is_guard[input.gate]);
        }
      }
    }
    image_[kAlways.gate] = kAlways.gate;
  }

  Circuit run() && {
    for (const GateId id : live_) {
      if (!merged_[id]) add_gate(id);
    }
    fused_.outputs = old_.outputs;
    for (Output& output : fused_.outputs) output.signal.gate = image_[output.signal.gate];
    return std::move(fused_);
  }

 private:
  void add_gate(GateId id) {
    Gate gate = old_.gates[id];
    const std::uint32_t first_term = fused_.term_total();
    for (std::uint32_t i = 0; i < gate.xor_terms; ++i) {
      for (const Signal input : old_.term(gate.first_term + i)) {
        fused_.signals.push_back({image_[input.gate], input.shift});
      }
      fused_.close_term();
    }
    for (sums_ = {{id}}; !sums_.empty();) {
      const Signal sum = sums_.back();
      sums_.pop_back();
      const Gate& source = old_.gates[sum.gate];
      for (std::uint32_t i = source.xor_terms; i < source.term_count; ++i) {
        add_term(old_.term(source.first_term + i), sum.shift);
      }
    }
    for (std::vector<Signal>& signals : by_size_) {
      for (const Signal signal : signals) {
        signal == kNever ? fused_.close_term() : fused_.signals.push_back(signal);
      }
      signals.clear();
    }
    gate.first_term = first_term;
    gate.term_count = fused_.term_total() - first_term;
    image_[id] = static_cast<GateId>(fused_.gates.size());
    fused_.gates.push_back(gate);
  }

  void add_term(std::span<const Signal> term, std::uint32_t shift) {
    if (term.size() == 1 && merged_[term[0].gate]) return sums_.push_back(shifted(term[0], shift));
    factors_.clear();
    for (const Signal factor : term) factors_.push_back(shifted(factor, shift));
    for (std::size_t i = 0; i < factors_.size(); ++i) {
      const Signal factor = factors_[i];
      if (!merged_[factor.gate]) continue;
      for (const Signal inner : old_.inputs(old_.gates[factor.gate])) {
        factors_.push_back(shifted(inner, factor.shift));
      }
    }
    std::erase_if(factors_, [&](Signal factor) { return merged_[factor.gate]; });
    std::ranges::sort(factors_, {}, [&](Signal s) { return std::pair(density_[s.gate], s); });
    factors_.erase(std::unique(factors_.begin(), factors_.end()), factors_.end());
    std::vector<Signal>& signals = by_size_[std::min(factors_.size(), by_size_.size()) - 1];
    for (const Signal factor : factors_) signals.push_back({image_[factor.gate], factor.shift});
    signals.push_back(kNever);
  }

  const Circuit& old_;
  const std::vector<double>& density_;
  std::vector<GateId> live_;
  std::vector<bool> merged_;
  std::vector<GateId> image_;
  Circuit fused_;
  std::vector<Signal> sums_, factors_;
  /// The gate's terms of one signal, of two and of more. `kNever` ends each.
  std::array<std::vector<Signal>, 3> by_size_;
};

}  // namespace

std::vector<double> densities(const Circuit& circuit, std::uint32_t usual_letters,
                              std::vector<double> known) {
  std::vector<double> density = std::move(known);
  const std::size_t first_new = density.size();
  if (first_new == 0) density.reserve(circuit.gates.size());
  for (const Gate& gate : std::span(circuit.gates).subspan(first_new)) {
    double none = 1;
    for (std::uint32_t i = 0; i < gate.term_count; ++i) {
      const std::span<const Signal> term = circuit.term(gate.first_term + i);
      double all = 1;
      for (const Signal input : term) all *= density[input.gate];
      none *=
          1 - (i < gate.xor_terms ? density[term[0].gate] + density[term[1].gate] - 2 * all : all);
    }
    if (gate.kind == Gate::Kind::Letters) {
      none = 1 - std::min(1.0, (gate.last_letter - gate.first_letter + 1.0) / usual_letters);
    }
    density.push_back(gate.kind == Gate::Kind::NegatedSum ? none : 1 - none);
  }
  return density;
}

Circuit fuse(const Circuit& circuit, const std::vector<double>& density, double rare) {
  return Fuser(circuit, density, rare).run();
}

}  // namespace gramatrix::strings::band
