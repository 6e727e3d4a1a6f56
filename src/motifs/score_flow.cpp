#include "motifs/score_flow.hpp"

#include <algorithm>
#include <bit>
#include <bitset>
#include <map>
#include <vector>

namespace gramatrix::motifs {
namespace {

using FlowOp = ScoreProgram::Op;
using FlowRegister = ScoreProgram::Register;

/// A program that sets more variables is taken to depend on the order.
constexpr std::size_t kMostVariables = 256;
using VariableSet = std::bitset<kMostVariables>;

std::vector<FlowRegister> operands_of(const ScoreProgram::Instruction& instruction) {
  if (!instruction.list.empty()) return instruction.list;
  if (instruction.op == FlowOp::Accept) return {ScoreProgram::kScore};
  return {instruction.a, instruction.b, instruction.c};
}

/// For each instruction, the `variables` that some way to it has not set.
std::vector<VariableSet> unset_variables(const ScoreProgram::Code& code,
                                         const std::map<FlowRegister, std::size_t>& variables) {
  std::vector<VariableSet> unset(code.size());
  unset[0].set();
  for (std::vector<std::size_t> pending = {0}; !pending.empty();) {
    const std::size_t at = pending.back();
    pending.pop_back();
    const FlowOp op = code[at].op;
    VariableSet after = unset[at];
    if (op == FlowOp::Assign) after.reset(variables.at(code[at].result));
    const auto reach = [&](std::size_t next) {
      if ((after & ~unset[next]).any()) pending.push_back(next);
      unset[next] |= after;
    };
    if (op == FlowOp::Jump || op == FlowOp::JumpIf || op == FlowOp::JumpUnless)
      reach(code[at].result);
    if (op != FlowOp::Jump && op != FlowOp::Accept && op != FlowOp::Reject) reach(at + 1);
  }
  return unset;
}

unsigned bit_of(ScoreValue::Type type) {
  return type == ScoreValue::Type::Unset ? 0 : 1U << static_cast<unsigned>(type);
}

/// The types that an instruction may give, as bits, from those of the registers.
unsigned types_of(const ScoreProgram::Instruction& instruction, std::span<const unsigned> types) {
  switch (instruction.op) {
    case FlowOp::Assign:
    case FlowOp::Add:
    case FlowOp::Subtract:
    case FlowOp::Multiply:
    case FlowOp::Divide:
    case FlowOp::Negate:
      return types[instruction.a];
    case FlowOp::Bits:
    case FlowOp::Energy:
    case FlowOp::CoaxialEnergy:
      return bit_of(ScoreValue::Type::Real);
    case FlowOp::ElementText:
    case FlowOp::Substring:
    case FlowOp::Format:
      return bit_of(ScoreValue::Type::Text);
    default:
      return bit_of(ScoreValue::Type::Integer);
  }
}

}  // namespace

bool depends_on_order(const ScoreProgram& program, std::span<const ScoreValue> values) {
  const ScoreProgram::Code& code = program.main;
  std::map<FlowRegister, std::size_t> variables;
  for (const ScoreProgram::Instruction& instruction : code) {
    if (instruction.op == FlowOp::Assign) variables.emplace(instruction.result, variables.size());
  }
  if (!program.holders.empty() || variables.size() > kMostVariables) return true;
  const std::vector<VariableSet> unset = unset_variables(code, variables);
  std::vector<unsigned> types;
  for (const ScoreValue& value : values) types.push_back(bit_of(value.type));
  // One pass is enough: each register that is read has been set earlier in the text, and a second
  // type for a variable ends the search.
  for (std::size_t at = 0; at < code.size(); ++at) {
    const ScoreProgram::Instruction& instruction = code[at];
    const auto may_be_unset = [&](FlowRegister variable) {
      return variables.contains(variable) && unset[at][variables.at(variable)];
    };
    if (std::ranges::any_of(operands_of(instruction), may_be_unset)) return true;
    if (instruction.op >= FlowOp::Jump) continue;
    const FlowRegister result = instruction.result;
    const bool keeps_type =
        instruction.op == FlowOp::Assign &&
        (!may_be_unset(result) || values[result].type != ScoreValue::Type::Unset);
    if (!keeps_type) types[result] |= types_of(instruction, types);
    if (std::popcount(types[result]) > 1) return true;
  }
  return false;
}

bool is_energy_score(const ScoreProgram& program) {
  std::vector<bool> is_energy(program.values.size());
  for (const ScoreProgram::Instruction& now : program.main) {
    const bool keeps_a =
        now.op == FlowOp::Assign || now.op == FlowOp::Add || now.op == FlowOp::Subtract;
    if (now.op == FlowOp::Energy || now.op == FlowOp::CoaxialEnergy ||
        (keeps_a && is_energy[now.a]) || (now.op == FlowOp::Add && is_energy[now.b]) ||
        (now.op == FlowOp::Format && now.list.size() > 1 && is_energy[now.list[1]])) {
      is_energy[now.result] = true;
    }
  }
  return is_energy[ScoreProgram::kScore];
}

bool reads_record_length(const ScoreProgram& program) {
  return std::ranges::any_of(program.main, [](const ScoreProgram::Instruction& instruction) {
    return instruction.op == FlowOp::Location ||
           std::ranges::count(operands_of(instruction), ScoreProgram::kRecordLength) != 0;
  });
}

}  // namespace gramatrix::motifs
