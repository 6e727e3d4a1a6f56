#include "tuples/normal_form.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "gramatrix/error.hpp"
#include "grammar/limits.hpp"
#include "graphs/terminals.hpp"

namespace gramatrix::tuples {
namespace {

using Symbol = TupleRule::Symbol;

class Orderer {
 public:
  explicit Orderer(const TupleRules& grammar)
      : written_(grammar), ordered_{.terminals = grammar.terminals} {}

  TupleRules run() && {
    const auto rules_by_head = written_.rules_by_head();
    ordered_.start = copy_of({written_.start, {0}});
    for (PredicateId copy = 0; copy < originals_.size(); ++copy) {
      for (const std::uint32_t rule : rules_by_head[originals_[copy].first])
        add_rule(copy, written_.rules[rule]);
    }
    if (graphs::index_letter(ordered_.predicates[ordered_.start].name) != 0) wrap_start();
    return std::move(ordered_);
  }

 private:
  /// A written predicate, and its components in the order in which they are read.
  using Original = std::pair<PredicateId, std::vector<std::uint32_t>>;

  PredicateId copy_of(const Original& original) {
    const auto [entry, is_new] = copies_.try_emplace(original, originals_.size());
    if (!is_new) return entry->second;
    originals_.push_back(original);
    const grammar::Predicate& written = written_.predicates[original.first];
    grammar::Predicate& copy = ordered_.predicates.emplace_back(written);
    for (std::uint32_t k = 0; k < copy.dimension(); ++k)
      copy.components[k] = written.components[original.second[k]];
    return entry->second;
  }

  void add_rule(PredicateId head, const TupleRule& written) {
    TupleRule rule{.head = head};
    std::vector<std::vector<std::uint32_t>> orders(written.body.size());
    for (const std::uint32_t k : originals_[head].second) {
      for (Symbol& symbol : rule.components.emplace_back(written.components[k])) {
        if (symbol.is_terminal()) continue;
        orders[symbol.atom].push_back(symbol.number);
        symbol.number = static_cast<std::uint32_t>(orders[symbol.atom].size() - 1);
      }
      size_ += 1 + written.components[k].size();
    }
    if (size_ > grammar::kMaxExpressions) {
      throw LimitError(
          fmt::format("the grammar has more than {} symbols once its rules are copied for each "
                      "order in which their arguments are used",
                      grammar::kMaxExpressions));
    }
    for (std::size_t atom = 0; atom < orders.size(); ++atom)
      rule.body.push_back(copy_of({written.body[atom], orders[atom]}));
    ordered_.rules.push_back(std::move(rule));
  }

  void wrap_start() {
    const auto start = static_cast<PredicateId>(ordered_.predicates.size());
    ordered_.predicates.push_back({.name = "start", .components = {"start"}, .is_inline = true});
    ordered_.rules.push_back({start, {{Symbol{.atom = 0}}}, {ordered_.start}});
    ordered_.start = start;
  }

  const TupleRules& written_;
  TupleRules ordered_;
  std::map<Original, PredicateId> copies_;
  std::vector<Original> originals_;  ///< By copy.
  std::size_t size_ = 0;
};

using AtomPair = std::pair<std::uint32_t, std::uint32_t>;

/// The two atoms that make the fewest components together, if those are no more than one of them
/// has. An atom with an index stays, since its rule ties that.
std::optional<AtomPair> best_pair(const TupleRule& rule, const TupleRules& grammar) {
  std::map<AtomPair, std::uint32_t> joints;  // Places where variables of the two stand in a row.
  for (const std::vector<Symbol>& symbols : rule.components) {
    for (std::size_t at = 1; at < symbols.size(); ++at) {
      if (!symbols[at - 1].is_terminal() && !symbols[at].is_terminal())
        ++joints[std::minmax(symbols[at - 1].atom, symbols[at].atom)];
    }
  }
  const auto joints_within = [&](std::uint32_t atom) {
    const auto entry = joints.find({atom, atom});
    return entry == joints.end() ? 0 : entry->second;
  };
  std::optional<AtomPair> best;
  std::uint32_t fewest = grammar::kUnbounded;
  for (const auto& [atoms, count] : joints) {
    const grammar::Predicate& a = grammar.predicates[rule.body[atoms.first]];
    const grammar::Predicate& b = grammar.predicates[rule.body[atoms.second]];
    if (atoms.first == atoms.second || graphs::index_letter(a.name) != 0 ||
        graphs::index_letter(b.name) != 0) {
      continue;
    }
    const std::uint32_t components = a.dimension() + b.dimension() - count -
                                     joints_within(atoms.first) - joints_within(atoms.second);
    if (components > std::max(a.dimension(), b.dimension()) || components >= fewest) continue;
    fewest = components;
    best = atoms;
  }
  return best;
}

/// Moves two atoms of `rule` into a rule for `joined`, which takes the place of the first.
TupleRule split_off(TupleRule& rule, AtomPair atoms, PredicateId joined) {
  TupleRule inner{.head = joined, .body = {rule.body[atoms.first], rule.body[atoms.second]}};
  for (std::vector<Symbol>& symbols : rule.components) {
    bool is_in_run = false;
    for (Symbol symbol : std::exchange(symbols, {})) {
      const bool moves = symbol.atom == atoms.first || symbol.atom == atoms.second;
      if (moves && !is_in_run) {
        symbols.push_back({atoms.first, static_cast<std::uint32_t>(inner.components.size())});
        inner.components.emplace_back();
      }
      is_in_run = moves;
      if (moves) {
        inner.components.back().push_back({symbol.atom == atoms.first ? 0U : 1U, symbol.number});
        continue;
      }
      if (!symbol.is_terminal() && symbol.atom > atoms.second) --symbol.atom;
      symbols.push_back(symbol);
    }
  }
  rule.body[atoms.first] = joined;
  rule.body.erase(rule.body.begin() + atoms.second);
  return inner;
}

/// Positions are numbered along the head. The two sides of a terminal count as one.
std::uint32_t most_positions(const TupleRule& rule, const TupleRules& grammar) {
  std::map<std::uint32_t, std::uint32_t> holders;  // Of each position that is still needed.
  std::vector<std::vector<std::uint32_t>> held(rule.body.size());
  std::uint32_t position = 0;
  std::size_t most = 0;
  for (const std::vector<Symbol>& symbols : rule.components) {
    ++holders[++position];
    for (const Symbol symbol : symbols) {
      if (symbol.is_terminal()) continue;
      for (const std::uint32_t end : {position, position + 1}) {
        ++holders[end];
        held[symbol.atom].push_back(end);
      }
      ++position;
      most = std::max(most, holders.size());
      if (symbol.number + 1 < grammar.predicates[rule.body[symbol.atom]].dimension()) continue;
      for (const std::uint32_t end : held[symbol.atom]) {
        if (--holders[end] == 0) holders.erase(end);
      }
    }
    ++holders[position];
  }
  return static_cast<std::uint32_t>(std::max(most, holders.size()));
}

}  // namespace

TupleRules in_reading_order(const TupleRules& grammar) { return Orderer(grammar).run(); }

TupleRules factorised(TupleRules grammar) {
  const std::size_t written = grammar.rules.size();
  for (std::size_t number = 0; number < written; ++number) {
    while (grammar.rules[number].body.size() > 2) {
      const std::optional<AtomPair> atoms = best_pair(grammar.rules[number], grammar);
      if (!atoms) break;
      const auto joined = static_cast<PredicateId>(grammar.predicates.size());
      TupleRule inner = split_off(grammar.rules[number], *atoms, joined);
      const std::string name = fmt::format("part{}", grammar.rules.size() - written + 1);
      grammar.predicates.push_back(
          {name, std::vector<std::string>(inner.components.size(), name), true});
      grammar.rules.push_back(std::move(inner));
    }
  }
  return grammar;
}

std::uint32_t exponent(const TupleRules& grammar) {
  std::uint32_t most = 0;
  for (const TupleRule& rule : grammar.rules) most = std::max(most, most_positions(rule, grammar));
  return most;
}

}  // namespace gramatrix::tuples
