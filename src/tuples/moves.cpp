#include "tuples/moves.hpp"

#include "support/groups.hpp"

namespace gramatrix::tuples {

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

void Moves::assign(const graphs::Graph& graph, std::span<const grammar::Terminal> terminals,
                   const graphs::Binding& binding) {
  const Groups<Move> by_vertex(graph.vertex_count(), context_, [&](auto put) {
    for (grammar::TerminalId terminal = 0; terminal < terminals.size(); ++terminal) {
      const bool reversed = terminals[terminal].reversed;
      for (const graphs::Binding::Match match : binding.matches(terminal)) {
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
