// A depth-first search of the places of a `Program`, with a memo. The row of a place, a state at a
// vertex, lists the ways out of its box from there; in the top box those are the vertices where
// paths end. An attempt to make a row either succeeds, or puts the rows that it lacks on the stack.
//
// Invariants: a row is made only from finished rows, and so is complete, with no column twice. The
// places that wait are those on the path of the search, so to need one of them is to have a cycle.
#include "graphs/matrix/acyclic.hpp"

#include <algorithm>
#include <utility>

#include "graphs/matrix/program.hpp"
#include "support/assert.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::string_view kListMemory = "the rows of the matrices";

/// Each state that is reached takes a table over all vertices.
constexpr StateId kMostListStates = 32;

/// Columns handled for each vertex and edge. Ontologies need about ten.
constexpr std::uint64_t kColumnsPerGraphPart = 40;

class ListRows {
 public:
  ListRows(const Program& program, std::uint64_t most_work, const Context& context)
      : program_(program),
        context_(context),
        most_work_(most_work),
        columns_(context, kListMemory),
        last_seen_(context, kListMemory, program.column_count(), 0),
        pending_(context, kListMemory) {
    for (StateId id = 0; id < program.state_count(); ++id) rows_.emplace_back(context, kListMemory);
  }

  /// False if it has to give up.
  bool solve(Vertex source) {
    for (finished({program_.start(), source}); !pending_.empty();) {
      const Place place = pending_.back();
      if (row_of(place).is_finished()) {
        pending_.pop_back();
      } else if (!attempt(place)) {
        return false;
      }
    }
    return true;
  }

  std::span<const Vertex> ends_from(Vertex source) const {
    const Extent row = rows_[program_.start()][source];
    GRAMATRIX_ASSERT(row.is_finished());
    return {columns_.data() + row.begin, columns_.data() + row.end};
  }

 private:
  struct Place {
    StateId state;
    Vertex vertex;
  };
  /// Where a row lies in `columns_`.
  struct Extent {
    static constexpr std::uint32_t kUnvisited = kNone, kWaiting = kNone - 1;

    std::uint32_t begin = kUnvisited;
    std::uint32_t end = 0;

    bool is_finished() const { return begin < kWaiting; }
  };

  Extent& row_of(Place place) {
    CountedVector<Extent>& rows = rows_[place.state];
    if (rows.empty()) rows.resize(program_.vertex_count());
    return rows[place.vertex];
  }

  /// The row if it is finished; otherwise an empty one, and the place goes on the stack.
  Extent finished(Place place) {
    const Extent row = row_of(place);
    if (row.is_finished()) return row;
    has_cycle_ |= row.begin == Extent::kWaiting;
    lacks_row_ = true;
    pending_.push_back(place);
    program_.prefetch(place.vertex);
    return {0, 0};
  }

  bool attempt(Place place) {
    if (++attempts_ % 1024 == 0) context_.poll();
    const std::uint32_t first = columns_.size();
    row_of(place).begin = Extent::kWaiting;
    lacks_row_ = false;
    const Program::State& state = program_.state(place.state);
    if (state.is_final) add_ways_out(state, place.vertex);
    std::uint32_t gathered = kNone;  // One call covers all the steps that open it.
    program_.each_move(state, place.vertex, [&](Program::Move move, Step step) {
      if (!move.opens) return add_row({move.target, step.to});
      const Program::Call& call = program_.call(move.target);
      if (!call.gathers) return add_call(call, step.to, step.label);
      if (std::exchange(gathered, move.target) != move.target) add_call(call, place.vertex, 0);
    });
    for (const std::uint32_t call : state.calls) add_call(program_.call(call), place.vertex, 0);
    if (!lacks_row_) {
      row_of(place) = {first, columns_.size()};
      pending_.pop_back();
    } else {
      columns_.truncate(first);
    }
    return !has_cycle_ && ++work_ <= most_work_;
  }

  void add(Column column) {
    // Whether it is new cannot be predicted, so it is written either way.
    const std::uint32_t at = columns_.push_back(column);
    columns_.truncate(at + (std::exchange(last_seen_[column], attempts_) != attempts_ ? 1 : 0));
  }

  void add_ways_out(const Program::State& state, Vertex vertex) {
    if (state.is_top) return add(vertex);
    work_ += program_.closing_count(vertex);
    program_.each_way_out(state.box, vertex, [&](Column column) { add(column); });
  }

  void add_row(Place place) {
    const Program::State& state = program_.state(place.state);
    if (state.only_ends()) return add_ways_out(state, place.vertex);
    const Extent row = finished(place);
    if (lacks_row_) return;  // The attempt goes on only to learn what else it lacks.
    work_ += row.end - row.begin;
    for (std::uint32_t at = row.begin; at < row.end; ++at) add(columns_[at]);
  }

  void add_call(const Program::Call& call, Vertex entry, Label label) {
    const Program::Range wanted = program_.columns_of(call.exit, label);
    if (wanted.begin == wanted.end || work_ > most_work_) return;
    const Extent row = finished({call.callees[0], entry});
    const Program::State& next = program_.state(call.next);
    const bool only_ends = next.only_ends();
    work_ += row.end - row.begin;
    for (std::uint32_t at = row.begin; at < row.end; ++at) {
      const Column column = columns_[at];
      if (column < wanted.begin || column >= wanted.end) continue;
      const Vertex vertex = program_.vertex_of(column);
      only_ends ? add_ways_out(next, vertex) : add_row({call.next, vertex});
    }
  }

  const Program& program_;
  const Context& context_;
  std::uint64_t most_work_;
  std::uint64_t work_ = 0;
  std::uint32_t attempts_ = 0;  ///< Fewer than `most_work_`.
  bool has_cycle_ = false;
  bool lacks_row_ = false;                   ///< In this attempt.
  std::vector<CountedVector<Extent>> rows_;  ///< By state and vertex.
  CountedVector<Column> columns_;
  CountedVector<std::uint32_t> last_seen_;  ///< For each column, the attempt that last added it.
  CountedVector<Place> pending_;
};

class ListAnswer : public Answer {
 public:
  ListAnswer(const BracketForm& form, const Query& query, const Context& context)
      : vertices_(query.graph.vertex_count()),
        targets_(query.targets),
        program_(form, query.graph, Program::Detail::Pairs, context),
        sources_(selected_vertices(query.sources, query.graph.vertex_count())),
        rows_(program_, most_work(query.graph), context) {}

  bool solve() {
    return program_.state_count() <= kMostListStates &&
           std::ranges::all_of(sources_, [&](Vertex source) { return rows_.solve(source); });
  }

  void rows(const RowSink& sink) const override {
    const std::vector<bool> wanted = selection_mask(targets_, vertices_);
    std::vector<Vertex> row;
    for (const Vertex source : sources_) {
      const std::span<const Vertex> ends = rows_.ends_from(source);
      row.assign(ends.begin(), ends.end());
      std::erase_if(row, [&](Vertex end) { return !wanted[end]; });
      std::ranges::sort(row);
      if (!row.empty()) sink(source, row);
    }
  }

  std::uint64_t count() const override {
    if (targets_) return Answer::count();
    std::uint64_t total = 0;
    for (const Vertex source : sources_) total += rows_.ends_from(source).size();
    return total;
  }

 private:
  static std::uint64_t most_work(const Graph& graph) {
    const std::uint64_t parts = graph.vertex_count() + graph.edge_count();
    return std::min<std::uint64_t>(kColumnsPerGraphPart * parts, kMostItems / 2);
  }

  Vertex vertices_;
  Selection targets_;
  Program program_;
  std::vector<Vertex> sources_;
  ListRows rows_;
};

}  // namespace

bool may_be_acyclic(const BracketForm& form) {
  return std::ranges::none_of(form.rules.exprs, [](const grammar::Expr& expr) {
    return expr.op == grammar::Op::Conjunction ||
           (expr.op == grammar::Op::Repetition && expr.max == grammar::kUnbounded);
  });
}

std::unique_ptr<Answer> solve_if_acyclic(const BracketForm& form, const Query& query,
                                         const Context& context) {
  GRAMATRIX_ASSERT(may_be_acyclic(form));
  auto answer = std::make_unique<ListAnswer>(form, query, context);
  return answer->solve() ? std::move(answer) : nullptr;
}

}  // namespace gramatrix::graphs
