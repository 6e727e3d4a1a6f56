#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "grammar/energy_tables.hpp"
#include "grammar/source.hpp"

namespace gramatrix::grammar {

/// Bases that may stand together: two for a pair, or three or four. Each is as `bases_of` gives it.
using BaseTuples = std::vector<std::vector<unsigned>>;

/// The `score` section of a descriptor, as code for a register machine. Variables, constants and
/// the result of each operation all have a register, so there is no stack.
struct ScoreProgram {
  using Register = std::uint32_t;
  using Value = std::variant<std::monostate, std::int32_t, double, std::string>;

  /// The first registers. The machine sets those from kName on for each placement.
  enum Fixed : Register {
    kAbsent,  ///< -1, for a position or length that is left out.
    kScore,
    kName,
    kComplement,
    kPosition,
    kLength,
    kRecordLength,
    kFixedCount,
  };

  /// `result` is a register unless noted, and so are the operands. An element is its index, from
  /// 0, in `Descriptor::listed`.
  enum class Op : std::uint8_t {
    Assign,  ///< A variable keeps the type of its first value.
    Add,     ///< Arithmetic has the type of its left operand.
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    Not,
    Truth,  ///< 0 or 1.
    Equal,
    Unequal,
    Less,
    LessOrEqual,
    Matches,        ///< A text and a pattern.
    In,             ///< `list` holds texts; `a` is an index into `tuple_sets`.
    FindElement,    ///< The name of a type; a number or a tag.
    ElementText,    ///< An element, a position and a length.
    ElementLength,  ///< An element.
    Location,
    Mispairs,
    Mismatches,
    Paired,          ///< An element, a position and a length.
    Bits,            ///< `list` holds an element and a position, twice.
    Energy,          ///< Likewise: `efn`,
    CoaxialEnergy,   ///< and `efn2`.
    Length,          ///< A text.
    Substring,       ///< A text, a position and a length.
    TextMismatches,  ///< A text and a pattern.
    Format,          ///< `list` holds a format and its arguments.
    Jump,            ///< No result from here on. For these three, `result` is the next instruction.
    JumpIf,
    JumpUnless,
    Release,  ///< For these two, `result` is an index into `holders`.
    Hold,
    Accept,
    Reject,
  };

  struct Instruction {
    Op op = Op::Accept;
    std::uint32_t result = 0;
    Register a = kAbsent;
    Register b = kAbsent;
    Register c = kAbsent;
    std::vector<Register> list;
    Location where;
  };

  /// Each ends with Accept.
  using Code = std::vector<Instruction>;

  Code begin;
  Code main;
  Code end;
  std::vector<Value> values;         ///< By register, at the start.
  std::vector<std::string> names;    ///< By register; empty unless it is a variable.
  std::vector<std::string> holders;  ///< The variables of HOLD and RELEASE.
  std::vector<BaseTuples> tuple_sets;

  std::optional<EnergyTables> energies;          ///< If it calls `efn`.
  std::optional<EnergyTables> coaxial_energies;  ///< If it calls `efn2`.
  /// Whether those take Watson-Crick and G-U pairs, and not the pairs of each helix.
  bool standard_pairs = true;
};

}  // namespace gramatrix::grammar
