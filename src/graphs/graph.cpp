#include "graphs/graph.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gramatrix::graphs {

std::optional<std::uint32_t> plain_number(std::string_view name) {
  if (name.empty() || name.size() > 9 || (name[0] == '0' && name.size() > 1)) return std::nullopt;
  std::uint32_t value = 0;
  for (const char c : name) {
    if (c < '0' || c > '9') return std::nullopt;
    value = value * 10 + (c - '0');
  }
  return value;
}

Graph::Graph(GraphParts parts, std::array<std::optional<ArcTable>, 2> arcs)
    : parts_(std::move(parts)), arcs_(std::make_shared<ArcCache>()) {
  arcs_->tables = std::move(arcs);
}

std::string_view Graph::name(std::size_t id) const {
  const std::span<const std::uint64_t> bounds = parts_.name_starts.slice(id, id + 2);
  const std::span<const char> text = parts_.name_text.slice(bounds[0], bounds[1]);
  return {text.data(), text.size()};
}

std::string Graph::vertex_name(Vertex vertex) const {
  return vertex < parts_.numbers.size() ? std::to_string(parts_.numbers[vertex])
                                        : std::string(name(vertex - parts_.numbers.size()));
}

// These searches read item by item, so that they touch few blocks of a mapped file.
std::optional<Vertex> Graph::find_vertex(std::string_view name) const {
  const StoredArray<std::uint32_t>& numbers = parts_.numbers;
  if (const auto number = plain_number(name)) {
    if (*number < numbers.size() && numbers[*number] == *number) return number;  // No gaps so far.
    std::size_t begin = 0, end = numbers.size();
    while (begin < end) {
      const std::size_t middle = std::midpoint(begin, end);
      if (numbers[middle] == *number) return middle;
      if (numbers[middle] < *number) {
        begin = middle + 1;
      } else {
        end = middle;
      }
    }
    return std::nullopt;
  }
  const std::uint32_t hash = NameTable::hash_of(name);
  const std::size_t slots = parts_.name_slots.size();
  for (std::size_t probe = 0; probe < slots; ++probe) {
    const NameTable::Slot slot = parts_.name_slots[(hash + probe) & (slots - 1)];
    if (slot.entry == 0) break;
    const std::uint32_t id = slot.entry - 1;
    if (slot.hash == hash && this->name(id) == name) return id + numbers.size();
  }
  return std::nullopt;
}

Graph Graph::with_edges(const std::vector<bool>& kept) const {
  LargeVector<std::uint32_t> starts(1);
  LargeVector<Pair> edges;
  LargeVector<double> weights;
  for (Label label = 0; label < labels().size(); ++label) {
    for (std::uint32_t at = first_edge(label), end = first_edge(label + 1); at < end; ++at) {
      if (!kept[at]) continue;
      edges.push_back(parts_.edges[at]);
      if (weighted()) weights.push_back(parts_.weights[at]);
    }
    starts.push_back(edges.size());
  }
  GraphParts parts = parts_;
  parts.label_starts = StoredArray(std::move(starts));
  parts.edges = StoredArray(std::move(edges));
  parts.weights = StoredArray(std::move(weights));
  return Graph(std::move(parts));
}

std::span<const double> Graph::weights(Label label) const {
  if (!weighted()) return {};
  return parts_.weights.slice(parts_.label_starts[label], parts_.label_starts[label + 1]);
}

double Graph::weight(Vertex from, Vertex to, Label label) const {
  if (!weighted()) return 0;
  const std::span<const Pair> all = edges(label);
  const auto edge = std::ranges::lower_bound(all, Pair{from, to});
  GRAMATRIX_ASSERT(edge != all.end() && edge->from == from && edge->to == to);
  return parts_.weights[parts_.label_starts[label] + (edge - all.begin())];
}

const ArcTable& Graph::arcs(Direction direction, const Context& context) const {
  const std::scoped_lock lock(arcs_->mutex);
  std::optional<ArcTable>& table = arcs_->tables[static_cast<int>(direction)];
  if (!table) table = make_arcs(direction, context);
  return *table;
}

bool Graph::has_arcs(Direction direction) const {
  const std::scoped_lock lock(arcs_->mutex);
  return arcs_->tables[static_cast<int>(direction)].has_value();
}

// A counting sort by vertex. It is stable, so each vertex's arcs come out in ascending order.
ArcTable Graph::make_arcs(Direction direction, const Context& context) const {
  const std::size_t vertices = vertex_count();
  const Reservation memory(context, "the graph's edges by vertex",
                           4 * vertices + (weighted() ? 16 : 8) * edge_count());
  const auto near = direction == Direction::Forward ? &Pair::from : &Pair::to;
  const auto far = direction == Direction::Forward ? &Pair::to : &Pair::from;
  LargeVector<std::uint32_t> starts(vertices + 2);
  for (const Pair& edge : parts_.edges.all()) ++starts[std::size_t{edge.*near} + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  LargeVector<Arc> arcs(edge_count());
  LargeVector<double> arc_weights(weighted() ? edge_count() : 0);
  for (Label label = 0; label < labels().size(); ++label) {
    context.poll();
    const std::span<const Pair> own = edges(label);
    const std::span<const double> own_weights = weights(label);
    for (std::size_t i = 0; i < own.size(); ++i) {
      const std::uint32_t at = starts[std::size_t{own[i].*near} + 1]++;
      arcs[at] = {label, own[i].*far};
      if (weighted()) arc_weights[at] = own_weights[i];
    }
  }
  starts.pop_back();
  return {StoredArray(std::move(starts)), StoredArray(std::move(arcs)),
          StoredArray(std::move(arc_weights))};
}

std::uint64_t Graph::bytes() const {
  std::uint64_t total = parts_.numbers.bytes() + parts_.name_text.bytes() +
                        parts_.name_starts.bytes() + parts_.name_slots.bytes() +
                        parts_.labels.bytes() + parts_.edges.bytes() + parts_.weights.bytes();
  const std::scoped_lock lock(arcs_->mutex);
  for (const std::optional<ArcTable>& table : arcs_->tables) total += table ? table->bytes() : 0;
  return total;
}

}  // namespace gramatrix::graphs
