#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "grammar/descriptor.hpp"
#include "notations/descriptors/rnamotif_syntax.hpp"

namespace gramatrix::notations::descriptors {

/// Compiles the expressions and assignments of a `score` section as it reads them. Each function
/// that reads one appends its instructions, and returns the register that then holds its value.
class ScoreExpressions {
 public:
  using Op = ScoreProgram::Op;
  using Register = ScoreProgram::Register;

  ScoreExpressions(RnamotifTokens& tokens, RnamotifSyntax& syntax, const Descriptor& descriptor,
                   ScoreProgram& program);

  /// Where instructions go from now on.
  void write_to(ScoreProgram::Code& code) { code_ = &code; }
  ScoreProgram::Code& code() { return *code_; }

  Register expression();
  /// An assignment, or an expression whose value is not used.
  void effect();

  /// Appends a jump and returns its index, for `land`.
  std::size_t jump(Op op, Register condition, const Location& where);
  /// Makes a jump lead to the next instruction.
  void land(std::size_t jump);

  /// Counts a level of nesting while it lives.
  class Level {
   public:
    explicit Level(ScoreExpressions& owner);
    Level(const Level&) = delete;
    ~Level() { --depth_; }

   private:
    std::uint32_t& depth_;
  };

 private:
  /// `h5[1, 2, 3]` or `h5(index=1, pos=2, len=3)`.
  struct Reference {
    Register element = ScoreProgram::kAbsent;
    Register position = ScoreProgram::kAbsent;
    Register length = ScoreProgram::kAbsent;
  };

  Register add_register(ScoreProgram::Value value = {}, const std::string& name = "");
  Register variable(const std::string& name, const Location& where);
  Register emit(ScoreProgram::Instruction instruction);
  Register emit(Op op, const Location& where, Register a, Register b = ScoreProgram::kAbsent,
                Register c = ScoreProgram::kAbsent);
  void assign(Register target, Register value, const Location& where);

  Register assignment();
  Register both();
  Register short_circuit(std::string_view sign, Op leave, Register (ScoreExpressions::*operand)());
  Register comparison();
  Register pairing(Register first);
  Register sum();
  Register product();
  Register factor();
  Register primary();
  Register number();
  Register stepped(Register target, std::string_view sign, const Location& where);
  Register call(const std::string& name, const Location& where);
  Register call_on_elements(Op op, const Location& where);
  Register call_on_values(const std::string& name, const Location& where);

  Reference reference();
  Register find_element(const std::string& type, Register key, const Location& where);
  Register part_of(const Reference& reference);
  Reference reference_by_keywords(const std::string& type, const Location& where);

  RnamotifTokens& in_;
  RnamotifSyntax& syntax_;
  const Descriptor& descriptor_;
  ScoreProgram& program_;
  ScoreProgram::Code* code_;
  std::map<std::string, Register> variables_;
  std::set<Register> read_only_;
  std::optional<Register> open_element_;  ///< The one whose length `$` is.
  Location statement_;                    ///< Where the last `effect` starts.
  std::uint32_t depth_ = 0;
};

}  // namespace gramatrix::notations::descriptors
