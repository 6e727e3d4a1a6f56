#include "notations/descriptors/rnamotif_score.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>

#include "notations/descriptors/energy_files.hpp"
#include "notations/descriptors/score_expressions.hpp"

namespace gramatrix::notations::descriptors {
namespace {

/// Compiles the rules and statements of a `score` section.
class ScoreReader {
 public:
  using Op = ScoreProgram::Op;

  ScoreReader(RnamotifTokens& tokens, RnamotifSyntax& syntax, const Descriptor& descriptor)
      : in_(tokens), out_(tokens, syntax, descriptor, program_) {}

  ScoreProgram run() && {
    do {
      rule();
    } while (!in_.token().empty());
    for (ScoreProgram::Code* code : {&program_.begin, &program_.main, &program_.end}) {
      code->push_back({.op = Op::Accept, .where = in_.here()});
    }
    return std::move(program_);
  }

 private:
  /// The jumps out of a loop that wait for their targets.
  struct Loop {
    std::vector<std::size_t> breaks;
    std::vector<std::size_t> continues;
  };

  void rule() {
    out_.write_to(in_.skip("BEGIN") ? program_.begin
                  : in_.skip("END") ? program_.end
                                    : program_.main);
    if (in_.token() == "{") return statement();
    const std::size_t past = unless(&ScoreReader::expression);
    if (in_.token() != "{") in_.fail_expected("'{'");
    statement();
    out_.land(past);
  }

  ScoreProgram::Register expression() { return out_.expression(); }

  ScoreProgram::Register parenthesised() {
    in_.expect("(");
    const ScoreProgram::Register value = out_.expression();
    in_.expect(")");
    return value;
  }

  /// Reads a condition, and returns the jump that is taken if it is false.
  std::size_t unless(ScoreProgram::Register (ScoreReader::*condition)()) {
    const Location where = in_.here();
    return out_.jump(Op::JumpUnless, (this->*condition)(), where);
  }

  std::size_t jump(const Location& where) {
    return out_.jump(Op::Jump, ScoreProgram::kAbsent, where);
  }

  void statement() {
    const ScoreExpressions::Level level(out_);
    const Location where = in_.here();
    if (in_.skip("{")) {
      while (!in_.skip("}")) statement();
    } else if (in_.skip("if")) {
      if_statement(where);
    } else if (in_.skip("while")) {
      while_statement(where);
    } else if (in_.skip("for")) {
      for_statement(where);
    } else {
      simple_statement(where);
      in_.expect(";");
    }
  }

  void simple_statement(const Location& where) {
    if (in_.token() == "ACCEPT" || in_.token() == "REJECT") {
      out_.code().push_back(
          {.op = in_.take() == "ACCEPT" ? Op::Accept : Op::Reject, .where = where});
    } else if (in_.token() == "HOLD" || in_.token() == "RELEASE") {
      const Op op = in_.take() == "HOLD" ? Op::Hold : Op::Release;
      if (op == Op::Hold && &out_.code() != &program_.main) {
        fail(where, "BEGIN and END have no hit to hold");
      }
      out_.code().push_back({.op = op, .result = holder(), .where = where});
    } else if (in_.skip("break")) {
      enclosing_loop(where).breaks.push_back(jump(where));
    } else if (in_.skip("continue")) {
      enclosing_loop(where).continues.push_back(jump(where));
    } else if (in_.token() != ";") {
      out_.effect();
    }
  }

  /// An `else if` is read in a loop, so that a long chain of them does not nest.
  void if_statement(const Location& where) {
    std::vector<std::size_t> exits;
    while (true) {
      const std::size_t past = unless(&ScoreReader::parenthesised);
      statement();
      const bool has_else = in_.skip("else");
      if (has_else) exits.push_back(jump(where));
      out_.land(past);
      if (has_else && in_.skip("if")) continue;
      if (has_else) statement();
      break;
    }
    for (const std::size_t exit : exits) out_.land(exit);
  }

  void while_statement(const Location& where) {
    const std::size_t top = out_.code().size();
    loops_.push_back({.breaks = {unless(&ScoreReader::parenthesised)}});
    body();
    close_loop(top, where);
  }

  void for_statement(const Location& where) {
    in_.expect("(");
    if (in_.token() != ";") out_.effect();
    in_.expect(";");
    const std::size_t top = out_.code().size();
    loops_.emplace_back();
    if (in_.token() != ";") loops_.back().breaks.push_back(unless(&ScoreReader::expression));
    in_.expect(";");
    // The step is written before the body and runs after it.
    ScoreProgram::Code& code = out_.code();
    ScoreProgram::Code step;
    out_.write_to(step);
    if (in_.token() != ")") out_.effect();
    in_.expect(")");
    out_.write_to(code);
    body();
    const auto shift = static_cast<std::uint32_t>(code.size());
    for (ScoreProgram::Instruction& instruction : step) {
      if (instruction.op == Op::JumpIf || instruction.op == Op::JumpUnless) {
        instruction.result += shift;
      }
      code.push_back(std::move(instruction));
    }
    close_loop(top, where);
  }

  void body() {
    statement();
    for (const std::size_t next : loops_.back().continues) out_.land(next);
  }

  void close_loop(std::size_t top, const Location& where) {
    const std::size_t back = jump(where);
    out_.code()[back].result = static_cast<std::uint32_t>(top);
    for (const std::size_t exit : loops_.back().breaks) out_.land(exit);
    loops_.pop_back();
  }

  /// `break 2` leaves two loops.
  Loop& enclosing_loop(const Location& where) {
    std::size_t level = 1;
    if (in_.at_number()) {
      const std::string text = in_.take();
      if (std::from_chars(text.data(), text.data() + text.size(), level).ec != std::errc())
        level = 0;
    }
    if (level == 0 || level > loops_.size()) fail(where, "there is no such loop around this");
    return loops_[loops_.size() - level];
  }

  std::uint32_t holder() {
    if (!in_.at_name()) in_.fail_expected("a name");
    const std::string name = in_.take();
    std::vector<std::string>& holders = program_.holders;
    if (std::ranges::count(holders, name) == 0) holders.push_back(name);
    return static_cast<std::uint32_t>(std::ranges::find(holders, name) - holders.begin());
  }

  RnamotifTokens& in_;
  ScoreProgram program_;
  ScoreExpressions out_;
  std::vector<Loop> loops_;
};

/// The tables for `op`, if the program has it.
std::optional<EnergyTables> tables_for(ScoreProgram::Op op, const ScoreProgram& program,
                                       const RnamotifSyntax& syntax, const FileFinder& find_file) {
  const auto call = std::ranges::find(program.main, op, &ScoreProgram::Instruction::op);
  if (call == program.main.end()) return std::nullopt;
  std::string folder = syntax.variables.at("efn_datadir").text();
  if (const char* named = std::getenv("EFNDATA"); named != nullptr && folder.empty())
    folder = named;
  if (folder.empty()) {
    fail(call->where, "this needs energy tables; set EFNDATA to RNAMotif's folder 'efndata'");
  }
  return read_energy_tables(op == ScoreProgram::Op::CoaxialEnergy, [&](std::string_view name) {
    return find_for_rnamotif(fmt::format("{}/{}", folder, name), call->where, find_file);
  });
}

}  // namespace

ScoreProgram read_score_section(RnamotifTokens& tokens, RnamotifSyntax& syntax,
                                const Descriptor& descriptor, const FileFinder& find_file) {
  ScoreProgram program = ScoreReader(tokens, syntax, descriptor).run();
  program.energies = tables_for(ScoreProgram::Op::Energy, program, syntax, find_file);
  program.coaxial_energies =
      tables_for(ScoreProgram::Op::CoaxialEnergy, program, syntax, find_file);
  program.standard_pairs = syntax.variables.at("efn_usestdbp").number() != 0;
  return program;
}

}  // namespace gramatrix::notations::descriptors
