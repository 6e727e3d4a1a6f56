#include "graphs/matrix/closure.hpp"

#include <algorithm>
#include <atomic>
#include <memory>

#include "support/assert.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::string_view kClosureMemory = "the closure of the graph";
constexpr std::size_t kFewSources = 16;
constexpr Column kNarrowestStripe = 4096;

Components components_of(const TopGraph& top, const Context& context) {
  const Reservation scratch(context, kClosureMemory, 24 * std::uint64_t{top.node_count});
  const Groups<Node> successors(top.node_count, context, [&](auto put) {
    for (const auto& edge : top.edges) put(edge.first, edge.second);
  });
  return strong_components(successors.starts(), successors.items());
}

template <typename Item>
Groups<Item> by_component(const CountedVector<std::pair<Node, Item>>& items,
                          const Components& components, const Context& context) {
  return {components.count, context, [&](auto put) {
            for (const auto& item : items) put(components.of[item.first], item.second);
          }};
}

void list_columns(std::span<const Word> words, std::vector<Vertex>& columns) {
  columns.clear();
  for (const Word word : words) word.each_column([&](Column column) { columns.push_back(column); });
}

}  // namespace

TopGraph::TopGraph(const Context& context)
    : edges(context, kClosureMemory),
      sources(context, kClosureMemory),
      ends(context, kClosureMemory),
      end_sets(context, kClosureMemory) {}

Closure::Closure(const TopGraph& top, const Program& program, const Query& query,
                 const Context& context)
    : Closure(top, components_of(top, context), program, query, context) {}

Closure::Closure(const TopGraph& top, const Components& components, const Program& program,
                 const Query& query, const Context& context)
    : program_(program),
      context_(context),
      memory_(context, kClosureMemory,
              4 * std::uint64_t{components.count} + 16 * std::uint64_t{query.graph.vertex_count()}),
      successors_(components.count, context,
                  [&](auto put) {
                    for (const auto& edge : top.edges) {
                      const Component from = components.of[edge.first];
                      if (from != components.of[edge.second]) put(from, components.of[edge.second]);
                    }
                  }),
      ends_(by_component(top.ends, components, context)),
      end_sets_(by_component(top.end_sets, components, context)),
      sources_(top.sources.begin(), top.sources.end()),
      source_counts_(components.count) {
  for (auto& source : sources_) ++source_counts_[source.first = components.of[source.first]];
  number_targets(query);
}

void Closure::number_targets(const Query& query) {
  const Vertex vertices = query.graph.vertex_count();
  const std::vector<bool> wanted = selection_mask(query.targets, vertices);
  column_of_.assign(vertices, kNone);
  const auto number = [&](Vertex vertex) {
    if (!wanted[vertex] || column_of_[vertex] != kNone) return;
    column_of_[vertex] = static_cast<Column>(targets_.size());
    targets_.push_back(vertex);
  };
  for (const Vertex vertex : ends_.items()) number(vertex);
  for (Vertex vertex = 0; vertex < vertices && !end_sets_.items().empty(); ++vertex) number(vertex);
}

template <typename Visit>
void Closure::each_end(Component component, Visit visit) const {
  const auto offer = [&](Vertex vertex) {
    if (column_of_[vertex] != kNone) visit(vertex);
  };
  for (const Vertex vertex : ends_[component]) offer(vertex);
  for (const Row* set : end_sets_[component]) {
    set->each_column([&](Column column) { offer(program_.vertex_of(column)); });
  }
}

std::vector<Vertex> Closure::reached() const {
  RowBuilder found(column_of_.size());
  for (Component component = 0; component < ends_.size(); ++component) {
    each_end(component, [&](Vertex vertex) { found.add(Word::of(vertex)); });
  }
  std::vector<Vertex> vertices;
  list_columns(found.take(), vertices);
  return vertices;
}

bool Closure::has_few_sources() const {
  return sources_.size() <= kFewSources && sources_.size() <= targets_.size() / 4;
}

void Closure::search_from_each(const RowSink& sink) const {
  RowBuilder found(column_of_.size());
  std::vector<Vertex> row;
  for (const auto& [start, source] : sources_) {
    context_.poll();
    std::vector<bool> seen(successors_.size());
    for (std::vector<Component> pending = {start}; !pending.empty();) {
      const Component component = pending.back();
      pending.pop_back();
      each_end(component, [&](Vertex vertex) { found.add(Word::of(vertex)); });
      for (const Component next : successors_[component]) {
        if (!seen[next]) pending.push_back(next);
        seen[next] = true;
      }
    }
    list_columns(found.take(), row);
    if (!row.empty()) sink(source, row);
  }
}

std::uint32_t Closure::stripe_count() const {
  return std::clamp<std::uint32_t>(targets_.size() / kNarrowestStripe, 1, context_.threads());
}

void Closure::sweep(std::uint32_t stripe, RowStore& store,
                    const std::function<void(Component, Row*)>& visit) const {
  const std::uint64_t begin = targets_.size() * stripe / stripe_count();
  const std::uint64_t end = targets_.size() * (stripe + 1) / stripe_count();
  const Reservation scratch(context_, kClosureMemory, 12 * std::uint64_t{successors_.size()});
  std::vector<Row*> rows(successors_.size());
  std::vector<std::uint32_t> users(successors_.size());
  for (const Component next : successors_.items()) ++users[next];
  for (Component component = 0; component < successors_.size(); ++component) {
    if (component % 256 == 0) context_.poll();
    for (const Component next : successors_[component]) {
      GRAMATRIX_ASSERT(next < component && users[next] > 0);
      store.include(rows[next]);
    }
    each_end(component, [&](Vertex vertex) {
      const Column column = column_of_[vertex];
      if (column >= begin && column < end) store.include(Word::of(column));
    });
    Row* row = rows[component] = store.unite();
    if (source_counts_[component] > 0 && row != nullptr) visit(component, row);
    if (users[component] == 0) store.release(row);
    for (const Component next : successors_[component]) {
      if (--users[next] == 0) store.release(rows[next]);
    }
  }
}

std::uint64_t Closure::count() const {
  if (has_few_sources()) return Answer::count();
  std::atomic<std::uint64_t> total = 0;
  context_.parallel_for(stripe_count(), [&](std::size_t stripe) {
    RowStore store(targets_.size(), context_);
    std::uint64_t sum = 0;
    sweep(stripe, store, [&](Component at, Row* row) { sum += source_counts_[at] * row->count(); });
    total += sum;
  });
  return total;
}

void Closure::rows(const RowSink& sink) const {
  if (has_few_sources()) return search_from_each(sink);
  const std::uint32_t stripes = stripe_count();
  const Reservation memory(context_, kClosureMemory,
                           8 * std::uint64_t{stripes} * successors_.size());
  std::vector<std::unique_ptr<RowStore>> stores(stripes);
  std::vector<std::vector<const Row*>> kept(stripes);
  context_.parallel_for(stripes, [&](std::size_t stripe) {
    stores[stripe] = std::make_unique<RowStore>(targets_.size(), context_);
    kept[stripe].resize(successors_.size());
    sweep(stripe, *stores[stripe],
          [&](Component at, Row* row) { kept[stripe][at] = RowStore::share(row); });
  });
  RowBuilder found(column_of_.size());
  std::vector<Vertex> row;
  for (std::size_t i = 0; i < sources_.size(); ++i) {
    for (const std::vector<const Row*>& stripe : kept) {
      const Row* part = stripe[sources_[i].first];
      if (part != nullptr) part->each_column([&](Column c) { found.add(Word::of(targets_[c])); });
    }
    list_columns(found.take(), row);
    if (!row.empty()) sink(sources_[i].second, row);
    if (i % 256 == 0) context_.progress(static_cast<double>(i) / sources_.size());
  }
}

}  // namespace gramatrix::graphs
