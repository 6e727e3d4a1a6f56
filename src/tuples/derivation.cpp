#include "tuples/derivation.hpp"

#include <string_view>

#include "forests/forest.hpp"
#include "support/assert.hpp"

namespace gramatrix::tuples {
namespace {

constexpr std::string_view kDerivation = "the derivation tree";

}  // namespace

Derivation::Derivation(const TupleRules& grammar, const Context& context)
    : grammar_(grammar),
      context_(context),
      uses_(context, kDerivation),
      moves_(context, kDerivation),
      children_(context, kDerivation),
      pending_(context, kDerivation),
      events_(context, kDerivation) {}

void Derivation::assign(std::uint32_t root, const std::function<Way(std::uint32_t)>& choose) {
  uses_.assign(1, {root});
  moves_.clear();
  for (std::uint32_t use = 0; use < uses_.size(); ++use) {
    context_.poll();
    take_apart(use, choose);
  }
  list_events();
}

void Derivation::take_apart(std::uint32_t use, const std::function<Way(std::uint32_t)>& choose) {
  // The chain runs from the end of the head, so the stack has the first child on top.
  Way way = choose(uses_[use].node);
  while (way.left != kNone) {
    way = choose(way.left);
    if (way.right != kNone) children_.push_back(way.right);
  }
  const TupleRule& rule = grammar_.rules[way.rule];
  const std::uint32_t first_atom = uses_.size();
  uses_[use] = {uses_[use].node, way.rule, first_atom, moves_.size()};
  uses_.resize(first_atom + rule.body.size(), {kNone});
  for (const auto& symbols : rule.components) {
    for (const TupleRule::Symbol symbol : symbols) {
      if (symbol.is_terminal()) {
        moves_.push_back(forests::edge_of(children_.pop_back()));
      } else if (symbol.number + 1 == grammar_.predicates[rule.body[symbol.atom]].dimension()) {
        uses_[first_atom + symbol.atom].node = children_.pop_back();
      }
    }
  }
  GRAMATRIX_ASSERT(children_.empty());
}

void Derivation::list_events() {
  events_.clear();
  pending_.clear();
  for (std::uint32_t component = head_of(0).dimension(); component-- > 0;)
    pending_.push_back({Event::Kind::Open, 0, component});
  while (!pending_.empty()) {
    Event event = pending_.pop_back();
    // In reading order, the text meets the terminals of a rule as its head lists them.
    if (event.kind == Event::Kind::Move) event.number = moves_[uses_[event.use].next_move++];
    events_.push_back(event);
    if (event.kind != Event::Kind::Open) continue;
    pending_.push_back({Event::Kind::Close, event.use, event.number});
    const auto& symbols = grammar_.rules[rule_of(event.use)].components[event.number];
    for (auto symbol = symbols.rbegin(); symbol != symbols.rend(); ++symbol) {
      pending_.push_back(symbol->is_terminal()
                             ? Event{Event::Kind::Move, event.use, 0}
                             : Event{Event::Kind::Open, uses_[event.use].first_atom + symbol->atom,
                                     symbol->number});
    }
  }
}

}  // namespace gramatrix::tuples
