// The walk back through the result of the `matrix` engine, without a forest.
//
// That engine tells by which columns each place, a state at a vertex, can leave its box. Here a
// second row flows the other way: the columns that some caller wants, because it can go on from
// them to a target. A step is used just if its place wants a column that the next place can leave
// by. The top box has no columns; there a place is wanted if it leads to a target.
//
// Invariants:
// - A node is a place that can leave its box, or a hub: some columns with the state that follows
//   them, shared by all calls that return there.
// - Outside the top box, a node wants all that the nodes linked to it want. `Network` keeps that.
// - The start of a callee wants just the columns that one of its callers can go on from.
#include "graphs/edges/used_edges.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "graphs/matrix/network.hpp"
#include "graphs/matrix/unfolding.hpp"
#include "support/assert.hpp"
#include "support/groups.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::string_view kTraceMemory = "the edges of the matching paths";

class EdgeTracer {
 public:
  EdgeTracer(const Query& query, const Context& context)
      : query_(query),
        context_(context),
        unfolding_(query, context),
        program_(unfolding_.program()),
        store_(program_.column_count(), context),
        wants_(store_, context),
        pages_(context, kTraceMemory),
        page_nodes_(context, kTraceMemory),
        places_(context, kTraceMemory),
        links_(context, kTraceMemory),
        hub_numbers_(context, kTraceMemory),
        hubs_(context, kTraceMemory),
        hub_parts_(context, kTraceMemory),
        sites_(context, kTraceMemory) {}

  std::vector<LabelledEdge> run() && {
    for (const Vertex source : selected_vertices(query_.sources, query_.graph.vertex_count()))
      node_at(program_.start(), source);
    explore();
    find_ways_to_targets();
    for (std::uint32_t site = 0; site < sites_.size(); ++site) read(site);
    std::vector<std::uint32_t> stale;
    for (explore(); wants_.needs_wave(); explore()) {
      stale.clear();
      wants_.run_wave(stale);
      for (const std::uint32_t site : stale) read(site);
    }
    return sorted_edges();
  }

 private:
  static constexpr std::uint32_t kPageSize = 64;
  static constexpr Node kUnvisited = kNone - 1;

  /// By node. A hub has no vertex.
  struct Place {
    StateId state;
    Vertex vertex;
    const Row* ways_out;  ///< Null in the top box.
    bool leads_to_target = false;
  };

  struct Link {
    Node from;
    Node to;
    LabelledEdge edge;  ///< Its label is kNone for a link to or from a hub.
  };

  /// A hub of several words is made of one for each word, which other hubs may share.
  struct Hub {
    Node node;
    std::uint32_t first_part;  ///< In `hub_parts_`. A hub of one word is its own part.
    std::uint32_t part_count;
    Word word;  ///< For one word: its columns from which the next state can leave its box.

    // The last answer of `wanted_columns`, which callers on one cycle all ask for.
    Row* asked = nullptr;
    std::optional<std::uint64_t> answer;
  };

  /// One call at one place.
  struct Site {
    Node caller;
    std::uint32_t call;
    Vertex entry;
    std::uint32_t hub;
    LabelledEdge opening;  ///< Its label is kNone if the call has no opening step.
    bool is_used = false;
  };

  static constexpr LabelledEdge kNoEdge = {0, 0, kNone};

  bool is_top(Node node) const { return program_.state(places_[node].state).is_top; }

  LabelledEdge edge_of(Vertex from, const Step& step) const {
    return program_.is_reversed(step) ? LabelledEdge{step.to, from, step.label}
                                      : LabelledEdge{from, step.to, step.label};
  }

  Node add_node(const Place& place) {
    wants_.add_node();
    return places_.push_back(place);
  }

  /// kNone for a place that cannot leave its box.
  Node node_at(StateId state, Vertex vertex) {
    const auto [page, is_new] = pages_.insert({state, vertex / kPageSize, 0});
    if (is_new) page_nodes_.resize((std::size_t{page} + 1) * kPageSize, kUnvisited);
    Node& node = page_nodes_[std::size_t{page} * kPageSize + vertex % kPageSize];
    if (node != kUnvisited) return node;
    if (program_.state(state).is_top) return node = add_node({state, vertex, nullptr});
    const Row* const ways_out = unfolding_.ways_out(state, vertex);
    return node = ways_out == nullptr ? kNone : add_node({state, vertex, ways_out});
  }

  void link(Node from, Node to, LabelledEdge edge = kNoEdge) {
    if (to == kNone) return;
    GRAMATRIX_ASSERT(is_top(from) == is_top(to));
    if (!is_top(from)) wants_.link(to, from);
    if (is_top(from) || edge.label != kNone) links_.push_back({from, to, edge});
  }

  /// Links all that the new places lead to within their boxes.
  void explore() {
    for (; explored_ < places_.size(); ++explored_) {
      if (explored_ % 1024 == 0) context_.poll();
      const Node node = explored_;
      const Vertex vertex = places_[node].vertex;
      if (vertex == kNone) continue;
      const Program::State& state = program_.state(places_[node].state);
      std::uint32_t gathered = kNone;
      program_.each_move(state, vertex, [&](Program::Move move, const Step& step) {
        if (!move.opens) {
          link(node, node_at(move.target, step.to), edge_of(vertex, step));
        } else if (!program_.call(move.target).gathers) {
          add_site(node, move.target, step.to, edge_of(vertex, step));
        } else if (std::exchange(gathered, move.target) != move.target) {
          add_site(node, move.target, vertex, kNoEdge);
        }
      });
      for (const std::uint32_t call : state.calls) add_site(node, call, vertex, kNoEdge);
    }
  }

  void add_site(Node caller, std::uint32_t id, Vertex entry, LabelledEdge opening) {
    const Program::Call& call = program_.call(id);
    const Program::Range range =
        program_.columns_of(call.exit, opening.label == kNone ? 0 : opening.label);
    if (range.begin == range.end) return;
    columns_.clear();
    for (const StateId callee : call.callees) {
      const Row* const row = unfolding_.ways_out(callee, entry);
      if (row == nullptr) return;
      if (callee == call.callees[0]) {
        row->append_news(nullptr, range.begin, range.end, columns_);
      } else {
        for (Word& word : columns_) word.bits &= row->word_at(word.index);
        std::erase_if(columns_, [](Word word) { return word.bits == 0; });
      }
      if (columns_.empty()) return;
    }
    const std::uint32_t hub = hub_of(call.next, columns_);
    link(caller, hubs_[hub].node);
    const std::uint32_t site = sites_.push_back({caller, id, entry, hub, opening});
    if (!is_top(caller)) wants_.watch(caller, site);
  }

  std::uint32_t hub_of(StateId next, std::span<const Word> columns) {
    const auto address = reinterpret_cast<std::uintptr_t>(store_.intern(columns));
    const auto [hub, is_new] = hub_numbers_.insert(
        {next, static_cast<std::uint32_t>(address), static_cast<std::uint32_t>(address >> 32)});
    if (!is_new) return hub;
    const Node node = add_node({next, kNone, nullptr});
    const std::uint32_t first = hub_parts_.size();
    const auto count = static_cast<std::uint32_t>(columns.size());
    hubs_.push_back({node, first, count, {columns[0].index, 0}});
    hub_parts_.resize(std::size_t{first} + count, hub);
    if (count == 1) {
      columns[0].each_column([&](Column column) {
        const Node after = node_at(next, program_.vertex_of(column));
        if (after != kNone) hubs_[hub].word.bits |= Word::of(column).bits;
        link(node, after);
      });
      return hub;
    }
    for (std::uint32_t i = 0; i < count; ++i) {
      const std::uint32_t part = hub_of(next, columns.subspan(i, 1));
      hub_parts_[first + i] = part;
      link(node, hubs_[part].node);
    }
    return hub;
  }

  /// So far all nodes are in the top box.
  void find_ways_to_targets() {
    const Groups<Node> predecessors(places_.size(), context_, [&](auto put) {
      for (const Link& link : links_) put(link.to, link.from);
    });
    CountedVector<Node> pending(context_, kTraceMemory);
    const auto mark = [&](Node node) {
      if (!std::exchange(places_[node].leads_to_target, true)) pending.push_back(node);
    };
    const std::vector<bool> targets = selection_mask(query_.targets, query_.graph.vertex_count());
    for (Node node = 0; node < places_.size(); ++node) {
      const Place& place = places_[node];
      if (place.vertex != kNone && program_.state(place.state).is_final && targets[place.vertex])
        mark(node);
    }
    while (!pending.empty()) std::ranges::for_each(predecessors[pending.pop_back()], mark);
  }

  /// Whether a place that wants `wanted`, which is null in the top box, can go on through `node`.
  bool serves(Node node, const Row* wanted) const {
    const Place& place = places_[node];
    return wanted == nullptr ? place.leads_to_target : wanted->meets(*place.ways_out);
  }

  std::uint64_t wanted_columns(Hub& hub, Row* wanted) {
    if (hub.answer && hub.asked == wanted) return *hub.answer;
    const StateId next = places_[hub.node].state;
    std::uint64_t bits = 0;
    hub.word.each_column([&](Column column) {
      if (serves(node_at(next, program_.vertex_of(column)), wanted)) bits |= Word::of(column).bits;
    });
    store_.release(std::exchange(hub.asked, RowStore::share(wanted)));
    return hub.answer.emplace(bits);
  }

  /// Hands what the caller wants down to the callees.
  void read(std::uint32_t number) {
    if (number % 64 == 0) context_.poll();
    Site& site = sites_[number];
    Row* const wanted = wants_.row(site.caller);
    if (wanted == nullptr && !places_[site.caller].leads_to_target) return;
    const std::span parts(&hub_parts_[hubs_[site.hub].first_part], hubs_[site.hub].part_count);
    site.is_used = site.is_used || std::ranges::any_of(parts, [&](std::uint32_t part) {
                     return wanted_columns(hubs_[part], wanted) != 0;
                   });
    if (!site.is_used) return;
    for (const StateId callee : program_.call(site.call).callees) {
      const Node start = node_at(callee, site.entry);
      const Row* const known = wants_.row(start);
      for (const std::uint32_t part : parts) {
        Word news = hubs_[part].word;
        if (known != nullptr) news.bits &= ~known->word_at(news.index);
        if (news.bits != 0) news.bits &= wanted_columns(hubs_[part], wanted);
        if (news.bits != 0) wants_.feed(start, news);
      }
    }
  }

  /// Calls `visit(edge)` once for each use of an edge.
  template <typename Visit>
  void each_use(Visit visit) {
    for (const Link& link : links_) {
      if (link.edge.label != kNone && serves(link.to, wants_.row(link.from))) visit(link.edge);
    }
    for (const Site& site : sites_) {
      if (site.is_used && site.opening.label != kNone) visit(site.opening);
    }
    for (Node node = 0; node < places_.size(); ++node) {
      const Place& place = places_[node];
      const Program::State& state = program_.state(place.state);
      const Row* const wanted = wants_.row(node);
      if (wanted == nullptr || place.vertex == kNone || !state.is_final) continue;
      program_.each_closing(state.box, place.vertex, [&](Column column, const Step& step) {
        const Word word = Word::of(column);
        if ((wanted->word_at(word.index) & word.bits) != 0) visit(edge_of(place.vertex, step));
      });
    }
  }

  std::vector<LabelledEdge> sorted_edges() {
    CountedVector<LabelledEdge> uses(context_, kTraceMemory);
    each_use([&](LabelledEdge edge) { uses.push_back(edge); });
    const Groups<LabelledEdge> by_source(query_.graph.vertex_count(), context_, [&](auto put) {
      for (const LabelledEdge edge : uses) put(edge.from, edge);
    });
    LabelledEdge* end = uses.begin();
    for (Vertex from = 0; from < by_source.size(); ++from) {
      LabelledEdge* const first = end;
      end = std::ranges::copy(by_source[from], first).out;
      std::sort(first, end);
      end = std::unique(first, end);
    }
    return {uses.begin(), end};
  }

  const Query& query_;
  const Context& context_;
  Unfolding unfolding_;
  const Program& program_;
  RowStore store_;
  Network wants_;

  TripleIndex pages_;  ///< Of (state, vertex / kPageSize, 0).
  CountedVector<Node> page_nodes_;
  CountedVector<Place> places_;
  Node explored_ = 0;
  CountedVector<Link> links_;  ///< All those of the top box, and elsewhere those along an edge.
  TripleIndex hub_numbers_;    ///< Of the next state, and the address of the columns' row.
  CountedVector<Hub> hubs_;
  CountedVector<std::uint32_t> hub_parts_;
  CountedVector<Site> sites_;
  std::vector<Word> columns_;
};

}  // namespace

std::vector<LabelledEdge> used_edges(const Query& query, const Context& context) {
  return EdgeTracer(query, context).run();
}

}  // namespace gramatrix::graphs
