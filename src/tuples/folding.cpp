#include "tuples/folding.hpp"

namespace gramatrix::tuples {
namespace {

std::uint32_t count_pairs(const TupleRule& rule, const TupleRules& grammar) {
  struct Letter {
    std::uint32_t run;  ///< Letters that stand in a row share it.
    bool is_wildcard;
  };
  std::vector<Letter> letters;
  std::uint32_t run = 0;
  for (const auto& symbols : rule.components) {
    ++run;
    for (const TupleRule::Symbol symbol : symbols) {
      if (!symbol.is_terminal()) {
        ++run;
        continue;
      }
      letters.push_back(
          {run, grammar.terminals[symbol.number].kind == grammar::Terminal::Kind::Any});
    }
  }
  std::uint32_t pairs = 0;
  for (; pairs < letters.size() / 2; ++pairs) {
    const Letter first = letters[pairs], last = letters[letters.size() - 1 - pairs];
    if (first.run == last.run || first.is_wildcard || last.is_wildcard) break;
  }
  return pairs;
}

}  // namespace

Folder::Folder(const TupleRules& grammar, const Context& context)
    : context_(context), best_(context, "the parse forest"), derivation_(grammar, context) {
  for (const TupleRule& rule : grammar.rules) pairs_of_rule_.push_back(count_pairs(rule, grammar));
}

Fold Folder::fold(const forests::Parse& parse) {
  choose_ways(parse);
  derivation_.assign(parse.root, [&](forests::NodeId node) -> Derivation::Way {
    return {parse.forest[node].rule, best_[node].way->left, best_[node].way->right};
  });
  return {list_pairs(), list_parts()};
}

/// The first alternatives have no cycle. A cycle adds no letter, and so no pair: taking only ways
/// that have strictly more pairs cannot close one.
void Folder::choose_ways(const forests::Parse& parse) {
  const forests::Forest& forest = parse.forest;
  const auto pairs_by = [&](forests::NodeId node, const forests::Packed* way) {
    const auto below = [&](forests::NodeId id) {
      return forests::is_node(id) ? best_[id].pairs : 0;
    };
    const bool ends_rule = forest[node].kind == forests::NodeKind::Rule;
    return below(way->left) + below(way->right) +
           (ends_rule ? pairs_of_rule_[forest[way->left].rule] : 0);
  };
  best_.clear();
  for (forests::NodeId node = 0; node < forest.size(); ++node)
    best_.push_back({forest.first(node), pairs_by(node, forest.first(node))});
  const forests::Reached reached = forests::reach_from(forest, {&parse.root, 1}, context_);
  for (bool is_stale = true; is_stale;) {
    is_stale = false;
    for (const forests::NodeId node : reached.nodes) {
      for (const forests::Packed* way = forest.first(node); way != nullptr;
           way = forest.next(way)) {
        if (pairs_by(node, way) <= best_[node].pairs) continue;
        best_[node] = {way, pairs_by(node, way)};
        is_stale = reached.cyclic;
      }
    }
  }
}

std::vector<Fold::Pair> Folder::list_pairs() const {
  std::vector<std::vector<std::uint32_t>> letters_of_use(derivation_.use_count());
  std::uint32_t at = 0;
  for (const Derivation::Event event : derivation_.events()) {
    if (event.kind == Derivation::Event::Kind::Move) letters_of_use[event.use].push_back(at++);
  }
  std::vector<Fold::Pair> pairs;
  for (std::uint32_t use = 0; use < letters_of_use.size(); ++use) {
    const std::vector<std::uint32_t>& letters = letters_of_use[use];
    for (std::uint32_t pair = 0; pair < pairs_of_rule_[derivation_.rule_of(use)]; ++pair)
      pairs.emplace_back(letters[pair], letters[letters.size() - 1 - pair]);
  }
  return pairs;
}

std::vector<Annotation::Part> Folder::list_parts() const {
  using Kind = Derivation::Event::Kind;
  std::vector<Annotation::Part> parts;
  std::uint32_t at = 0, depth = 0, start = 0;
  for (const Derivation::Event event : derivation_.events()) {
    const grammar::Predicate& head = derivation_.head_of(event.use);
    if (event.kind == Kind::Move) {
      ++at;
    } else if (event.use == 0 || head.is_inline) {
      continue;
    } else if (event.kind == Kind::Open) {
      if (depth++ == 0) start = at;
    } else if (--depth == 0 && at > start) {
      parts.push_back({head.components[event.number], start, at});
    }
  }
  return parts;
}

}  // namespace gramatrix::tuples
