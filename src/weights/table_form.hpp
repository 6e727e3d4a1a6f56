#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "derive/binary_form.hpp"
#include "support/groups.hpp"

/// Dense tables of costs: every part over every span of a text, by matrix products.
namespace gramatrix::weights {

/// A table. The parts of the binary form come first, under their own numbers.
using Symbol = std::uint32_t;

/// `head` gets `cost` times `first`, and times `second` after it unless that is kNone.
struct TableRule {
  Symbol head;
  Symbol first;
  Symbol second;
  double cost;
};

/// A binary form in one weight, for spans that have letters. What is empty has become a factor of
/// the rules, and cycles are solved, so one pass over `rules` completes a span.
struct TableForm {
  struct Seed {
    Symbol symbol;
    double cost;
  };

  /// How much of each tile a later product reads.
  enum class Kept : std::uint8_t { Nothing, FirstRow, All };

  bool is_inside;
  /// The products, by head, and then the rules within a span, in the order in which they must run.
  std::vector<TableRule> rules;
  std::size_t products;
  std::size_t long_products;  ///< Those in which both factors can be longer than a tile.
  std::vector<Kept> kept;     ///< By symbol.
  Groups<Seed> seeds;         ///< By letter: what derives just that letter, before the rules run.

  std::uint32_t symbols() const { return static_cast<std::uint32_t>(kept.size()); }
};

/// For a context-free `form`, whose budgets it ignores. Nothing if some cycle diverges.
template <typename Weight>
std::optional<TableForm> to_table_form(const derive::BinaryForm& form, const Context& context);

}  // namespace gramatrix::weights
