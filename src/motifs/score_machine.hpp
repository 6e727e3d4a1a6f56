#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "motifs/energy.hpp"
#include "motifs/motif.hpp"
#include "support/context.hpp"

namespace gramatrix::motifs {

using grammar::ScoreProgram;

/// The content of a register.
struct ScoreValue {
  enum class Type : std::uint8_t { Unset, Integer, Real, Text };
  Type type = Type::Unset;
  std::int32_t integer = 0;
  double real = 0;
  std::string_view text;

  /// A text counts as the number that it starts with. Without one, and unset, it is 0.
  double number() const;
};

/// Where in the input the stretch of a placement is.
struct Whereabouts {
  std::string_view record;
  bool reverse = false;
  /// Position 0 of the stretch, on the forward strand of the record.
  std::int64_t origin = 0;
  /// Needed only if `reads_record_length`.
  std::int64_t record_length = 0;

  /// RNAMotif's position of the letter at `position`: from 1, on the forward strand.
  std::int64_t of_letter(int position) const {
    return reverse ? origin - position : origin + position + 1;
  }
};

/// Runs the score program of a motif on placements. It belongs to one thread. A fault of the
/// program, such as a bad index or an endless loop, is an InputError with its line.
class ScoreMachine {
 public:
  struct Verdict {
    ScoreProgram::Op op;  ///< Accept, Reject or Hold.
    std::uint32_t holder = 0;
  };

  /// Carries out a RELEASE. `is_end` tells whether it is in END.
  using Release = std::function<void(const ScoreProgram::Instruction& release, bool is_end)>;

  /// Runs BEGIN. Without `release`, RELEASE does nothing.
  ScoreMachine(const Motif& motif, const Context& context, Release release = {});

  Verdict run(const Placement& placement, const Whereabouts& whereabouts);
  /// Runs END.
  void finish();

  const ScoreValue& score() const { return values_[ScoreProgram::kScore]; }
  /// By register.
  const std::vector<ScoreValue>& values() const { return values_; }

 private:
  using Instruction = ScoreProgram::Instruction;
  using Op = ScoreProgram::Op;
  using Register = ScoreProgram::Register;

  static constexpr std::size_t kLettersPerWork = 64;

  Verdict execute(const ScoreProgram::Code& code);
  void count_turn(const Instruction& now);

  const ScoreValue& value(const Instruction& now, Register from) const {
    if (values_[from].type == ScoreValue::Type::Unset) fail_type(now, from, "");
    return values_[from];
  }
  std::int32_t integer(const Instruction& now, Register from) const {
    if (values_[from].type != ScoreValue::Type::Integer) fail_type(now, from, "a whole number");
    return values_[from].integer;
  }
  std::string_view text(const Instruction& now, Register from) {
    if (values_[from].type != ScoreValue::Type::Text) fail_type(now, from, "a string");
    work_ += values_[from].text.size() / kLettersPerWork;
    return values_[from].text;
  }
  [[noreturn, gnu::noinline]] void fail_type(const Instruction& now, Register from,
                                             std::string_view wanted) const;

  /// Integers wrap round at 32 bits, as in RNAMotif.
  void set_integer(Register to, std::int64_t integer) {
    values_[to].type = ScoreValue::Type::Integer;
    values_[to].integer = static_cast<std::int32_t>(integer);
  }
  void set_real(Register to, double real) {
    values_[to].type = ScoreValue::Type::Real;
    values_[to].real = real;
  }
  void set_view(Register to, std::string_view text) {
    values_[to].type = ScoreValue::Type::Text;
    values_[to].text = text;
  }
  /// Makes `to` show what has been written to its own storage.
  void set_stored(const Instruction& now, Register to);

  void assign(const Instruction& now);
  [[gnu::noinline]] void assign_other(const Instruction& now);
  [[gnu::noinline]] void negate(const Instruction& now);
  /// Also runs an assignment that follows, and returns the instruction after.
  template <Op kOp>
  const Instruction* arithmetic(const Instruction& now);
  [[gnu::noinline]] void mixed_arithmetic(const Instruction& now);
  template <typename Compare>
  bool compare(const Instruction& now, Compare holds);
  bool is_true(const Instruction& now) const;

  // In score_functions.cpp.
  void element_text(const Instruction& now);
  void substring(const Instruction& now);
  [[gnu::noinline]] void call(const Instruction& now);
  void format(const Instruction& now);
  grammar::StrandPattern& pattern(const Instruction& now);
  int text_mismatches(const Instruction& now);
  bool is_in_set(const Instruction& now);
  std::size_t find_element(const Instruction& now) const;
  void require_placement(const Instruction& now) const;
  Range element(const Instruction& now, Register index) const;
  Range part(const Instruction& now, Range whole, Register position, Register length) const;
  bool is_paired(const Instruction& now) const;
  Range stretch(const Instruction& now) const;
  double bits(const Instruction& now) const;
  double energy(const Instruction& now);
  void add_pairs(std::uint32_t helix, Range stretch);

  const Motif& motif_;
  const Descriptor& descriptor_;
  const ScoreProgram& program_;
  const Context& context_;
  Release release_;

  std::vector<ScoreValue> values_;
  std::vector<std::string> storage_;  ///< By register: a text that is no view of another.
  Reservation storage_memory_;
  const Placement* placement_ = nullptr;  ///< Null in BEGIN and END.
  const Whereabouts* whereabouts_ = nullptr;
  std::uint64_t work_ = 0;  ///< In the current run: turns of loops, and blocks of text read.
  std::uint32_t turns_ = 0;

  std::vector<TupleSet> tuple_sets_;
  std::map<std::string, grammar::StrandPattern, std::less<>> patterns_;
  std::optional<FoldingEnergy> energy_;
  std::optional<FoldingEnergy> coaxial_energy_;
  std::vector<int> partner_;
};

}  // namespace gramatrix::motifs
