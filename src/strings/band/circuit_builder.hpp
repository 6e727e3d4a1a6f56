#pragma once

#include <map>
#include <span>
#include <vector>

#include "strings/band/circuit.hpp"
#include "support/hash_index.hpp"

namespace gramatrix::strings::band {

/// Builds a circuit, folding constants and sharing gates that differ only by a shift.
class CircuitBuilder {
 public:
  Signal letters(grammar::Letter first, grammar::Letter last);

  /// Adds the AND of `factors` to the sum that `close_sum` will end.
  void add_term(std::span<const Signal> factors);
  void add_term(std::initializer_list<Signal> factors) { add_term(std::span(factors)); }
  Signal close_sum(bool negated = false);

  /// A negated sum of terms of two signals, none of them constant. The first `xor_terms` are XORs.
  Signal none_of(std::span<const Signal> signals, std::uint8_t xor_terms);

  /// As far as it is built. It has no outputs until they are set.
  const Circuit& circuit() const { return circuit_; }
  void set_outputs(std::vector<Output> outputs) { circuit_.outputs = std::move(outputs); }
  Circuit finish() && { return std::move(circuit_); }

 private:
  using Term = std::span<const Signal>;

  std::vector<Term> distinct_terms() const;
  Signal add_gate(const std::vector<Term>& terms, bool negated, std::uint8_t xor_terms = 0);
  bool same(const Gate& a, const Gate& b) const;

  Circuit circuit_;
  HashIndex by_hash_;
  std::map<std::pair<grammar::Letter, grammar::Letter>, GateId> by_letters_;

  std::vector<Signal> open_signals_;
  std::vector<std::size_t> open_term_ends_;
  bool open_sum_is_true_ = false;
};

}  // namespace gramatrix::strings::band
