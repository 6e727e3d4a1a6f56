// The engines index the whole graph before they start. A query that stays near its sources is
// instead solved on the few edges that it can touch.
//
// To find them, the query's recursive automaton is walked with its stack reduced to its depth: a
// box may return to any of its callers, indices are not tied, and a conjunction goes on where any
// operand ends. Each of these only adds walks, so every edge of a matching path is met. The depth
// keeps `a^n b^n` from running along `b` for ever; from kDeepestCall on, it means "this or more".
#include "graphs/neighbourhood.hpp"

#include <algorithm>
#include <utility>

#include "grammar/automaton.hpp"
#include "graphs/matrix/program.hpp"
#include "graphs/terminals.hpp"
#include "support/assert.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::string_view kNeighbourhoodMemory = "the neighbourhood of the sources";
constexpr std::uint32_t kDeepestCall = 32;

Vertex place_among(std::span<const Vertex> vertices, Vertex vertex) {
  return std::ranges::lower_bound(vertices, vertex) - vertices.begin();
}

class NeighbourhoodSearch {
 public:
  NeighbourhoodSearch(const grammar::Rules& rules, const Graph& graph, const Context& context)
      : rules_(rules),
        graph_(graph),
        context_(context),
        automaton_(grammar::build_automaton(rules)),
        binding_(rules.terminals, graph),
        entries_(automaton_.states.size()),
        returns_(automaton_.boxes.size()),
        places_(context, kNeighbourhoodMemory),
        edges_(context, kNeighbourhoodMemory) {
    for (StateId id = 0; id < automaton_.states.size(); ++id) {
      for (const grammar::Transition call : automaton_.states[id].calls) {
        for (const grammar::BoxId callee : conjuncts_of(automaton_, call.symbol)) {
          entries_[id].push_back(automaton_.boxes[callee].start);
          returns_[callee].push_back(call.target);
        }
      }
    }
  }

  /// False if it takes more than `most_steps`.
  bool run(std::span<const Vertex> sources, std::uint64_t most_steps) {
    most_steps_ = most_steps;
    for (const Vertex source : sources) visit(automaton_.boxes[automaton_.start].start, source, 0);
    for (std::uint32_t next = 0; next < places_.size() && steps_ <= most_steps_; ++next) {
      if (next % 1024 == 0) context_.poll();
      const auto [id, vertex, depth] = places_[next];
      const grammar::State& state = automaton_.states[id];
      for (const grammar::Transition move : state.terminals) take(move, vertex, depth);
      for (const StateId entry : entries_[id]) {
        visit(entry, vertex, std::min(depth + 1, kDeepestCall));
      }
      if (!state.is_final || depth == 0) continue;
      for (const StateId after : returns_[state.box]) {
        visit(after, vertex, depth - 1);
        if (depth == kDeepestCall) visit(after, vertex, depth);
      }
    }
    return steps_ <= most_steps_;
  }

  Neighbourhood result() const {
    std::vector<Vertex> vertices(places_.size());
    for (std::uint32_t i = 0; i < places_.size(); ++i) vertices[i] = places_[i].b;
    std::ranges::sort(vertices);
    vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
    GraphBuilder builder(context_, graph_);
    builder.add_numbered_vertices(vertices.size());
    for (const auto& [ends, label, weight] : edges_) {
      builder.add_edge(place_among(vertices, ends.from), place_among(vertices, ends.to), label,
                       weight);
    }
    return {std::move(builder).finish(), std::move(vertices)};
  }

 private:
  struct MetEdge {
    Pair ends;
    Label label;
    double weight;
  };

  void visit(StateId state, Vertex vertex, std::uint32_t depth) {
    ++steps_;
    places_.insert({state, vertex, depth});
  }

  void take(grammar::Transition move, Vertex vertex, std::uint32_t depth) {
    const std::span<const Binding::Match> matches = binding_.matches(move.symbol);
    if (matches.empty()) return;
    const bool reversed = rules_.terminals[move.symbol].reversed;
    const ArcTable*& table = tables_[reversed];
    if (table == nullptr) {
      table = &graph_.arcs(reversed ? Direction::Backward : Direction::Forward, context_);
    }
    const std::span<const Arc> arcs = (*table)[vertex];
    for (auto arc = std::ranges::lower_bound(arcs, matches.front().label, {}, &Arc::label);
         arc != arcs.end() && arc->label <= matches.back().label && ++steps_ <= most_steps_;
         ++arc) {
      if (!std::ranges::binary_search(matches, arc->label, {}, &Binding::Match::label)) continue;
      edges_.push_back({reversed ? Pair{arc->to, vertex} : Pair{vertex, arc->to}, arc->label,
                        graph_.weighted() ? table->weights(vertex)[arc - arcs.begin()] : 0});
      visit(move.target, arc->to, depth);
    }
  }

  const grammar::Rules& rules_;
  const Graph& graph_;
  const Context& context_;
  grammar::Automaton automaton_;
  Binding binding_;
  std::array<const ArcTable*, 2> tables_ = {};  ///< Forwards and backwards, once they are needed.
  std::vector<std::vector<StateId>> entries_;   ///< By state: where its calls start.
  std::vector<std::vector<StateId>> returns_;   ///< By box: where its callers go on.
  TripleIndex places_;                          ///< State, vertex and depth. It is also the queue.
  CountedVector<MetEdge> edges_;
  std::uint64_t steps_ = 0;
  std::uint64_t most_steps_ = 0;
};

class AnswerWithin : public Answer {
 public:
  AnswerWithin(Neighbourhood neighbourhood, Engine engine, const Query& query,
               const Context& context)
      : near_(std::move(neighbourhood)),
        query_{query.rules, near_.graph, within(query.sources), within(query.targets)},
        answer_(engine(query_, context)) {
    GRAMATRIX_ASSERT(query_.sources->size() == query.sources->size());
  }

  void rows(const RowSink& sink) const override {
    answer_->rows([&](Vertex from, std::span<const Vertex> row) {
      sink(near_.vertices[from], in_whole_graph({row.begin(), row.end()}));
    });
  }
  std::uint64_t count() const override { return answer_->count(); }
  std::vector<Vertex> reached() const override { return in_whole_graph(answer_->reached()); }

 private:
  Selection within(const Selection& selection) const {
    if (!selection) return std::nullopt;
    std::vector<Vertex> kept;
    for (Vertex vertex = 0; vertex < near_.vertices.size(); ++vertex) {
      if (std::ranges::binary_search(*selection, near_.vertices[vertex])) kept.push_back(vertex);
    }
    return kept;
  }

  std::vector<Vertex> in_whole_graph(std::vector<Vertex> vertices) const {
    for (Vertex& vertex : vertices) vertex = near_.vertices[vertex];
    return vertices;
  }

  Neighbourhood near_;
  Query query_;
  std::unique_ptr<Answer> answer_;
};

}  // namespace

std::optional<Neighbourhood> neighbourhood_of(const BracketForm& form, const Query& query,
                                              std::uint64_t most_steps, const Context& context) {
  GRAMATRIX_ASSERT(query.sources.has_value());
  NeighbourhoodSearch search(form.rules, query.graph, context);
  if (!search.run(*query.sources, most_steps)) return std::nullopt;
  return search.result();
}

std::unique_ptr<Answer> solve_within(Neighbourhood neighbourhood, Engine engine, const Query& query,
                                     const Context& context) {
  return std::make_unique<AnswerWithin>(std::move(neighbourhood), engine, query, context);
}

}  // namespace gramatrix::graphs
