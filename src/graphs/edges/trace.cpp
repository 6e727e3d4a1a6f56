#include "graphs/edges/trace.hpp"

#include <algorithm>
#include <utility>

#include "support/assert.hpp"
#include "support/groups.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::string_view kTraceMemory = "the edges of the matching paths";
constexpr std::uint32_t kPlacesInPage = 64;
constexpr Node kUntraced = kNone - 1;

}  // namespace

Trace::Trace(const Query& query, Fit fit, const Context& context)
    : query_(query),
      fit_(fit),
      context_(context),
      unfolding_(query, context),
      program_(unfolding_.program()),
      store_(program_.column_count(), context),
      wants_(store_, context),
      pages_(context, kTraceMemory),
      page_nodes_(context, kTraceMemory),
      places_(context, kTraceMemory),
      hub_numbers_(context, kTraceMemory),
      hubs_(context, kTraceMemory),
      hub_parts_(context, kTraceMemory),
      last_links_(context, kTraceMemory),
      links_(context, kTraceMemory),
      sites_(context, kTraceMemory),
      exits_(context, kTraceMemory) {
  for (const Vertex source : selected_vertices(query.sources, query.graph.vertex_count()))
    node_at(program_.start(), source);
  explore();
  find_ways_to_targets();
  if (fit == Fit::Exact) {
    find_wanted_columns();
  } else {
    enter_all_callees();
  }
  keep_what_is_used();
}

void Trace::enter_all_callees() {
  for (std::uint32_t number = 0; number < sites_.size(); ++number) {
    const Site site = sites_[number];
    if (is_top(site.caller) && !places_[hubs_[site.hub].node].leads_to_target) continue;
    sites_[number].is_used = true;
    for (const StateId callee : program_.call(site.call).callees) node_at(callee, site.entry);
    explore();
  }
}

void Trace::find_wanted_columns() {
  for (std::uint32_t site = 0; site < sites_.size(); ++site) read(site);
  std::vector<std::uint32_t> stale;
  for (explore(); wants_.needs_wave(); explore()) {
    stale.clear();
    wants_.run_wave(stale);
    for (const std::uint32_t site : stale) read(site);
  }
  for (const auto& [from, to] : last_links_) wants_.link(to, from);
  wants_.run_wave(stale);
}

bool Trace::is_end(Node node) const {
  const Place& place = places_[node];
  return is_top(node) && place.vertex != kNone && program_.state(place.state).is_final &&
         (!query_.targets || std::ranges::binary_search(*query_.targets, place.vertex));
}

Node Trace::used_node(StateId state, Vertex vertex) const {
  const std::size_t page = pages_.find({state, vertex / kPlacesInPage, 0});
  const Node node =
      page == kNone ? kNone : page_nodes_[page * kPlacesInPage + vertex % kPlacesInPage];
  return node < kUntraced && serves(node, wants_.row(node)) ? node : kNone;
}

WalkedEdge Trace::walked(Vertex from, const Step& step) const {
  if (program_.is_reversed(step)) return {{step.to, from, step.label}, true};
  return {{from, step.to, step.label}, false};
}

Node Trace::add_node(const Place& place) {
  wants_.add_node();
  return places_.push_back(place);
}

/// kNone for a place that cannot leave its box.
Node Trace::node_at(StateId state, Vertex vertex) {
  const auto [page, is_new] = pages_.insert({state, vertex / kPlacesInPage, 0});
  if (is_new) page_nodes_.resize((std::size_t{page} + 1) * kPlacesInPage, kUntraced);
  Node& node = page_nodes_[std::size_t{page} * kPlacesInPage + vertex % kPlacesInPage];
  if (node != kUntraced) return node;
  if (program_.state(state).is_top) return node = add_node({state, vertex, nullptr});
  const Row* const ways_out = unfolding_.ways_out(state, vertex);
  return node =
             ways_out == nullptr ? kNone : add_node({state, vertex, ways_out, fit_ == Fit::Loose});
}

void Trace::link(Node from, Node to, WalkedEdge step) {
  if (to == kNone) return;
  GRAMATRIX_ASSERT(is_top(from) == is_top(to));
  if (!is_top(from) && fit_ == Fit::Exact) {
    if (program_.state(places_[to].state).only_ends()) {
      last_links_.push_back({from, to});
    } else {
      wants_.link(to, from);
    }
  }
  if (is_top(from) || step.exists()) links_.push_back({from, to, step});
}

/// Links all that the new places lead to within their boxes.
void Trace::explore() {
  for (; explored_ < places_.size(); ++explored_) {
    if (explored_ % 1024 == 0) context_.poll();
    const Node node = explored_;
    const Vertex vertex = places_[node].vertex;
    if (vertex == kNone) continue;
    const Program::State& state = program_.state(places_[node].state);
    std::uint32_t gathered = kNone;
    program_.each_move(state, vertex, [&](Program::Move move, const Step& step) {
      if (!move.opens) {
        link(node, node_at(move.target, step.to), walked(vertex, step));
      } else if (!program_.call(move.target).gathers) {
        add_site(node, move.target, step.to, walked(vertex, step));
      } else if (std::exchange(gathered, move.target) != move.target) {
        add_site(node, move.target, vertex, {});
      }
    });
    for (const std::uint32_t call : state.calls) add_site(node, call, vertex, {});
  }
}

void Trace::add_site(Node caller, std::uint32_t id, Vertex entry, WalkedEdge opening) {
  const Program::Call& call = program_.call(id);
  const Program::Range range = columns_of(id, opening);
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

std::uint32_t Trace::hub_of(StateId next, std::span<const Word> columns) {
  const auto address = reinterpret_cast<std::uintptr_t>(store_.intern(columns));
  const auto [number, is_new] = hub_numbers_.insert(
      {next, static_cast<std::uint32_t>(address), static_cast<std::uint32_t>(address >> 32)});
  const std::uint32_t hub = number;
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
void Trace::find_ways_to_targets() {
  const Groups<Node> predecessors(places_.size(), context_, [&](auto put) {
    for (const Link& link : links_) put(link.to, link.from);
  });
  CountedVector<Node> pending(context_, kTraceMemory);
  const auto mark = [&](Node node) {
    if (!std::exchange(places_[node].leads_to_target, true)) pending.push_back(node);
  };
  for (Node node = 0; node < places_.size(); ++node) {
    if (is_end(node)) mark(node);
  }
  while (!pending.empty()) std::ranges::for_each(predecessors[pending.pop_back()], mark);
}

/// Whether a place that wants `wanted`, which is null in the top box, can go on through `node`.
bool Trace::serves(Node node, const Row* wanted) const {
  const Place& place = places_[node];
  return wanted == nullptr ? place.leads_to_target : wanted->meets(*place.ways_out);
}

std::uint64_t Trace::wanted_columns(Hub& hub, Row* wanted) {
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
void Trace::read(std::uint32_t number) {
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

void Trace::keep_what_is_used() {
  const auto erase_if = [](auto& items, auto is_unused) {
    items.truncate(std::remove_if(items.begin(), items.end(), is_unused) - items.begin());
  };
  erase_if(links_, [&](const Link& link) {
    return !link.step.exists() || !serves(link.to, wants_.row(link.from));
  });
  erase_if(sites_, [](const Site& site) { return !site.is_used; });
  for (Node node = 0; node < places_.size(); ++node) {
    const Vertex vertex = places_[node].vertex;
    const Program::State& state = program_.state(places_[node].state);
    const Row* const wanted = fit_ == Fit::Exact ? wants_.row(node) : places_[node].ways_out;
    if (wanted == nullptr || vertex == kNone || !state.is_final) continue;
    const auto offer = [&](Column column, WalkedEdge step) {
      const Word word = Word::of(column);
      if ((wanted->word_at(word.index) & word.bits) != 0) exits_.push_back({node, column, step});
    };
    offer(vertex, {});  // The column of a plain exit, which only such a call can want.
    program_.each_closing(state.box, vertex, [&](Column column, const Step& step) {
      offer(column, walked(vertex, step));
    });
  }
}

}  // namespace gramatrix::graphs
