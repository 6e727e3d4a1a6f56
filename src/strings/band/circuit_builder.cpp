#include "strings/band/circuit_builder.hpp"

#include <algorithm>

#include "support/hash.hpp"

namespace gramatrix::strings::band {

Signal CircuitBuilder::letters(grammar::Letter first, grammar::Letter last) {
  const auto [entry, added] =
      by_letters_.try_emplace({first, last}, static_cast<GateId>(circuit_.gates.size()));
  if (added) circuit_.gates.push_back({Gate::Kind::Letters, 0, first, last});
  return {entry->second};
}

void CircuitBuilder::add_term(std::span<const Signal> factors) {
  if (std::ranges::find(factors, kNever) != factors.end()) return;
  const auto start = static_cast<std::ptrdiff_t>(open_signals_.size());
  for (const Signal factor : factors) {
    if (factor != kAlways) open_signals_.push_back(factor);
  }
  const auto term = open_signals_.begin() + start;
  if (term == open_signals_.end()) open_sum_is_true_ = true;
  std::sort(term, open_signals_.end());
  open_signals_.erase(std::unique(term, open_signals_.end()), open_signals_.end());
  open_term_ends_.push_back(open_signals_.size());
}

std::vector<CircuitBuilder::Term> CircuitBuilder::distinct_terms() const {
  std::vector<Term> terms;
  terms.reserve(open_term_ends_.size());
  std::size_t start = 0;
  for (const std::size_t end : open_term_ends_) {
    terms.emplace_back(&open_signals_[start], end - start);
    start = end;
  }
  std::ranges::sort(terms,
                    [](Term a, Term b) { return std::ranges::lexicographical_compare(a, b); });
  const auto equal = [](Term a, Term b) { return std::ranges::equal(a, b); };
  terms.erase(std::unique(terms.begin(), terms.end(), equal), terms.end());
  return terms;
}

Signal CircuitBuilder::close_sum(bool negated) {
  Signal result;
  if (open_sum_is_true_ || open_term_ends_.empty()) {
    result = open_sum_is_true_ != negated ? kAlways : kNever;
  } else if (open_signals_.size() == 1 && !negated) {
    result = open_signals_[0];
  } else {
    result = add_gate(distinct_terms(), negated);
  }
  open_signals_.clear();
  open_term_ends_.clear();
  open_sum_is_true_ = false;
  return result;
}

Signal CircuitBuilder::none_of(std::span<const Signal> signals, std::uint8_t xor_terms) {
  std::vector<Term> terms;
  terms.reserve(signals.size() / 2);
  for (std::size_t i = 0; i < signals.size(); i += 2) terms.push_back(signals.subspan(i, 2));
  return add_gate(terms, true, xor_terms);
}

Signal CircuitBuilder::add_gate(const std::vector<Term>& terms, bool negated,
                                std::uint8_t xor_terms) {
  if (terms.size() == 1 && terms[0].size() == 1 && !negated) return terms[0][0];
  std::uint32_t common = terms[0][0].shift;
  for (const Term term : terms) {
    for (const Signal signal : term) common = std::min(common, signal.shift);
  }
  const Gate gate{.kind = negated ? Gate::Kind::NegatedSum : Gate::Kind::Sum,
                  .xor_terms = xor_terms,
                  .first_term = circuit_.term_total(),
                  .term_count = static_cast<std::uint32_t>(terms.size())};
  std::uint64_t hash = 0;
  for (const Term term : terms) {
    for (const Signal signal : term) {
      circuit_.signals.push_back({signal.gate, signal.shift - common});
      hash = hash_mix(hash, std::uint64_t{signal.gate} << 32 | (signal.shift - common));
    }
    circuit_.close_term();
  }
  if (const auto known =
          by_hash_.find(hash, [&](GateId id) { return same(circuit_.gates[id], gate); })) {
    circuit_.term_starts.resize(gate.first_term + 1);
    circuit_.signals.resize(circuit_.term_starts.back());
    return {*known, common};
  }
  const auto id = static_cast<GateId>(circuit_.gates.size());
  circuit_.gates.push_back(gate);
  by_hash_.add(hash, id);
  return {id, common};
}

bool CircuitBuilder::same(const Gate& a, const Gate& b) const {
  if (a.kind != b.kind || a.xor_terms != b.xor_terms || a.term_count != b.term_count) return false;
  for (std::uint32_t i = 0; i < a.term_count; ++i) {
    if (!std::ranges::equal(circuit_.term(a.first_term + i), circuit_.term(b.first_term + i)))
      return false;
  }
  return true;
}

}  // namespace gramatrix::strings::band
