// Each state at each vertex has a word with a bit for each of 64 sources, so one pass over an edge
// serves them all. Invariants: a cell's fresh sources are among those it has seen; a cell waits in
// the queue exactly if it has fresh ones; between searches every cell is zero.
#include "graphs/bfs.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "graphs/frontier.hpp"
#include "graphs/indices.hpp"
#include "graphs/regular_query.hpp"
#include "graphs/terminals.hpp"
#include "support/assert.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::FiniteAutomaton;
using grammar::StateId;

constexpr std::size_t kMostFlatStates = 1 << 20;
constexpr std::string_view kSearchMemory = "the breadth-first search";

class BfsAnswer : public Answer {
 public:
  BfsAnswer(const RegularQuery& regular, const Query& query, const Context& context)
      : context_(context),
        automaton_(regular.automaton),
        steps_(regular.rules, query.graph, context),
        sources_(selected_vertices(query.sources, steps_.vertex_count())),
        wanted_(selection_mask(query.targets, steps_.vertex_count())),
        memory_(context, kSearchMemory, sizeof(Cell) * automaton_.nodes.size() * wanted_.size()),
        cells_(automaton_.nodes.size() * wanted_.size()),
        front_(context, kSearchMemory) {}

  void rows(const RowSink& sink) const override {
    std::array<std::vector<Vertex>, kBatch> rows;
    for (std::size_t first = 0; first < sources_.size(); first += kBatch) {
      for (const auto& [to, from] : search_batch(first)) {
        for (Sources rest = from; rest != 0; rest &= rest - 1)
          rows[std::countr_zero(rest)].push_back(to);
      }
      for (std::size_t i = 0; i < kBatch; ++i) {
        if (!rows[i].empty()) sink(sources_[first + i], rows[i]);
        rows[i].clear();
      }
    }
  }

  std::uint64_t count() const override {
    std::uint64_t total = 0;
    for (std::size_t first = 0; first < sources_.size(); first += kBatch) {
      for (const Arrival& arrival : search_batch(first)) total += std::popcount(arrival.second);
    }
    return total;
  }

  std::vector<Vertex> reached() const override {
    for (const Vertex source : sources_) visit(0, source, 1);
    std::vector<Vertex> vertices;
    for (const Arrival& arrival : search()) vertices.push_back(arrival.first);
    return vertices;
  }

 private:
  using Sources = std::uint64_t;  ///< One bit for each source of a batch.
  using Arrival = std::pair<Vertex, Sources>;
  struct Cell {
    Sources seen;
    Sources fresh;
  };
  static constexpr std::size_t kBatch = 64;

  Cell& cell(StateId state, Vertex vertex) const { return cells_[state * wanted_.size() + vertex]; }

  void visit(StateId state, Vertex vertex, Sources sources) const {
    Cell& at = cell(state, vertex);
    sources &= ~at.seen;
    if (sources == 0) return;
    if (at.fresh == 0) front_.push_back({state, vertex});
    at.seen |= sources;
    at.fresh |= sources;
  }

  std::vector<Arrival> search_batch(std::size_t first) const {
    context_.progress(static_cast<double>(first) / sources_.size());
    for (std::size_t i = 0; i < kBatch && first + i < sources_.size(); ++i) {
      visit(0, sources_[first + i], Sources{1} << i);
    }
    return search();
  }

  /// Spreads what was visited, clears the cells, and returns the targets in ascending order.
  std::vector<Arrival> search() const {
    for (std::uint32_t next = 0; next < front_.size(); ++next) {
      context_.poll();
      const auto [state, vertex] = front_[next];
      const Sources sources = std::exchange(cell(state, vertex).fresh, 0);
      GRAMATRIX_ASSERT(sources != 0 && (sources & ~cell(state, vertex).seen) == 0);
      const FiniteAutomaton::Node& node = automaton_.nodes[state];
      for (const StateId target : node.empty_moves) visit(target, vertex, sources);
      for (const Step& step : steps_.from(vertex)) {
        const auto target = grammar::follow(node.transitions, step.terminal);
        if (target) visit(*target, step.to, sources);
      }
    }
    std::vector<Arrival> found, merged;
    for (const auto& [state, vertex] : front_) {
      const Sources seen = std::exchange(cell(state, vertex).seen, 0);
      if (seen != 0 && automaton_.nodes[state].is_final && wanted_[vertex])
        found.emplace_back(vertex, seen);
    }
    front_.clear();
    std::ranges::sort(found);
    for (const auto& [vertex, seen] : found) {
      if (merged.empty() || merged.back().first != vertex) merged.emplace_back(vertex, 0);
      merged.back().second |= seen;
    }
    return merged;
  }

  const Context& context_;
  FiniteAutomaton automaton_;
  Steps steps_;
  std::vector<Vertex> sources_;
  std::vector<bool> wanted_;
  Reservation memory_;
  mutable std::vector<Cell> cells_;  ///< All zero between searches.
  mutable CountedVector<std::pair<StateId, Vertex>> front_;
};

}  // namespace

std::unique_ptr<Answer> solve_bfs(const Query& query, const Context& context) {
  // Bracket form turns left and right recursion into repetition.
  BracketForm form = to_bracket_form(expand_indices(query.rules, query.graph), query.graph);
  if (!is_regular(form)) {
    throw InputError(
        "bfs answers regular queries only, and this one has nested recursion or a conjunction; "
        "use --algorithm matrix");
  }
  const std::optional<RegularQuery> regular = to_regular_query(std::move(form), kMostFlatStates);
  if (!regular) throw LimitError("the query is too large for bfs");
  if (query.sources && query.sources->size() <= kMostFrontierSources) {
    return solve_by_frontier(*regular, query, context);
  }
  return std::make_unique<BfsAnswer>(*regular, query, context);
}

}  // namespace gramatrix::graphs
