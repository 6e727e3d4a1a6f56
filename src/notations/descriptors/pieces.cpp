#include "notations/descriptors/pieces.hpp"

#include <algorithm>

#include "grammar/iupac.hpp"

namespace gramatrix::notations::descriptors {

ExprId Pieces::letter(Bases bases) {
  if (bases == kAnyLetter) return terminal({.kind = Terminal::Kind::Any});
  if ((bases & kAllBases) == 0) return nothing();
  return terminal({.kind = Terminal::Kind::Name, .text = {kIupacCodes[bases & kAllBases]}});
}

ExprId Pieces::row(std::vector<ExprId> parts) {
  if (std::ranges::count(parts, nothing()) != 0) return nothing();
  std::erase(parts, empty());
  return sequence(std::move(parts));
}

Piece Pieces::row_of(const std::vector<Piece>& parts) {
  Piece whole;
  std::vector<ExprId> exprs;
  for (const Piece& part : parts) {
    exprs.push_back(part.expr);
    whole.min += part.min;
    whole.max += part.max;
  }
  whole.expr = row(std::move(exprs));
  return whole;
}

ExprId Pieces::any_of(std::vector<ExprId> parts) {
  std::erase(parts, nothing());
  std::ranges::sort(parts);
  parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
  return choice(std::move(parts));
}

Piece Pieces::trimmed(const Piece& piece, std::uint32_t min, std::uint32_t max) {
  if (min <= piece.min && piece.max <= max) return piece;
  min = std::max(min, piece.min);
  max = std::min(max, piece.max);
  if (min > max) return {nothing()};
  // A named gap stays a plain gap, which costs the engines nothing.
  const Expr expr = rules().exprs[piece.expr];
  if (expr.op == Op::Reference) {
    const Rule rule = rules().rules[expr.symbol];
    if (rule.body == gap(piece.min, piece.max)) return {named(rule.name, gap(min, max)), min, max};
  }
  return {conjunction({piece.expr, gap(min, max)}), min, max};
}

ExprId Pieces::pair(const PairSet& pairs, ExprId inner, Bases five, Bases three) {
  if (inner == nothing()) return inner;
  std::vector<ExprId> ways;
  for (unsigned base = 0; base < pairs.size(); ++base) {
    if ((five >> base & 1) == 0 || (pairs[base] & three) == 0) continue;
    ways.push_back(sequence({letter(1U << base), inner, letter(pairs[base] & three)}));
  }
  return named("pair", choice(std::move(ways)), true);
}

ExprId Pieces::mispair(ExprId inner, Bases five, Bases three) {
  if (inner == nothing()) return inner;
  return named("pair", sequence({letter(five), inner, letter(three)}), true);
}

ExprId Pieces::named(const std::string& name, ExprId body, bool is_inline) {
  if (body == nothing()) return body;
  const auto [entry, added] = named_.try_emplace({name, body});
  if (added) {
    entry->second = declare(name, {}, is_inline);
    define(entry->second, body);
  }
  return reference(entry->second);
}

}  // namespace gramatrix::notations::descriptors
