#include "notations/descriptors/score_expressions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

#include "grammar/limits.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::descriptors {
namespace {

using ScoreOp = ScoreProgram::Op;

constexpr std::size_t kMaxRegisters = 100'000;

ScoreOp arithmetic(char sign) {
  return sign == '+'   ? ScoreOp::Add
         : sign == '-' ? ScoreOp::Subtract
         : sign == '*' ? ScoreOp::Multiply
         : sign == '/' ? ScoreOp::Divide
                       : ScoreOp::Remainder;
}

ScoreProgram::Value number_value(double number, bool is_real, const Location& where) {
  if (is_real) return number;
  if (!(std::abs(number) <= std::numeric_limits<std::int32_t>::max())) {
    fail(where, "this number is too large");
  }
  return static_cast<std::int32_t>(number);
}

}  // namespace

ScoreExpressions::Level::Level(ScoreExpressions& owner) : depth_(owner.depth_) {
  if (depth_ == kMaxNesting) fail(owner.in_.here(), "this nests too deep");
  ++depth_;
}

ScoreExpressions::ScoreExpressions(RnamotifTokens& tokens, RnamotifSyntax& syntax,
                                   const Descriptor& descriptor, ScoreProgram& program)
    : in_(tokens),
      syntax_(syntax),
      descriptor_(descriptor),
      program_(program),
      code_(&program.main) {
  add_register(-1);
  add_register({}, "SCORE");
  read_only_.insert(add_register(std::string(), "NAME"));
  for (const char* name : {"COMP", "POS", "LEN", "SLEN"}) read_only_.insert(add_register(0, name));
  read_only_.insert(add_register(static_cast<std::int32_t>(descriptor.listed_count()), "NSE"));
}

ScoreProgram::Register ScoreExpressions::add_register(ScoreProgram::Value value,
                                                      const std::string& name) {
  const auto added = static_cast<Register>(program_.values.size());
  if (added == kMaxRegisters) fail(in_.here(), "this score section is too long");
  program_.values.push_back(std::move(value));
  program_.names.push_back(name);
  if (!name.empty()) variables_[name] = added;
  return added;
}

ScoreProgram::Register ScoreExpressions::variable(const std::string& name, const Location& where) {
  if (variables_.contains(name)) return variables_.at(name);
  if (!syntax_.variables.contains(name)) return add_register({}, name);
  const Value& value = syntax_.variables.at(name);
  if (std::holds_alternative<Tuples>(value.content)) fail(where, "a pair set stands after 'in'");
  const Register added =
      std::holds_alternative<std::string>(value.content)
          ? add_register(value.kept, name)
          : add_register(number_value(value.number(), value.is_real, where), name);
  read_only_.insert(added);
  return added;
}

ScoreProgram::Register ScoreExpressions::emit(ScoreProgram::Instruction instruction) {
  instruction.result = add_register();
  code_->push_back(std::move(instruction));
  return code_->back().result;
}

ScoreProgram::Register ScoreExpressions::emit(Op op, const Location& where, Register a, Register b,
                                              Register c) {
  return emit({.op = op, .a = a, .b = b, .c = c, .where = where});
}

void ScoreExpressions::assign(Register target, Register value, const Location& where) {
  if (program_.names[target].empty()) fail(where, "only a variable can be given a value");
  if (read_only_.contains(target)) {
    fail(where, fmt::format("a score section cannot change '{}'", program_.names[target]));
  }
  code_->push_back({.op = Op::Assign, .result = target, .a = value, .where = where});
}

std::size_t ScoreExpressions::jump(Op op, Register condition, const Location& where) {
  code_->push_back({.op = op, .a = condition, .where = where});
  return code_->size() - 1;
}

void ScoreExpressions::land(std::size_t jump) {
  (*code_)[jump].result = static_cast<std::uint32_t>(code_->size());
}

void ScoreExpressions::effect() {
  statement_ = in_.here();
  assignment();
}

ScoreProgram::Register ScoreExpressions::assignment() {
  const Level level(*this);
  const Register target = expression();
  if (!in_.at_assignment()) return target;
  const Location where = in_.here();
  const char sign = in_.take()[0];
  const Register value = assignment();
  assign(target, sign == '=' ? value : emit(arithmetic(sign), where, target, value), where);
  return target;
}

ScoreProgram::Register ScoreExpressions::expression() {
  return short_circuit("||", Op::JumpIf, &ScoreExpressions::both);
}

ScoreProgram::Register ScoreExpressions::both() {
  return short_circuit("&&", Op::JumpUnless, &ScoreExpressions::comparison);
}

ScoreProgram::Register ScoreExpressions::short_circuit(std::string_view sign, Op leave,
                                                       Register (ScoreExpressions::*operand)()) {
  const Register first = (this->*operand)();
  if (in_.token() != sign) return first;
  const bool is_truth = !code_->empty() && code_->back().result == first &&
                        code_->back().op >= Op::Equal && code_->back().op <= Op::LessOrEqual;
  const Register result = is_truth ? first : emit(Op::Truth, in_.here(), first);
  std::vector<std::size_t> exits;
  for (Location where = in_.here(); in_.skip(sign); where = in_.here()) {
    exits.push_back(jump(leave, result, where));
    const Register next = (this->*operand)();
    code_->push_back({.op = Op::Truth, .result = result, .a = next, .where = where});
  }
  for (const std::size_t exit : exits) land(exit);
  return result;
}

ScoreProgram::Register ScoreExpressions::comparison() {
  const Register left = sum();
  const Location where = in_.here();
  if (in_.token() == ":") return pairing(left);
  if (in_.skip("==")) return emit(Op::Equal, where, left, sum());
  if (in_.skip("!=")) return emit(Op::Unequal, where, left, sum());
  if (in_.skip("<")) return emit(Op::Less, where, left, sum());
  if (in_.skip("<=")) return emit(Op::LessOrEqual, where, left, sum());
  if (in_.skip(">")) return emit(Op::Less, where, sum(), left);
  if (in_.skip(">=")) return emit(Op::LessOrEqual, where, sum(), left);
  if (in_.skip("=~")) return emit(Op::Matches, where, left, sum());
  if (in_.skip("!~")) return emit(Op::Not, where, emit(Op::Matches, where, left, sum()));
  return left;
}

ScoreProgram::Register ScoreExpressions::pairing(Register first) {
  std::vector<Register> texts = {first};
  while (in_.skip(":")) texts.push_back(sum());
  const Location where = in_.here();
  in_.expect("in");
  const Tuples tuples = parse_pair_set(in_, syntax_);
  for (const std::vector<Bases>& tuple : tuples) {
    if (tuple.size() != texts.size()) fail(where, "each entry needs one base for each element");
  }
  const auto index = static_cast<Register>(program_.tuple_sets.size());
  program_.tuple_sets.emplace_back(tuples.begin(), tuples.end());
  return emit({.op = Op::In, .a = index, .list = std::move(texts), .where = where});
}

ScoreProgram::Register ScoreExpressions::sum() {
  Register result = product();
  while (in_.token() == "+" || in_.token() == "-") {
    const Location where = in_.here();
    const Op op = arithmetic(in_.take()[0]);
    result = emit(op, where, result, product());
  }
  return result;
}

ScoreProgram::Register ScoreExpressions::product() {
  Register result = factor();
  while (in_.token() == "*" || in_.token() == "/" || in_.token() == "%") {
    const Location where = in_.here();
    const Op op = arithmetic(in_.take()[0]);
    result = emit(op, where, result, factor());
  }
  return result;
}

ScoreProgram::Register ScoreExpressions::factor() {
  const Level level(*this);
  const Location where = in_.here();
  if (in_.skip("-")) return emit(Op::Negate, where, factor());
  if (in_.skip("!")) return emit(Op::Not, where, factor());
  if (in_.token() == "++" || in_.token() == "--") {
    const std::string sign = in_.take();
    return stepped(factor(), sign, where);
  }
  if (!is_element_type(in_.token())) return primary();
  const Reference part = reference();
  return emit(Op::ElementText, where, part.element, part.position, part.length);
}

ScoreProgram::Register ScoreExpressions::stepped(Register target, std::string_view sign,
                                                 const Location& where) {
  assign(target, emit(arithmetic(sign[0]), where, target, add_register(1)), where);
  return target;
}

ScoreProgram::Register ScoreExpressions::primary() {
  const Location where = in_.here();
  if (in_.skip("(")) {
    const Register result = expression();
    in_.expect(")");
    return result;
  }
  if (in_.skip("$")) {
    if (!open_element_) fail(where, "'$' stands in a position or length of an element");
    return emit(Op::ElementLength, where, *open_element_);
  }
  if (in_.at_number()) return number();
  if (in_.token().starts_with('"')) {
    const bool iupac = syntax_.variables.at("iupac").number() != 0;
    return add_register(sequence_string(in_.take_string(), iupac));
  }
  if (in_.at_string()) return add_register(in_.take_string());
  if (!in_.at_name()) in_.fail_expected("a value");
  const std::string name = in_.take();
  if (in_.skip("(")) return call(name, where);
  const Register target = variable(name, where);
  if (in_.token() != "++" && in_.token() != "--") return target;
  const std::string sign = in_.take();
  // By itself, as a statement or the step of a `for`, it need not keep the old value.
  const bool stands_alone = where.offset == statement_.offset &&
                            where.source == statement_.source &&
                            (in_.token() == ";" || in_.token() == ")");
  const Register old = stands_alone ? target : emit(Op::Add, where, target, add_register(0));
  stepped(target, sign, where);
  return old;
}

ScoreProgram::Register ScoreExpressions::number() {
  const Location where = in_.here();
  const std::string text = in_.take();
  double value = HUGE_VAL;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return add_register(number_value(value, text.find_first_of(".eE") != std::string::npos, where));
}

ScoreProgram::Register ScoreExpressions::call(const std::string& name, const Location& where) {
  static const std::map<std::string, Op> kOnElements = {
      {"loc", Op::Location}, {"mispairs", Op::Mispairs}, {"paired", Op::Paired},
      {"bits", Op::Bits},    {"efn", Op::Energy},        {"efn2", Op::CoaxialEnergy}};
  const Register result = kOnElements.contains(name) ? call_on_elements(kOnElements.at(name), where)
                                                     : call_on_values(name, where);
  in_.expect(")");
  return result;
}

ScoreProgram::Register ScoreExpressions::call_on_elements(Op op, const Location& where) {
  const Reference first = reference();
  if (op != Op::Bits && op != Op::Energy && op != Op::CoaxialEnergy) {
    return emit(op, where, first.element, first.position, first.length);
  }
  in_.expect(",");
  const Reference last = reference();
  return emit({.op = op,
               .list = {first.element, first.position, last.element, last.position},
               .where = where});
}

ScoreProgram::Register ScoreExpressions::call_on_values(const std::string& name,
                                                        const Location& where) {
  const std::vector<std::string> known = {"length", "substr",   "sprintf", "mismatches", "loc",
                                          "paired", "mispairs", "bits",    "efn",        "efn2"};
  if (std::ranges::count(known, name) == 0) {
    fail(where, fmt::format("there is no function '{}'{}", name, suggestion(name, known)));
  }
  std::vector<Register> list;
  do {
    list.push_back(expression());
  } while (in_.skip(","));
  if (name == "sprintf") return emit({.op = Op::Format, .list = std::move(list), .where = where});
  if (name == "length" && list.size() == 1) return emit(Op::Length, where, list[0]);
  if (name == "substr" && (list.size() == 2 || list.size() == 3)) {
    return emit(Op::Substring, where, list[0], list[1],
                list.size() == 3 ? list[2] : Register{ScoreProgram::kAbsent});
  }
  if (name == "mismatches" && list.size() == 2) {
    return emit(Op::TextMismatches, where, list[0], list[1]);
  }
  // With one argument, `mismatches` is of an element and not of its text.
  if (name == "mismatches" && list.size() == 1 && !code_->empty() &&
      code_->back().op == Op::ElementText && code_->back().result == list[0]) {
    code_->back().op = Op::Mismatches;
    return list[0];
  }
  fail(where, fmt::format("'{}' does not take these arguments", name));
}

ScoreExpressions::Reference ScoreExpressions::reference() {
  if (!is_element_type(in_.token())) in_.fail_expected("an element, such as h5[1]");
  const Location where = in_.here();
  const std::string type = in_.take();
  if (in_.skip("(")) return reference_by_keywords(type, where);
  in_.expect("[");
  Reference result{find_element(type, expression(), where)};
  if (in_.skip(",")) result.position = part_of(result);
  if (in_.skip(",")) result.length = part_of(result);
  in_.expect("]");
  return result;
}

ScoreExpressions::Reference ScoreExpressions::reference_by_keywords(const std::string& type,
                                                                    const Location& where) {
  // `$` may come before the keyword that names the element, so that keyword's instructions are
  // made first: the others are read again after it.
  const RnamotifTokens start = in_;
  Reference result;
  for (std::size_t open = 0; open > 0 || (in_.token() != "index" && in_.token() != "tag");) {
    if (in_.token().empty() || (open == 0 && in_.token() == ")")) {
      fail(where, "this element needs 'index' or 'tag'");
    }
    const std::string token = in_.take();
    open += token == "(" ? 1 : 0;
    open -= token == ")" ? 1 : 0;
  }
  const Location key = in_.here();
  in_.take();
  in_.expect("=");
  result.element = find_element(type, expression(), where);
  const RnamotifTokens after_key = std::exchange(in_, start);
  do {
    if (in_.here().source == key.source && in_.here().offset == key.offset) {
      in_ = after_key;
      continue;
    }
    if (in_.token() != "pos" && in_.token() != "len") in_.fail_expected("'pos' or 'len'");
    Register& part = in_.take() == "pos" ? result.position : result.length;
    in_.expect("=");
    part = part_of(result);
  } while (in_.skip(","));
  in_.expect(")");
  return result;
}

ScoreProgram::Register ScoreExpressions::part_of(const Reference& reference) {
  const std::optional<Register> outer = std::exchange(open_element_, reference.element);
  const Register result = expression();
  open_element_ = outer;
  return result;
}

/// A constant key that names no element is an error only if the program comes to it.
ScoreProgram::Register ScoreExpressions::find_element(const std::string& type, Register key,
                                                      const Location& where) {
  std::optional<std::size_t> index;
  const bool is_constant = key >= ScoreProgram::kFixedCount;
  if (const auto* tag = std::get_if<std::string>(&program_.values[key]); tag && is_constant) {
    index = descriptor_.find(type, *tag);
  } else if (const auto* n = std::get_if<std::int32_t>(&program_.values[key]); n && is_constant) {
    index = descriptor_.find(type, *n);
  }
  if (index) return add_register(static_cast<std::int32_t>(*index));
  return emit(Op::FindElement, where, add_register(type), key);
}

}  // namespace gramatrix::notations::descriptors
