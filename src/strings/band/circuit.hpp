#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "grammar/letters.hpp"

/// The `band` engine keeps, for each node of the span form and each length, one bit for each start
/// position. That makes the grammar a circuit over bit vectors, which runs on block after block.
namespace gramatrix::strings::band {

using GateId = std::uint32_t;

/// At position p, the value of a gate at p + `shift`.
struct Signal {
  GateId gate = 0;
  std::uint32_t shift = 0;

  auto operator<=>(const Signal&) const = default;
};

/// The first two gates of every circuit. A constant signal has no shift.
inline constexpr Signal kNever{0};
inline constexpr Signal kAlways{1};

constexpr Signal shifted(Signal signal, std::uint32_t by) {
  return signal.gate <= kAlways.gate ? signal : Signal{signal.gate, signal.shift + by};
}

/// A test of the letter at a position, or an OR of terms, each an AND of signals.
struct Gate {
  enum class Kind : std::uint8_t { Letters, Sum, NegatedSum };
  Kind kind = Kind::Sum;
  std::uint8_t xor_terms = 0;  ///< So many first terms of a negated sum are XORs of two signals.
  grammar::Letter first_letter = 0;
  grammar::Letter last_letter = 0;
  std::uint32_t first_term = 0;
  std::uint32_t term_count = 0;
};

/// The spans of one length that one root of the span form derives.
struct Output {
  Signal signal;
  std::uint32_t length;
  std::uint32_t root;
};

/// Gates come after the gates that they read.
struct Circuit {
  std::vector<Gate> gates = {{.kind = Gate::Kind::Sum}, {.kind = Gate::Kind::NegatedSum}};
  std::vector<std::uint32_t> term_starts = {0};  ///< Into `signals`, with one more at the end.
  std::vector<Signal> signals;
  std::vector<Output> outputs;  ///< By length, then root.

  std::span<const Signal> term(std::uint32_t index) const {
    return {signals.data() + term_starts[index], signals.data() + term_starts[index + 1]};
  }

  std::span<const Signal> inputs(const Gate& gate) const {
    return {signals.data() + term_starts[gate.first_term],
            signals.data() + term_starts[gate.first_term + gate.term_count]};
  }

  std::uint32_t term_total() const { return static_cast<std::uint32_t>(term_starts.size() - 1); }

  /// Ends the term whose signals have just been appended.
  void close_term() { term_starts.push_back(static_cast<std::uint32_t>(signals.size())); }
};

}  // namespace gramatrix::strings::band
