// Turns named edges, in any order and with repeats, into the sorted arrays of a `Graph`.
#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "graphs/graph.hpp"
#include "support/radix_sort.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::uint32_t kFirstNameKey = 1U << 31;
constexpr std::string_view kGraphMemory = "the graph";

/// With fewer edges, starting threads takes longer than sorting.
constexpr std::size_t kEdgesWorthThreads = 1 << 18;

/// A data frame writes a column of whole numbers that has a gap as 1.0, 2.0 and so on.
void warn_of_split_vertices(std::span<const std::uint32_t> numbers, const NameTable& names,
                            const Context& context) {
  for (std::uint32_t id = 0; id < names.size() && !numbers.empty(); ++id) {
    const std::string_view name = names[id], stem = name.substr(0, name.size() - 2);
    const auto number = name.ends_with(".0") ? plain_number(stem) : std::nullopt;
    if (number && std::ranges::binary_search(numbers, *number)) {
      return context.warn(fmt::format("'{}' and '{}' are different vertices", stem, name));
    }
  }
}

/// Sorts the edges of one label, moves the distinct ones to the front, and returns their number.
/// `weights` is empty, or has one for each edge.
std::size_t sort_distinct(std::span<Pair> edges, std::span<double> weights,
                          std::uint64_t vertices) {
  const auto rank = [=](Pair edge) { return edge.from * vertices + edge.to; };
  if (weights.empty()) {
    radix_sort(edges, vertices * vertices, rank);
    return std::unique(edges.begin(), edges.end()) - edges.begin();
  }
  struct WeightedEdge {
    Pair ends;
    double weight;
  };
  std::vector<WeightedEdge> sorted(edges.size());
  for (std::size_t i = 0; i < edges.size(); ++i) sorted[i] = {edges[i], weights[i]};
  radix_sort(std::span(sorted), vertices * vertices,
             [=](WeightedEdge edge) { return rank(edge.ends); });
  std::size_t kept = 0;
  for (const auto& [ends, weight] : sorted) {
    const bool repeats = kept > 0 && edges[kept - 1] == ends;
    if (!repeats) edges[kept++] = ends;
    weights[kept - 1] = repeats ? std::min(weights[kept - 1], weight) : weight;
  }
  return kept;
}

}  // namespace

/// The edges, label after label.
struct GraphBuilder::Grouped {
  LargeVector<std::uint32_t> starts;
  LargeVector<Pair> edges;
  LargeVector<double> weights;

  /// Also drops repeated edges.
  void sort(Vertex vertices, const Context& context) {
    std::vector<std::uint32_t> distinct(starts.size() - 1);
    const auto sort_label = [&](std::size_t label) {
      context.poll();
      const std::size_t first = starts[label], count = starts[label + 1] - first;
      distinct[label] = sort_distinct(
          std::span(edges).subspan(first, count),
          weights.empty() ? std::span<double>() : std::span(weights).subspan(first, count),
          vertices);
    };
    if (edges.size() >= kEdgesWorthThreads) {
      context.parallel_for(distinct.size(), sort_label);
    } else {
      for (Label label = 0; label < distinct.size(); ++label) sort_label(label);
    }
    std::uint32_t kept = 0;
    for (Label label = 0; label < distinct.size(); kept += distinct[label++]) {
      const std::uint32_t first = std::exchange(starts[label], kept);
      if (first == kept) continue;
      std::copy_n(edges.data() + first, distinct[label], edges.data() + kept);
      if (!weights.empty()) {
        std::copy_n(weights.data() + first, distinct[label], weights.data() + kept);
      }
    }
    starts.back() = kept;
    edges.resize(kept);
    if (!weights.empty()) weights.resize(kept);
  }
};

GraphBuilder::GraphBuilder(const Context& context, bool weighted)
    : context_(context),
      edges_(context, kGraphMemory),
      weights_(context, kGraphMemory),
      lone_(context, kGraphMemory),
      memory_(context, kGraphMemory) {
  parts_.weighted = weighted;
}

GraphBuilder::GraphBuilder(const Context& context, const Graph& like)
    : GraphBuilder(context, like.weighted()) {
  parts_.labels = like.labels();
}

void GraphBuilder::charge_name(std::string_view name) {
  // An array that doubles is briefly held beside its old self.
  const std::uint64_t bytes = 3 * (names_.bytes() + parts_.labels.bytes() + name.size());
  if (bytes > memory_.bytes()) memory_.resize(bytes);
}

GraphBuilder::Key GraphBuilder::key_of(std::string_view name) {
  if (const auto number = plain_number(name)) return *number;
  charge_name(name);
  return kFirstNameKey + names_.add(name);
}

Label GraphBuilder::label_of(std::string_view name) {
  charge_name(name);
  return parts_.labels.add(name);
}

void GraphBuilder::find_keys(std::span<const std::string_view> names, std::span<Key> keys) const {
  names_.find_all(names, keys);
  for (Key& key : keys) key = key == NameTable::kUnknown ? kNone : kFirstNameKey + key;
}

void GraphBuilder::add_numbered_vertices(Vertex count) {
  const std::uint32_t first = lone_.size();
  lone_.resize(std::size_t{first} + count);
  std::iota(lone_.begin() + first, lone_.end(), 0);
}

void GraphBuilder::add_edge(std::string_view from, std::string_view to, std::string_view label,
                            double weight) {
  const Key source = key_of(from);
  add_edge(source, key_of(to), label_of(label), weight);
}

void GraphBuilder::add_prefix(const Prefix& prefix) {
  constexpr std::size_t kMostPrefixes = 10'000;  // Each is tried on each label.
  std::vector<Prefix>& prefixes = parts_.labels.prefixes;
  if (std::ranges::find(prefixes, prefix) != prefixes.end()) return;
  if (prefixes.size() == kMostPrefixes) {
    throw LimitError(fmt::format("the graph declares more than {} prefixes", kMostPrefixes));
  }
  prefixes.push_back(prefix);
}

void GraphBuilder::mirror_edges() {
  std::vector<Label> mirrored(labels().size());
  for (Label label = 0; label < mirrored.size(); ++label) {
    mirrored[label] = label_of(std::string(labels()[label]) + "_r");
  }
  for (std::uint32_t i = 0, count = edges_.size(); i < count; ++i) {
    const Edge edge = edges_[i];
    add_edge(edge.to, edge.from, mirrored[edge.label], parts_.weighted ? weights_[i] : 0);
  }
  parts_.has_mirrors = true;
}

/// Turns the keys of the edges into vertices, and returns the names that are numbers.
LargeVector<std::uint32_t> GraphBuilder::number_vertices() {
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

  LargeVector<std::uint32_t> numbers;
  LargeVector<Vertex> table;  // From number to vertex, where the numbers are dense enough.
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
    if (numbers.size() == bound && names_.size() == 0) return numbers;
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
  return numbers;
}

GraphBuilder::Grouped GraphBuilder::group_edges() {
  const CountedVector<Edge> edges = std::move(edges_);
  const CountedVector<double> weights = std::move(weights_);
  memory_.resize(names_.bytes() + labels().bytes() + parts_.numbers.bytes() +
                 8 * (std::uint64_t{edges.size()} + weights.size()));
  Grouped grouped{LargeVector<std::uint32_t>(std::size_t{labels().size()} + 1),
                  LargeVector<Pair>(edges.size()), LargeVector<double>(weights.size())};
  for (const Edge& edge : edges) ++grouped.starts[edge.label + 1];
  std::partial_sum(grouped.starts.begin(), grouped.starts.end(), grouped.starts.begin());
  LargeVector<std::uint32_t> next = grouped.starts;
  for (std::uint32_t i = 0; i < edges.size(); ++i) {
    const std::uint32_t at = next[edges[i].label]++;
    grouped.edges[at] = {edges[i].from, edges[i].to};
    if (parts_.weighted) grouped.weights[at] = weights[i];
  }
  return grouped;
}

Graph GraphBuilder::finish(bool add_reverse_edges) && {
  if (add_reverse_edges) mirror_edges();
  parts_.numbers = StoredArray(number_vertices());
  warn_of_split_vertices(parts_.numbers.all(), names_, context_);
  Grouped grouped = group_edges();
  const Reservation scratch(context_, kGraphMemory,
                            (parts_.weighted ? 32 : 8) * grouped.edges.size());
  grouped.sort(parts_.numbers.size() + names_.size(), context_);
  parts_.label_starts = StoredArray(std::move(grouped.starts));
  parts_.edges = StoredArray(std::move(grouped.edges));
  parts_.weights = StoredArray(std::move(grouped.weights));
  NameTable::Arrays names = std::move(names_).release();
  parts_.name_text = StoredArray(std::move(names.text));
  parts_.name_starts = StoredArray(std::move(names.starts));
  parts_.name_slots = StoredArray(std::move(names.slots));
  return Graph(std::move(parts_));
}

}  // namespace gramatrix::graphs
