#pragma once

#include <optional>
#include <vector>

#include "strings/band/circuit_builder.hpp"
#include "strings/band/pair_test.hpp"
#include "strings/band/program.hpp"

namespace gramatrix::strings::band {

/// Builds the signal of each node at each length, shortest first.
class LengthUnroller {
 public:
  /// `form` and `builder` must outlive it.
  LengthUnroller(const grammar::SpanForm& form, Target target, CircuitBuilder& builder);

  /// Goes on until every length up to `length` has its signals.
  void advance_to(std::uint32_t length, const Context& context);

  Signal at(std::uint32_t node, std::uint32_t length) const {
    const std::uint32_t index = length - form_.nodes[node].min_length;  // Wraps if too short.
    return index < rows_[node].signals.size() ? rows_[node].signals[index] : kNever;
  }

  /// Those so far at which the node is not constantly false.
  const std::vector<std::uint32_t>& lengths(std::uint32_t node) const {
    return rows_[node].lengths;
  }

 private:
  struct Row {
    std::vector<Signal> signals;  ///< From the node's least length up.
    std::vector<std::uint32_t> lengths;
  };

  void update_active();
  Signal signal_of(const grammar::SpanNode& node);
  Signal concat(std::uint32_t left, std::uint32_t right);
  Signal wrap(std::uint32_t pairing, Signal inner);
  Signal ends_pair(std::uint32_t pairing);
  Signal letter_set(std::uint32_t index);
  Signal any_of(std::span<const grammar::Letter> letters);
  Signal few_letters(std::uint8_t bits);

  const grammar::SpanForm& form_;
  std::uint32_t letter_count_;
  CircuitBuilder& builder_;
  std::uint32_t length_ = 0;
  std::vector<std::uint32_t> active_;   ///< The nodes whose range holds `length_`, in order.
  std::vector<std::uint32_t> waiting_;  ///< Those of greater lengths, the next one last.
  std::vector<Row> rows_;
  std::vector<std::optional<Signal>> letter_sets_;
  std::vector<std::optional<PairTest>> pair_tests_;  ///< By pairing.
  std::array<std::optional<Signal>, 1 << PairTest::kLetters> few_letters_;
  std::vector<Signal> factors_;
};

}  // namespace gramatrix::strings::band
