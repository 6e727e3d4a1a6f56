#include "walks/residuals.hpp"

#include <algorithm>

#include "support/assert.hpp"

namespace gramatrix::walks {

Residuals::Residuals(const Pattern& pattern, Prefix& prefix, const Context& context)
    : pattern_(pattern),
      prefix_(prefix),
      formulas_(context, ReachTable::kName),
      ahead_(context, ReachTable::kName),
      open_(context, ReachTable::kName),
      open_formulas_(context, ReachTable::kName),
      pending_(context, ReachTable::kName) {
  intern(kConstant, kFalse, 0);
  intern(kConstant, kTrue, 0);
}

Residuals::Formula Residuals::of_hit(std::uint32_t length) {
  GRAMATRIX_ASSERT(length > prefix_.length());
  open_.clear();
  open_formulas_.clear();
  of(pattern_.root(), 0, length);
  while (!pending_.empty()) {
    const std::uint32_t waiting = pending_.size();
    const std::uint32_t number = pending_[waiting - 1];
    if (open_formulas_[number] == kNone) {
      const Triple span = open_[number];
      const Formula formula = combine(span.a, span.b, span.c);
      // It was made of stand-ins, so it is made again once the parts that it queued are done.
      if (pending_.size() != waiting) continue;
      open_formulas_[number] = formula;
    }
    pending_.pop_back();
  }
  return of(pattern_.root(), 0, length);
}

Residuals::Formula Residuals::of(Symbol symbol, std::uint32_t at, std::uint32_t length) {
  ++work_;
  if (!pattern_[symbol].allows(length)) return kFalse;
  if (at >= prefix_.length()) return intern(kSpan, ahead_.insert({symbol, at, length}).first, 0);
  if (at + length <= prefix_.length()) return prefix_.has(symbol, at, length) ? kTrue : kFalse;
  const auto [number, is_new] = open_.insert({symbol, at, length});
  if (is_new) open_formulas_.push_back(kNone);
  if (open_formulas_[number] != kNone) return open_formulas_[number];
  pending_.push_back(number);
  return kFalse;
}

Residuals::Formula Residuals::combine(Symbol symbol, std::uint32_t at, std::uint32_t length) {
  const Pattern::Part& part = pattern_[symbol];
  std::vector<Formula> options;
  if (part.kind == Pattern::Kind::Wrap && length > 2) {
    const Formula last =
        intern(kLetter, pattern_.partners(part, prefix_.letter(at)), at + length - 1);
    return both(of(part.operands[0], at + 1, length - 2), last);
  }
  if (part.kind == Pattern::Kind::And) {
    Formula all = kTrue;
    for (std::size_t i = 0; i < part.operands.size(); ++i) {
      const Formula operand = of(part.operands[i], at, length);
      all = both(all, i < part.required ? operand : negation(operand));
    }
    return all;
  }
  if (part.kind == Pattern::Kind::Or) {
    for (const Symbol operand : part.operands) options.push_back(of(operand, at, length));
  } else if (part.kind == Pattern::Kind::Concat) {
    const auto [least, most] = pattern_.splits(part, length);
    for (std::uint32_t split = least; split <= most; ++split) {
      const Formula left = of(part.operands[0], at, split);
      if (left != kFalse)
        options.push_back(both(left, of(part.operands[1], at + split, length - split)));
    }
  }
  return either(options);
}

Residuals::Formula Residuals::both(Formula a, Formula b) {
  if (a > b) std::swap(a, b);
  if (a == kFalse) return kFalse;
  return a == kTrue || a == b ? b : intern(kAnd, a, b);
}

Residuals::Formula Residuals::either(std::vector<Formula>& formulas) {
  std::ranges::sort(formulas);
  formulas.erase(std::unique(formulas.begin(), formulas.end()), formulas.end());
  Formula any = kFalse;
  for (const Formula formula : formulas) {
    if (formula == kTrue) return kTrue;
    any = any == kFalse ? formula : intern(kOr, any, formula);
  }
  return any;
}

}  // namespace gramatrix::walks
