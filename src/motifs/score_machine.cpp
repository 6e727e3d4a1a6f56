#include "motifs/score_machine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "support/text.hpp"

namespace gramatrix::motifs {
namespace {

using ValueType = ScoreValue::Type;

/// About a fifth of a second, for one placement.
constexpr std::uint64_t kMostWork = 10'000'000;
constexpr std::uint32_t kTurnsPerPoll = 1 << 16;
constexpr std::size_t kLongestText = 1 << 20;

bool is_number(const ScoreValue& value) {
  return value.type == ValueType::Integer || value.type == ValueType::Real;
}

/// Towards zero, and within the range of an integer.
std::int32_t truncated(double real) {
  using Limits = std::numeric_limits<std::int32_t>;
  return std::isnan(real)
             ? 0
             : static_cast<std::int32_t>(std::clamp<double>(real, Limits::min(), Limits::max()));
}

/// As `a.compare(b)`. Most texts differ within a few letters, sooner than a call would pay.
inline int order_of(std::string_view a, std::string_view b) {
  const auto [in_a, in_b] = std::ranges::mismatch(a, b);
  if (in_a == a.end() || in_b == b.end()) return (in_a != a.end()) - (in_b != b.end());
  return static_cast<unsigned char>(*in_a) - static_cast<unsigned char>(*in_b);
}

/// The instruction to run after a comparison, past the jumps that test it. Those all lead forwards,
/// and taking them here spares their dispatch.
inline const ScoreProgram::Instruction* past_jumps(const ScoreProgram::Code& code,
                                                   const ScoreProgram::Instruction& comparison,
                                                   bool holds) {
  using enum ScoreProgram::Op;
  const ScoreProgram::Instruction* next = &comparison + 1;
  while ((next->op == JumpUnless || next->op == JumpIf) && next->a == comparison.result) {
    next = (next->op == JumpIf) == holds ? &code[next->result] : next + 1;
  }
  return next;
}

}  // namespace

double ScoreValue::number() const {
  if (type != Type::Text) return type == Type::Integer ? integer : type == Type::Real ? real : 0;
  const std::string_view digits = trim(text);
  double value = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

ScoreMachine::ScoreMachine(const Motif& motif, const Context& context, Release release)
    : motif_(motif),
      descriptor_(motif.descriptor()),
      program_(*descriptor_.score),
      context_(context),
      release_(std::move(release)),
      values_(program_.values.size()),
      storage_(values_.size()),
      storage_memory_(context, "the strings of a score section"),
      tuple_sets_(program_.tuple_sets.begin(), program_.tuple_sets.end()) {
  for (Register to = 0; to < values_.size(); ++to) {
    const ScoreProgram::Value& value = program_.values[to];
    if (const auto* integer = std::get_if<std::int32_t>(&value)) set_integer(to, *integer);
    if (const auto* real = std::get_if<double>(&value)) set_real(to, *real);
    if (const auto* text = std::get_if<std::string>(&value)) set_view(to, *text);
  }
  if (program_.energies) energy_.emplace(*program_.energies, false);
  if (program_.coaxial_energies) coaxial_energy_.emplace(*program_.coaxial_energies, true);
  execute(program_.begin);
}

ScoreMachine::Verdict ScoreMachine::run(const Placement& placement,
                                        const Whereabouts& whereabouts) {
  placement_ = &placement;
  whereabouts_ = &whereabouts;
  set_view(ScoreProgram::kName, whereabouts.record);
  set_integer(ScoreProgram::kComplement, whereabouts.reverse ? 1 : 0);
  set_integer(ScoreProgram::kPosition, whereabouts.of_letter(placement.at.front()));
  set_integer(ScoreProgram::kLength, placement.at.back() - placement.at.front());
  set_integer(ScoreProgram::kRecordLength, whereabouts.record_length);
  return execute(program_.main);
}

void ScoreMachine::finish() {
  placement_ = nullptr;
  set_view(ScoreProgram::kName, "");
  execute(program_.end);
}

/// The commonest operations are inlined, and the others are marked not to be.
[[gnu::flatten]] ScoreMachine::Verdict ScoreMachine::execute(const ScoreProgram::Code& code) {
  work_ = 0;
  for (const Instruction* next = code.data();;) {
    const Instruction& now = *next++;
    switch (now.op) {
      case Op::Assign:
        assign(now);
        break;
      case Op::ElementText:
        element_text(now);
        break;
      case Op::Substring:
        substring(now);
        break;
      case Op::Add:
        next = arithmetic<Op::Add>(now);
        break;
      case Op::Subtract:
        next = arithmetic<Op::Subtract>(now);
        break;
      case Op::Multiply:
        next = arithmetic<Op::Multiply>(now);
        break;
      case Op::Divide:
      case Op::Remainder:
        mixed_arithmetic(now);
        break;
      case Op::Negate:
        negate(now);
        break;
      case Op::Not:
        set_integer(now.result, is_true(now) ? 0 : 1);
        break;
      case Op::Truth:
        set_integer(now.result, is_true(now) ? 1 : 0);
        break;
      case Op::Equal:
        next = past_jumps(code, now, compare(now, std::equal_to()));
        break;
      case Op::Unequal:
        next = past_jumps(code, now, compare(now, std::not_equal_to()));
        break;
      case Op::Less:
        next = past_jumps(code, now, compare(now, std::less()));
        break;
      case Op::LessOrEqual:
        next = past_jumps(code, now, compare(now, std::less_equal()));
        break;
      case Op::Jump:
        if (&code[now.result] <= &now) count_turn(now);
        next = &code[now.result];
        break;
      case Op::JumpIf:
        if (is_true(now)) next = &code[now.result];
        break;
      case Op::JumpUnless:
        if (!is_true(now)) next = &code[now.result];
        break;
      case Op::Release:
        if (release_) release_(now, &code == &program_.end);
        break;
      case Op::Hold:
      case Op::Accept:
      case Op::Reject:
        return {now.op, now.result};
      default:
        call(now);
    }
  }
}

inline void ScoreMachine::count_turn(const Instruction& now) {
  if (++turns_ % kTurnsPerPoll == 0) context_.poll();
  if (++work_ > kMostWork) grammar::fail(now.where, "this loop does not end");
}

void ScoreMachine::fail_type(const Instruction& now, Register from, std::string_view wanted) const {
  const std::string& name = program_.names[from];
  const ValueType type = values_[from].type;
  if (type == ValueType::Unset) grammar::fail(now.where, fmt::format("'{}' has no value", name));
  grammar::fail(now.where, fmt::format("this needs {}, not {}", wanted,
                                       type == ValueType::Integer ? "a whole number"
                                       : type == ValueType::Real  ? "a real number"
                                                                  : "a string"));
}

void ScoreMachine::set_stored(const Instruction& now, Register to) {
  if (storage_[to].size() > kLongestText) grammar::fail(now.where, "this string is too long");
  constexpr std::size_t kUncounted = 4096;
  if (storage_[to].size() > kUncounted && storage_[to].size() > values_[to].text.size()) {
    std::size_t bytes = 0;
    for (const std::string& text : storage_) bytes += text.capacity();
    storage_memory_.resize(bytes);
  }
  set_view(to, storage_[to]);
}

inline void ScoreMachine::assign(const Instruction& now) {
  ScoreValue& to = values_[now.result];
  if (to.type != ValueType::Integer || values_[now.a].type != to.type) return assign_other(now);
  to.integer = values_[now.a].integer;
}

void ScoreMachine::assign_other(const Instruction& now) {
  const ScoreValue& from = value(now, now.a);
  const ValueType type =
      values_[now.result].type == ValueType::Unset ? from.type : values_[now.result].type;
  if (type == ValueType::Text) {
    storage_[now.result].assign(text(now, now.a));
    return set_stored(now, now.result);
  }
  if (!is_number(from)) fail_type(now, now.a, "a number, as the variable has held one");
  if (type == ValueType::Real) return set_real(now.result, from.number());
  set_integer(now.result, truncated(from.number()));
}

template <ScoreProgram::Op kOp>
inline const ScoreProgram::Instruction* ScoreMachine::arithmetic(const Instruction& now) {
  const ScoreValue &a = values_[now.a], &b = values_[now.b];
  if (a.type == ValueType::Integer && b.type == ValueType::Integer) {
    const std::int64_t x = a.integer, y = b.integer;
    set_integer(now.result, kOp == Op::Add ? x + y : kOp == Op::Subtract ? x - y : x * y);
  } else {
    mixed_arithmetic(now);
  }
  const Instruction* next = &now + 1;
  if (next->op == Op::Assign) assign(*next++);
  return next;
}

void ScoreMachine::mixed_arithmetic(const Instruction& now) {
  const ScoreValue &a = values_[now.a], &b = values_[now.b];
  if (now.op == Op::Add && a.type == ValueType::Text) {
    storage_[now.result].assign(text(now, now.a)).append(text(now, now.b));
    return set_stored(now, now.result);
  }
  if (!is_number(a) || !is_number(b)) fail_type(now, is_number(a) ? now.b : now.a, "a number");
  const double x = a.number(), y = b.number();
  const bool divides = now.op == Op::Divide || now.op == Op::Remainder;
  if (divides && y == 0 && a.type == ValueType::Integer)
    grammar::fail(now.where, "division by zero");
  if (now.op == Op::Remainder) {
    return set_integer(now.result, std::int64_t{integer(now, now.a)} % integer(now, now.b));
  }
  const double result = now.op == Op::Add        ? x + y
                        : now.op == Op::Subtract ? x - y
                        : now.op == Op::Multiply ? x * y
                                                 : x / y;
  if (a.type == ValueType::Real) return set_real(now.result, result);
  set_integer(now.result, truncated(result));
}

void ScoreMachine::negate(const Instruction& now) {
  if (values_[now.a].type == ValueType::Real) return set_real(now.result, -values_[now.a].real);
  set_integer(now.result, -std::int64_t{integer(now, now.a)});
}

template <typename Compare>
inline bool ScoreMachine::compare(const Instruction& now, Compare holds) {
  const ScoreValue &a = values_[now.a], &b = values_[now.b];
  bool result = false;
  if (a.type == ValueType::Integer && b.type == ValueType::Integer) {
    result = holds(a.integer, b.integer);
  } else if (a.type == ValueType::Text) {
    result = holds(order_of(text(now, now.a), text(now, now.b)), 0);
  } else {
    if (!is_number(a) || !is_number(b)) fail_type(now, is_number(a) ? now.b : now.a, "a number");
    result = holds(a.number(), b.number());
  }
  set_integer(now.result, result ? 1 : 0);
  return result;
}

inline bool ScoreMachine::is_true(const Instruction& now) const {
  const ScoreValue& a = value(now, now.a);
  if (a.type == ValueType::Integer) return a.integer != 0;
  return a.type == ValueType::Real ? a.real != 0 : !a.text.empty();
}

}  // namespace gramatrix::motifs
