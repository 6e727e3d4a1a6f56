#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <vector>

#include "forests/deterministic/bnf.hpp"
#include "forests/letter_bits.hpp"

namespace gramatrix::forests {

enum class LrMethod { Lr0, Slr, Lalr, Canonical };

struct LrItem {
  std::uint32_t production;
  std::uint32_t dot;

  auto operator<=>(const LrItem&) const = default;
};

/// Shifts are by letter, not by terminal, so terminals that overlap advance together.
struct LrState {
  std::map<LrItem, LetterBits> kernel;             ///< With the lookaheads of LALR(1) or CLR(1).
  std::map<std::uint32_t, std::uint32_t> shifts;   ///< Letter to state.
  std::map<std::uint32_t, std::uint32_t> gotos;    ///< Nonterminal to state.
  std::map<std::uint32_t, LetterBits> reductions;  ///< Production to lookaheads.
};

/// A cell of the table with more than one action.
struct LrConflict {
  std::uint32_t state;
  std::uint32_t letter;
  bool shifts;
  std::vector<std::uint32_t> reductions;
};

/// State 0 is the initial one, and shifting the end of the input accepts.
struct LrTable {
  /// The added production that derives the start and then the end of the input.
  static constexpr std::uint32_t kAccept = kNone;

  LrMethod method;
  std::vector<LrState> states;
  std::vector<LrConflict> conflicts;
};

/// Gives up, and returns nothing, after about `effort` steps.
std::optional<LrTable> lr_table(const Bnf& bnf, LrMethod method, const Context& context,
                                std::uint64_t effort = std::numeric_limits<std::uint64_t>::max());

}  // namespace gramatrix::forests
