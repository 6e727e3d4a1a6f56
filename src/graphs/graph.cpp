#include "graphs/graph.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "gramatrix/error.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::uint32_t kFirstNameKey = 1U << 31;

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

GraphBuilder::Key GraphBuilder::key_of(std::string_view name) {
  const auto number = plain_number(name);
  return number ? *number : kFirstNameKey + graph_.names_.add(name);
}

void GraphBuilder::add_vertex(std::string_view name) {
  make_room();
  lone_.push_back(key_of(name));
}

void GraphBuilder::add_edge(std::string_view from, std::string_view to, std::string_view label) {
  make_room();
  const bool same_label = !edges_.empty() && graph_.labels_[edges_.back().label] == label;
  edges_.push_back(
      {key_of(from), key_of(to), same_label ? edges_.back().label : graph_.labels_.add(label)});
}

void GraphBuilder::make_room() {
  constexpr std::size_t kStep = 1024;
  const std::size_t items = edges_.size() + lone_.size();
  if (items % kStep != 0) return;
  context_.poll();
  if (items >= 1U << 31) throw LimitError("the graph has more than 2147483648 edges");
  // A vector that grows is briefly held twice.
  memory_.resize(2 * (graph_.bytes() + sizeof(Edge) * (items + kStep)));
}

void GraphBuilder::mirror_edges() {
  std::vector<Label> mirrored(graph_.labels_.size());
  for (Label label = 0; label < mirrored.size(); ++label) {
    mirrored[label] = graph_.labels_.add(std::string(graph_.labels_[label]) + "_r");
  }
  for (std::size_t i = 0, count = edges_.size(); i < count; ++i) {
    make_room();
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
  if (bound <= 3 * (edges_.size() + lone_.size())) {
    table.resize(bound);
    each_number([&](Key key) { table[key] = 1; });
    for (Key key = 0; key < bound; ++key) {
      if (std::exchange(table[key], numbers.size()) != 0) numbers.push_back(key);
    }
  } else {
    each_number([&](Key key) { numbers.push_back(key); });
    std::ranges::sort(numbers);
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  }
  const auto vertex_of = [&](Key key) -> Vertex {
    if (key >= kFirstNameKey) return key - kFirstNameKey + numbers.size();
    return table.empty() ? std::ranges::lower_bound(numbers, key) - numbers.begin() : table[key];
  };
  for (Edge& edge : edges_) edge = {vertex_of(edge.from), vertex_of(edge.to), edge.label};
}

/// Counting sorts by source and then by label leave only each vertex's targets to compare.
void GraphBuilder::group_edges() {
  std::vector<std::uint32_t> next(std::size_t{graph_.vertex_count()} + 1);
  std::vector<std::size_t>& starts = graph_.starts_;
  starts.assign(std::size_t{graph_.labels_.size()} + 1, 0);
  for (const Edge& edge : edges_) ++next[edge.from + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<std::uint64_t> arrows(edges_.size());  // Target and label.
  for (const Edge& edge : edges_) {
    arrows[next[edge.from]++] = std::uint64_t{edge.to} << 32 | edge.label;
  }
  edges_ = std::vector<Edge>();

  const auto each_distinct = [&](auto visit) {
    for (std::uint32_t from = 0, i = 0; from < graph_.vertex_count(); ++from) {
      for (const std::uint32_t first = i; i < next[from]; ++i) {
        if (i > first && arrows[i] == arrows[i - 1]) continue;
        visit(static_cast<Label>(arrows[i]), Pair{from, static_cast<Vertex>(arrows[i] >> 32)});
      }
    }
  };
  for (std::uint32_t from = 0, first = 0; from < graph_.vertex_count(); first = next[from++]) {
    if (next[from] > first + 1) std::sort(arrows.data() + first, arrows.data() + next[from]);
  }
  each_distinct([&](Label label, Pair) { ++starts[label + 1]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  graph_.edges_.resize(starts.back());
  std::vector<std::size_t> fill = starts;
  each_distinct([&](Label label, Pair edge) { graph_.edges_[fill[label]++] = edge; });
}

Graph GraphBuilder::finish(bool add_reverse_edges) && {
  if (add_reverse_edges) mirror_edges();
  number_vertices();
  group_edges();
  return std::move(graph_);
}

}  // namespace gramatrix::graphs
