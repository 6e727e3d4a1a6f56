#include "graphs/matrix/product.hpp"

#include <algorithm>
#include <utility>

#include "support/assert.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::string_view kProductMemory = "the product of the grammar and the graph";
constexpr std::uint32_t kPageSize = 128;
constexpr Node kUnvisited = kNone - 1;
/// A leaf is this bit and its vertex. Its ways out are read again wherever it is used.
constexpr Node kLeaf = 1U << 31;
constexpr std::size_t kMostLeafClosings = 4;

}  // namespace

Product::Product(const Program& program, Vertex vertices, RowStore& store, TopGraph& top,
                 const Context& context)
    : program_(program),
      context_(context),
      store_(store),
      top_(top),
      network_(store, context),
      ways_out_(program.column_count()),
      pages_per_state_(vertices / kPageSize + 1),
      directories_(program.state_count(), kNone),
      pages_(context, kProductMemory),
      nodes_(context, kProductMemory),
      chain_(context, kProductMemory),
      unexpanded_(context, kProductMemory),
      last_callers_(program.call_count(), kNone),
      sites_(context, kProductMemory),
      hub_memory_(context, kProductMemory),
      fingerprints_(1024) {}

void Product::unfold(std::span<const Vertex> sources) {
  for (const Vertex source : sources) {
    const Node node = node_at(program_.start(), source);
    if (node != kNone) top_.sources.push_back({node, source});
    drain();
  }
  drain();
  while (network_.needs_wave() || !deferred_sites_.empty()) {
    if (network_.needs_wave()) {
      network_.run_wave(stale_sites_);
    } else {
      for (const std::uint32_t site : std::exchange(deferred_sites_, {})) read_callee(site);
    }
    drain();
  }
  GRAMATRIX_ASSERT(unexpanded_.empty() && stale_sites_.empty() && ways_out_.empty());
}

const Row* Product::ways_out(StateId state, Vertex vertex) {
  GRAMATRIX_ASSERT(!program_.state(state).is_top);
  const Node node = node_at(state, vertex);
  if (!unexpanded_.empty()) unfold({});  // It lies past where the sources needed to go.
  if (node == kNone) return nullptr;
  if (node < kLeaf) return network_.row(node);
  program_.each_way_out(program_.state(state).box, node - kLeaf,
                        [&](Column column) { store_.include(Word::of(column)); });
  return store_.unite();
}

void Product::drain() {
  while (true) {
    if (!unexpanded_.empty()) {
      expand(unexpanded_.pop_back());
    } else if (!stale_sites_.empty()) {
      const std::uint32_t site = stale_sites_.back();
      stale_sites_.pop_back();
      if (sites_[site].holds_caller || network_.is_final(sites_[site].callee)) {
        read_callee(site);
      } else if (!std::exchange(sites_[site].deferred, true)) {
        deferred_sites_.push_back(site);  // The top box can wait until the row is nearly final.
      }
    } else if (network_.has_ready()) {
      network_.finalise_next(stale_sites_);
    } else {
      return;
    }
  }
}

Node Product::new_node(StateId state) {
  const Node node = program_.state(state).is_top ? top_.node_count++ : network_.add_node();
  if (node == kLeaf) throw LimitError("the query needs over 2^31 rows");
  return node;
}

void Product::link(StateId state, Node user, Node used) {
  if (used == kNone) return;
  if (program_.state(state).is_top) {
    top_.edges.push_back({user, used});
  } else if (used >= kLeaf) {
    program_.each_way_out(program_.state(state).box, used - kLeaf,
                          [&](Column column) { network_.feed(user, Word::of(column)); });
  } else {
    network_.link(user, used);
  }
}

std::uint32_t Product::slot_of(StateId id, Vertex vertex) {
  if (directories_[id] == kNone) {
    directories_[id] = pages_.size();
    pages_.resize(std::size_t{pages_.size()} + pages_per_state_, kNone);
  }
  std::uint32_t& page = pages_[directories_[id] + vertex / kPageSize];
  if (page == kNone) {
    page = nodes_.size();
    nodes_.resize(std::size_t{page} + kPageSize, kUnvisited);
  }
  return page + vertex % kPageSize;
}

Node Product::node_at(StateId id, Vertex vertex) {
  std::uint32_t slot = slot_of(id, vertex);
  for (; nodes_[slot] == kUnvisited; slot = slot_of(id, vertex)) {
    const Program::State& state = program_.state(id);
    bool calls = !state.calls.empty(), ends = state.is_final && state.is_top;
    std::size_t moves = 0;
    Place next{id, vertex};
    program_.each_move(state, vertex, [&](Program::Move move, Step step) {
      calls |= move.opens;
      ++moves;
      next = {move.target, step.to};
    });
    if (state.is_final && !state.is_top && !calls && moves <= 1) {
      program_.each_way_out(state.box, vertex, [&](Column) { ends = true; });
      if (ends && moves == 0 && program_.closing_count(vertex) <= kMostLeafClosings &&
          vertex < kUnvisited - kLeaf) {
        nodes_[slot] = kLeaf + vertex;
        break;
      }
    }
    if (calls || ends || moves > 1) {
      nodes_[slot] = new_node(id);
      unexpanded_.push_back({id, vertex, nodes_[slot]});
      break;
    }
    nodes_[slot] = kNone;  // Which stays if the chain stops here, or runs into itself.
    chain_.push_back(slot);
    id = next.state;
    vertex = next.vertex;
  }
  while (!chain_.empty()) nodes_[chain_.pop_back()] = nodes_[slot];
  return nodes_[slot];
}

void Product::expand(Place place) {
  if (place.node % 1024 == 0) context_.poll();
  const Program::State& state = program_.state(place.state);
  if (state.is_final && state.is_top) {
    top_.ends.push_back({place.node, place.vertex});
  } else if (state.is_final) {
    program_.each_way_out(state.box, place.vertex,
                          [&](Column column) { network_.feed(place.node, Word::of(column)); });
  }
  program_.each_move(state, place.vertex, [&](Program::Move move, Step step) {
    if (move.opens) return;
    program_.prefetch(step.to);
    __builtin_prefetch(&nodes_[slot_of(move.target, step.to)]);
  });
  program_.each_move(state, place.vertex, [&](Program::Move move, Step step) {
    if (!move.opens) {
      link(place.state, place.node, node_at(move.target, step.to));
    } else if (!program_.call(move.target).gathers) {
      add_sites(place.node, move.target, step.to, step.label);
    } else if (std::exchange(last_callers_[move.target], place.node) != place.node) {
      add_sites(place.node, move.target, place.vertex, 0);
    }
  });
  for (const std::uint32_t call : state.calls) add_sites(place.node, call, place.vertex, 0);
  if (!state.is_top) network_.release(place.node);
}

void Product::add_sites(Node caller, std::uint32_t id, Vertex entry, Label label) {
  const Program::Call& call = program_.call(id);
  const Program::Range columns = program_.columns_of(call.exit, label);
  const auto is_dead = [&](StateId callee) { return node_at(callee, entry) == kNone; };
  if (columns.begin == columns.end || std::ranges::any_of(call.callees, is_dead)) return;
  const std::uint32_t first = sites_.size();
  const bool holds = !program_.state(call.next).is_top;
  for (const StateId state : call.callees) {
    Node callee = node_at(state, entry);
    if (callee >= kLeaf) {
      if (call.callees.size() == 1) return multiply_leaf(caller, call, callee - kLeaf, columns);
      const Node leaf = std::exchange(callee, new_node(state));
      link(state, callee, leaf);
      network_.release(callee);
    }
    const std::uint32_t site =
        sites_.push_back({nullptr, caller, callee, columns, id, first, holds});
    if (holds) network_.hold(caller);
    const bool is_final = network_.is_final(callee);
    if (!is_final) network_.watch(callee, site);
    if (is_final || network_.row(callee) != nullptr) stale_sites_.push_back(site);
  }
}

void Product::multiply_leaf(Node caller, const Program::Call& call, Vertex vertex,
                            Program::Range columns) {
  program_.each_way_out(program_.state(call.callees[0]).box, vertex, [&](Column column) {
    if (column < columns.begin || column >= columns.end) return;
    link(call.next, caller, node_at(call.next, program_.vertex_of(column)));
  });
}

void Product::read_callee(std::uint32_t id) {
  if (id % 64 == 0) context_.poll();
  Site& site = sites_[id];
  site.deferred = false;
  multiply_news(site);
  if (network_.is_final(site.callee) && std::exchange(site.holds_caller, false)) {
    network_.release(site.caller);
  }
}

void Product::multiply_news(Site& site) {
  Row* row = network_.row(site.callee);
  if (row == site.seen) return;
  GRAMATRIX_ASSERT(site.seen == nullptr || site.seen->count() < row->count());
  news_.clear();
  row->append_news(site.seen, site.columns.begin, site.columns.end, news_);
  store_.release(std::exchange(site.seen, RowStore::share(row)));
  const Program::Call& call = program_.call(site.call);
  if (call.callees.size() > 1) keep_common_columns(site);
  if (!news_.empty()) multiply(site.caller, call.next, news_);
  feed_ways_out();
}

/// A column counts for a conjunction when the last of its callees reports it.
void Product::keep_common_columns(const Site& site) {
  for (std::uint32_t i = 0; i < program_.call(site.call).callees.size(); ++i) {
    const Row* seen = sites_[site.first_sibling + i].seen;
    if (seen == site.seen) continue;
    for (Word& word : news_) word.bits &= seen == nullptr ? 0 : seen->word_at(word.index);
  }
  std::erase_if(news_, [](Word word) { return word.bits == 0; });
}

}  // namespace gramatrix::graphs
