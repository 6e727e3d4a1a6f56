#include "assembly/best.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace gramatrix::assembly {
namespace {

/// Groups of hits, each named by its best, and the bases that they cover.
class HitGroups {
 public:
  HitGroups(const Graph& graph, const Context& context)
      : graph_(graph),
        speller_(graph),
        members_(context, "the groups of hits"),
        memory_(context, "the groups of hits") {}

  void add(const HitSet& set, const WalkHit& hit, std::uint32_t score) {
    members_.push_back({members_.size(), score, hit.length});
    speller_.visit(set, hit);
    std::uint64_t before = 0;
    for (const auto& [node, from, to] : speller_.stretches()) {
      const std::uint64_t first = from - std::min(from, before);
      before += to - from;
      cover(node, first, to);
      cover_overlaps(node, first, to);
      cover_overlaps(mirror(node), graph_.length(node) - to, graph_.length(node) - first);
    }
    constexpr std::size_t kBytesPerCover = 80;
    memory_.resize(covers_.size() * kBytesPerCover);
  }

  bool is_best(std::uint32_t hit) const { return members_[hit].better == hit; }

 private:
  struct Member {
    std::uint32_t better;  ///< A better hit of its group, or itself.
    std::uint32_t score;
    std::uint32_t length;
  };

  struct Cover {
    std::uint64_t from;
    std::uint32_t hit;
  };

  void cover_overlaps(Node node, std::uint64_t from, std::uint64_t to) {
    for (const Link& link : graph_.links(node)) {
      const std::uint64_t shared_from = graph_.length(node) - link.overlap;
      if (to > shared_from)
        cover(link.to, std::max(from, shared_from) - shared_from, to - shared_from);
    }
  }

  /// Joins the newest hit to the groups that cover any of these letters.
  void cover(Node node, std::uint64_t from, std::uint64_t to) {
    if (is_reversed(node)) {
      std::tie(from, to) = std::pair(graph_.length(node) - to, graph_.length(node) - from);
      node = mirror(node);
    }
    const std::uint32_t hit = members_.size() - 1;
    auto at = covers_.upper_bound({node, from});
    for (; at != covers_.end() && at->first.node == node && at->second.from < to;
         at = covers_.erase(at)) {
      join(hit, at->second.hit);
      if (at->second.from <= from && to <= at->first.offset) return;
      from = std::min(from, at->second.from);
      to = std::max(to, at->first.offset);
    }
    covers_.emplace_hint(at, Position{node, to}, Cover{from, hit});
  }

  std::uint32_t best_of(std::uint32_t hit) {
    while (!is_best(hit)) hit = members_[hit].better = members_[members_[hit].better].better;
    return hit;
  }

  void join(std::uint32_t one, std::uint32_t other) {
    const auto rank = [&](std::uint32_t hit) {
      return std::tuple(members_[hit].score, ~members_[hit].length, hit);
    };
    one = best_of(one);
    other = best_of(other);
    if (rank(other) < rank(one)) std::swap(one, other);
    members_[other].better = one;
  }

  const Graph& graph_;
  WalkSpeller speller_;
  CountedVector<Member> members_;
  std::map<Position, Cover> covers_;  ///< Disjoint stretches of forward nodes, by their ends.
  Reservation memory_;
};

}  // namespace

void keep_best(const Graph& graph, std::span<HitSet> sets,
               const CountedVector<std::uint32_t>& scores, const Context& context) {
  HitGroups groups(graph, context);
  std::uint32_t number = 0;
  for (const HitSet& set : sets) {
    for (const WalkHit& hit : set.hits) {
      context.poll();
      groups.add(set, hit, scores[number++]);
    }
  }
  number = 0;
  for (HitSet& set : sets) {
    std::uint32_t kept = 0;
    for (const WalkHit hit : set.hits) {
      if (groups.is_best(number++)) set.hits[kept++] = hit;
    }
    set.hits.resize(kept);
  }
}

}  // namespace gramatrix::assembly
