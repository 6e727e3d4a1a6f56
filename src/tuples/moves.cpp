#include "tuples/moves.hpp"

#include <iterator>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "support/groups.hpp"

namespace gramatrix::tuples {
namespace {

/// In ascending order.
using Indices = std::vector<std::uint32_t>;

/// The sets of terminals that share an index in some rule.
std::set<std::set<grammar::TerminalId>> tied_terminals(const grammar::TupleRules& grammar,
                                                       const graphs::Binding& binding) {
  std::set<std::set<grammar::TerminalId>> ties;
  for (const grammar::TupleRule& rule : grammar.rules) {
    std::map<char, std::set<grammar::TerminalId>> by_letter;
    for (const auto& symbols : rule.components) {
      for (const grammar::TupleRule::Symbol symbol : symbols) {
        if (symbol.is_terminal() && binding.letter(symbol.number) != 0)
          by_letter[binding.letter(symbol.number)].insert(symbol.number);
      }
    }
    for (const auto& [letter, terminals] : by_letter) ties.insert(terminals);
  }
  return ties;
}

/// For each indexed terminal, the indices that all terminals tied to it in some rule have too.
std::vector<Indices> usable_indices(const grammar::TupleRules& grammar,
                                    const graphs::Binding& binding) {
  const auto indices_of = [&](grammar::TerminalId terminal) {
    Indices indices;
    for (const graphs::Binding::Match match : binding.matches(terminal))
      indices.push_back(match.index);
    std::ranges::sort(indices);
    return indices;
  };
  std::vector<Indices> usable(grammar.terminals.size());
  for (const std::set<grammar::TerminalId>& tied : tied_terminals(grammar, binding)) {
    Indices shared = indices_of(*tied.begin());
    for (const grammar::TerminalId terminal : tied) {
      const Indices so_far = std::exchange(shared, {});
      std::ranges::set_intersection(so_far, indices_of(terminal), std::back_inserter(shared));
    }
    for (const grammar::TerminalId terminal : tied) {
      const Indices so_far = std::exchange(usable[terminal], {});
      std::ranges::set_union(so_far, shared, std::back_inserter(usable[terminal]));
    }
  }
  return usable;
}

}  // namespace

Moves::Moves(const Context& context)
    : context_(context),
      moves_(context, "an index of the input"),
      starts_(context, "an index of the input", 1, 0),
      lookaheads_(context, "an index of the input") {}

void Moves::clear() {
  moves_.clear();
  starts_.truncate(1);
  lookaheads_.clear();
}

void Moves::end_vertex() {
  Lookahead next = kReadsNothing;
  for (std::uint32_t at = starts_.back(); at < moves_.size(); ++at)
    next |= lookahead_of(moves_[at].terminal);
  lookaheads_.push_back(next);
  starts_.push_back(moves_.size());
}

void Moves::assign(std::span<const grammar::Letter> letters,
                   std::span<const grammar::LetterSet> letters_of_terminals) {
  clear();
  for (Vertex at = 0; at < letters.size(); ++at) {
    context_.poll();
    for (grammar::TerminalId terminal = 0; terminal < letters_of_terminals.size(); ++terminal) {
      if (std::ranges::binary_search(letters_of_terminals[terminal], letters[at]))
        moves_.push_back({terminal, 0, at + 1, 0});
    }
    end_vertex();
  }
  end_vertex();
}

void Moves::assign(const graphs::Graph& graph, const grammar::TupleRules& grammar,
                   const graphs::Binding& binding) {
  const std::vector<grammar::Terminal>& terminals = grammar.terminals;
  const std::vector<Indices> usable = usable_indices(grammar, binding);
  const Groups<Move> by_vertex(graph.vertex_count(), context_, [&](auto put) {
    for (grammar::TerminalId terminal = 0; terminal < terminals.size(); ++terminal) {
      const bool reversed = terminals[terminal].reversed;
      for (const graphs::Binding::Match match : binding.matches(terminal)) {
        if (binding.letter(terminal) != 0 &&
            !std::ranges::binary_search(usable[terminal], match.index))
          continue;
        for (const graphs::Pair edge : graph.edges(match.label)) {
          put(reversed ? edge.to : edge.from,
              Move{terminal, match.index, reversed ? edge.from : edge.to, match.label});
        }
      }
    }
  });
  clear();
  for (Vertex vertex = 0; vertex < graph.vertex_count(); ++vertex) {
    for (const Move& move : by_vertex[vertex]) moves_.push_back(move);
    std::sort(moves_.begin() + starts_.back(), moves_.end());
    end_vertex();
  }
}

}  // namespace gramatrix::tuples
