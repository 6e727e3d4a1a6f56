#include "graphs/engine.hpp"

#include <algorithm>
#include <numeric>

namespace gramatrix::graphs {
namespace {

class ListedAnswer : public Answer {
 public:
  explicit ListedAnswer(std::vector<Pair> pairs) : pairs_(std::move(pairs)) {}

  std::uint64_t count() const override { return pairs_.size(); }

  void rows(const RowSink& sink) const override {
    std::vector<Vertex> row;
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      row.push_back(pairs_[i].to);
      if (i + 1 < pairs_.size() && pairs_[i + 1].from == pairs_[i].from) continue;
      sink(pairs_[i].from, row);
      row.clear();
    }
  }

 private:
  std::vector<Pair> pairs_;
};

}  // namespace

std::vector<Vertex> selected_vertices(const Selection& selection, Vertex vertex_count) {
  if (selection) return *selection;
  std::vector<Vertex> all(vertex_count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

std::vector<bool> selection_mask(const Selection& selection, Vertex vertex_count) {
  std::vector<bool> mask(vertex_count, !selection);
  if (selection) {
    for (const Vertex vertex : *selection) mask[vertex] = true;
  }
  return mask;
}

std::uint64_t Answer::count() const {
  std::uint64_t total = 0;
  rows([&](Vertex, std::span<const Vertex> to) { total += to.size(); });
  return total;
}

std::vector<Vertex> Answer::reached() const {
  std::vector<bool> seen;
  rows([&](Vertex, std::span<const Vertex> to) {
    if (to.back() >= seen.size()) seen.resize(to.back() + 1);
    for (const Vertex vertex : to) seen[vertex] = true;
  });
  std::vector<Vertex> vertices;
  for (Vertex vertex = 0; vertex < seen.size(); ++vertex) {
    if (seen[vertex]) vertices.push_back(vertex);
  }
  return vertices;
}

std::unique_ptr<Answer> listed_answer(std::vector<Pair> pairs, const Query& query) {
  const std::vector<bool> from = selection_mask(query.sources, query.graph.vertex_count());
  const std::vector<bool> to = selection_mask(query.targets, query.graph.vertex_count());
  std::erase_if(pairs, [&](Pair pair) { return !from[pair.from] || !to[pair.to]; });
  std::ranges::sort(pairs);
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  return std::make_unique<ListedAnswer>(std::move(pairs));
}

}  // namespace gramatrix::graphs
