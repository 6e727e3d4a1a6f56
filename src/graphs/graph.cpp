#include "graphs/graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "support/radix_sort.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::uint32_t kFirstNameKey = 1U << 31;
constexpr std::uint32_t kChargeEvery = 256;
constexpr std::string_view kGraphMemory = "the graph";

/// The value of up to nine digits without a leading zero; `007` is a name, not the vertex 7.
std::optional<std::uint32_t> plain_number(std::string_view name) {
  if (name.empty() || name.size() > 9 || (name[0] == '0' && name.size() > 1)) return std::nullopt;
  std::uint32_t value = 0;
  for (const char c : name) {
    if (c < '0' || c > '9') return std::nullopt;
    value = value * 10 + (c - '0');
  }
  return value;
}

/// A data frame writes a column of whole numbers that has a gap as 1.0, 2.0 and so on.
void warn_of_split_vertices(const Graph& graph, const NameTable& names, const Context& context) {
  for (std::uint32_t id = 0; id < names.size(); ++id) {
    const std::string_view name = names[id], stem = name.substr(0, name.size() - 2);
    if (name.ends_with(".0") && plain_number(stem) && graph.find_vertex(stem)) {
      return context.warn(fmt::format("'{}' and '{}' are different vertices", stem, name));
    }
  }
}

}  // namespace

std::string Graph::vertex_name(Vertex vertex) const {
  return vertex < numbers_.size() ? std::to_string(numbers_[vertex])
                                  : std::string(names_[vertex - numbers_.size()]);
}

std::optional<Vertex> Graph::find_vertex(std::string_view name) const {
  if (const auto number = plain_number(name)) {
    const auto at = std::ranges::lower_bound(numbers_, *number);
    if (at == numbers_.end() || *at != *number) return std::nullopt;
    return at - numbers_.begin();
  }
  const auto id = names_.find(name);
  if (!id) return std::nullopt;
  return *id + numbers_.size();
}

std::uint64_t Graph::bytes() const {
  return 4 * numbers_.size() + names_.bytes() + labels_.bytes() + sizeof(Pair) * edges_.size();
}

GraphBuilder::GraphBuilder(const Context& context)
    : context_(context),
      edges_(context, kGraphMemory),
      lone_(context, kGraphMemory),
      memory_(context, kGraphMemory) {}

GraphBuilder::Key GraphBuilder::key_of(std::string_view name) {
  const auto number = plain_number(name);
  return number ? *number : kFirstNameKey + graph_.names_.add(name);
}

void GraphBuilder::add_vertex(std::string_view name) {
  if (lone_.push_back(key_of(name)) % kChargeEvery == 0) charge_names();
}

void GraphBuilder::add_edge(std::string_view from, std::string_view to, std::string_view label) {
  const Key source = key_of(from);
  add_edge(source, key_of(to), label);
}

void GraphBuilder::add_edge(Key from, Key to, std::string_view label) {
  if (edges_.push_back({from, to, graph_.labels_.add(label)}) % kChargeEvery == 0) charge_names();
}

void GraphBuilder::charge_names() {
  context_.poll();
  memory_.resize(2 * graph_.bytes());  // A table that grows is briefly held twice.
}

void GraphBuilder::mirror_edges() {
  std::vector<Label> mirrored(graph_.labels_.size());
  for (Label label = 0; label < mirrored.size(); ++label) {
    mirrored[label] = graph_.labels_.add(std::string(graph_.labels_[label]) + "_r");
  }
  for (std::uint32_t i = 0, count = edges_.size(); i < count; ++i) {
    edges_.push_back({edges_[i].to, edges_[i].from, mirrored[edges_[i].label]});
  }
}

void GraphBuilder::number_vertices() {
  std::vector<std::uint32_t>& numbers = graph_.numbers_;
  const auto each_number = [&](auto visit) {
    for (const Key key : lone_) {
      if (key < kFirstNameKey) visit(key);
    }
    for (const Edge& edge : edges_) {
      if (edge.from < kFirstNameKey) visit(edge.from);
      if (edge.to < kFirstNameKey) visit(edge.to);
    }
  };
  std::size_t bound = 0;
  each_number([&](Key key) { bound = std::max<std::size_t>(bound, key + 1); });

  std::vector<Vertex> table;  // From number to vertex, where the numbers are dense enough.
  const std::size_t mentions = 2 * std::size_t{edges_.size()} + lone_.size();
  const bool dense = bound <= 2 * mentions;
  const Reservation scratch(context_, kGraphMemory, 8 * (dense ? bound : mentions));
  numbers.reserve(dense ? bound : mentions);
  if (dense) {
    table.resize(bound);
    each_number([&](Key key) { table[key] = 1; });
    for (Key key = 0; key < bound; ++key) {
      if (std::exchange(table[key], numbers.size()) != 0) numbers.push_back(key);
    }
    if (numbers.size() == bound && graph_.names_.size() == 0) return;
  } else {
    each_number([&](Key key) { numbers.push_back(key); });
    radix_sort(std::span(numbers), bound, std::identity());
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    numbers.shrink_to_fit();
  }
  const auto vertex_of = [&](Key key) -> Vertex {
    if (key >= kFirstNameKey) return key - kFirstNameKey + numbers.size();
    return table.empty() ? std::ranges::lower_bound(numbers, key) - numbers.begin() : table[key];
  };
  for (Edge& edge : edges_) edge = {vertex_of(edge.from), vertex_of(edge.to), edge.label};
}

void GraphBuilder::group_edges() {
  const CountedVector<Edge> edges = std::move(edges_);
  memory_.resize(graph_.bytes() + sizeof(Pair) * edges.size());
  std::vector<std::size_t>& starts = graph_.starts_;
  starts.assign(std::size_t{graph_.labels_.size()} + 1, 0);
  for (const Edge& edge : edges) ++starts[edge.label + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  graph_.edges_.resize(edges.size());
  std::vector<std::size_t> next = starts;
  for (const Edge& edge : edges) graph_.edges_[next[edge.label]++] = {edge.from, edge.to};
}

/// Also drops repeated edges. The sort's scratch fits in what `group_edges` has freed.
void GraphBuilder::sort_edges() {
  const std::uint64_t vertices = graph_.vertex_count();
  std::vector<std::size_t>& starts = graph_.starts_;
  Pair* const first = graph_.edges_.data();
  Pair* kept = first;
  for (Label label = 0; label < graph_.labels_.size(); ++label) {
    context_.poll();
    const std::span edges(first + starts[label], first + starts[label + 1]);
    radix_sort(edges, vertices * vertices,
               [=](Pair edge) { return edge.from * vertices + edge.to; });
    starts[label] = kept - first;
    for (const Pair edge : edges) {
      if (kept == first + starts[label] || edge != kept[-1]) *kept++ = edge;
    }
  }
  starts.back() = kept - first;
  graph_.edges_.resize(starts.back());
}

Graph GraphBuilder::finish(bool add_reverse_edges) && {
  if (add_reverse_edges) mirror_edges();
  number_vertices();
  warn_of_split_vertices(graph_, graph_.names_, context_);
  group_edges();
  sort_edges();
  return std::move(graph_);
}

}  // namespace gramatrix::graphs
