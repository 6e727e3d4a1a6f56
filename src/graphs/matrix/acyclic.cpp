// A depth-first search of the places of a `Program`, with a memo. The row of a place, a state at a
// vertex, lists the ways out of its box from there; in the top box those are the vertices where
// paths end. A place is passed twice: first to make the rows that it needs, then to unite them.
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

/// The search recurses, and hierarchies are shallow.
constexpr int kDeepestPlace = 256;

class ListRows {
 public:
  ListRows(const Program& program, std::uint64_t most_work, const Context& context)
      : program_(program),
        context_(context),
        most_work_(most_work),
        columns_(context, kListMemory),
        last_seen_(context, kListMemory, program.column_count(), 0) {
    for (StateId id = 0; id < program.state_count(); ++id) rows_.emplace_back(context, kListMemory);
  }

  /// False if it has to give up.
  bool solve(Vertex source) {
    make_row({program_.start(), source}, 0);
    return !has_given_up_;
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

  /// Calls `on_step(place)` for each place that a step leads to, and `on_call(call, callee,
  /// columns)` for each call that can return.
  template <typename OnStep, typename OnCall>
  void each_part(Place place, OnStep on_step, OnCall on_call) const {
    const auto enter = [&](const Program::Call& call, Vertex entry, Label label) {
      const Program::Range wanted = program_.columns_of(call.exit, label);
      if (wanted.begin < wanted.end) on_call(call, Place{call.callees[0], entry}, wanted);
    };
    const Program::State& state = program_.state(place.state);
    std::uint32_t gathered = kNone;  // One call covers all the steps that open it.
    program_.each_move(state, place.vertex, [&](Program::Move move, Step step) {
      if (!move.opens) return on_step(Place{move.target, step.to});
      const Program::Call& call = program_.call(move.target);
      if (!call.gathers) return enter(call, step.to, step.label);
      if (std::exchange(gathered, move.target) != move.target) enter(call, place.vertex, 0);
    });
    for (const std::uint32_t call : state.calls) enter(program_.call(call), place.vertex, 0);
  }

  /// Calls `visit` with the vertex of each wanted column in the callee's row.
  template <typename Visit>
  void each_return(Place callee, Program::Range wanted, Visit visit) {
    const Extent row = rows_[callee.state][callee.vertex];
    GRAMATRIX_ASSERT(row.is_finished());
    spend(row.end - row.begin);
    for (std::uint32_t at = row.begin; at < row.end && !has_given_up_; ++at) {
      const Column column = columns_[at];
      if (column >= wanted.begin && column < wanted.end) visit(program_.vertex_of(column));
    }
  }

  void spend(std::uint64_t work) { has_given_up_ |= (work_ += work) > most_work_; }

  void make_row(Place place, int depth) {
    const Extent known = row_of(place);
    if (known.is_finished()) return __builtin_prefetch(columns_.data() + known.begin);
    has_given_up_ |= known.begin == Extent::kWaiting || depth > kDeepestPlace;
    if (has_given_up_) return;
    row_of(place).begin = Extent::kWaiting;
    bool has_parts = false;
    each_part(
        place,
        [&](Place next) {
          has_parts = true;
          make_row(next, depth + 1);
        },
        [&](const Program::Call& call, Place callee, Program::Range wanted) {
          has_parts = true;
          make_row(callee, depth + 1);
          if (has_given_up_ || program_.state(call.next).only_ends()) return;
          each_return(callee, wanted, [&](Vertex to) { make_row({call.next, to}, depth + 1); });
        });
    if (has_given_up_) return;
    if (++rows_made_ % 1024 == 0) context_.poll();
    spend(1);
    const std::uint32_t first = columns_.size();
    const Program::State& state = program_.state(place.state);
    if (state.is_final) add_ways_out(state, place.vertex);
    if (has_parts) add_parts(place);
    row_of(place) = {first, columns_.size()};
  }

  void add_parts(Place place) {
    each_part(
        place, [&](Place next) { add_row(next); },
        [&](const Program::Call& call, Place callee, Program::Range wanted) {
          const Program::State& next = program_.state(call.next);
          if (next.only_ends()) {
            each_return(callee, wanted, [&](Vertex to) { add_ways_out(next, to); });
          } else {
            each_return(callee, wanted, [&](Vertex to) { add_row({call.next, to}); });
          }
        });
  }

  // Whether a column is new cannot be predicted, so these two write it either way.
  void add_ways_out(const Program::State& state, Vertex vertex) {
    const auto add = [&](Column column) {
      const std::uint32_t at = columns_.push_back(column);
      columns_.truncate(at + (std::exchange(last_seen_[column], rows_made_) != rows_made_ ? 1 : 0));
    };
    if (state.is_top) return add(vertex);
    work_ += program_.closing_count(vertex);
    program_.each_way_out(state.box, vertex, add);
  }

  void add_row(Place place) {
    const Extent row = rows_[place.state][place.vertex];
    GRAMATRIX_ASSERT(row.is_finished());
    spend(row.end - row.begin);
    if (has_given_up_) return;
    const std::uint32_t size = columns_.size(), stamp = rows_made_;
    columns_.resize(std::size_t{size} + row.end - row.begin);
    Column* out = columns_.data() + size;
    for (const Column column : std::span(columns_.data() + row.begin, row.end - row.begin)) {
      *out = column;
      out += std::exchange(last_seen_[column], stamp) != stamp ? 1 : 0;
    }
    columns_.truncate(out - columns_.data());
  }

  const Program& program_;
  const Context& context_;
  std::uint64_t most_work_;
  std::uint64_t work_ = 0;
  std::uint32_t rows_made_ = 0;  ///< No more than `most_work_`.
  bool has_given_up_ = false;
  std::vector<CountedVector<Extent>> rows_;  ///< By state and vertex.
  CountedVector<Column> columns_;
  CountedVector<std::uint32_t> last_seen_;  ///< For each column, the count of rows when last added.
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
