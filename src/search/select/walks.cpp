#include <algorithm>
#include <map>

#include "assembly/walks.hpp"
#include "search/select/selection.hpp"

namespace gramatrix::searching {
namespace {

using assembly::Stretch;

/// Groups overlapping hits by union-find, in which each group is named by its best hit. Only those
/// are held, and each base knows one hit of the group that covers it.
class BestWalks final : public HitSink {
 public:
  BestWalks(const assembly::Graph& graph, HitSink& next, const Context& context)
      : graph_(graph),
        next_(next),
        context_(context),
        better_(context, "the groups of hits"),
        memory_(context, "the groups of hits") {}

  void take(std::span<const Hit> hits) override {
    context_.poll();
    for (const Hit& hit : hits) {
      HeldHit& held = best_[better_.push_back(better_.size())];
      held.hold(hit);
      held_bytes_ += held.bytes();
      for (const Stretch& stretch : assembly::footprint(graph_, hit)) cover(stretch);
    }
    constexpr std::size_t kBytesPerEntry = 80;
    memory_.resize((covers_.size() + best_.size()) * kBytesPerEntry + held_bytes_);
  }

  void finish() override {
    for (auto& [number, held] : best_) held.release(next_);
  }

 private:
  struct Cover {
    std::uint64_t from;
    std::uint32_t hit;
  };

  /// Joins the newest hit to the groups that cover any of these letters, on either strand.
  void cover(Stretch stretch) {
    auto [node, from, to] =
        assembly::is_reversed(stretch.node) ? assembly::mirror(graph_, stretch) : stretch;
    const std::uint32_t hit = better_.size() - 1;
    auto at = covers_.upper_bound({node, from});
    for (; at != covers_.end() && at->first.node == node && at->second.from < to;
         at = covers_.erase(at)) {
      join(hit, at->second.hit);
      if (at->second.from <= from && to <= at->first.offset) return;
      from = std::min(from, at->second.from);
      to = std::max(to, at->first.offset);
    }
    covers_.emplace_hint(at, assembly::Position{node, to}, Cover{from, hit});
  }

  std::uint32_t best_of(std::uint32_t hit) {
    while (better_[hit] != hit) hit = better_[hit] = better_[better_[hit]];
    return hit;
  }

  void join(std::uint32_t one, std::uint32_t other) {
    auto [kept, dropped] =
        std::pair<std::uint32_t, std::uint32_t>(std::minmax({best_of(one), best_of(other)}));
    if (kept == dropped) return;
    if (is_better(best_.at(dropped).hit(), best_.at(kept).hit())) std::swap(kept, dropped);
    better_[dropped] = kept;
    held_bytes_ -= best_.extract(dropped).mapped().bytes();
  }

  const assembly::Graph& graph_;
  HitSink& next_;
  const Context& context_;
  CountedVector<std::uint32_t> better_;  ///< By hit: a better one of its group, or itself.
  std::map<std::uint32_t, HeldHit> best_;
  std::map<assembly::Position, Cover> covers_;  ///< Disjoint stretches of forward nodes, by end.
  std::size_t held_bytes_ = 0;
  Reservation memory_;
};

/// A strand of a segment is a node.
class DisjointWalks final : public HitSink {
 public:
  DisjointWalks(const assembly::Graph& graph, HitSink& next, const Context& context)
      : graph_(graph),
        next_(next),
        context_(context),
        memory_(context, "the hits to select from") {}

  void take(std::span<const Hit> hits) override {
    held_.take(hits);
    memory_.resize(2 * held_.bytes());
  }

  void finish() override {
    Claims claims;
    keep_claimed(held_.hits(), [&](const Hit& hit) {
      context_.poll();
      std::vector<Claims::Stretch> stretches;
      for (const auto& [node, from, to] : assembly::footprint(graph_, hit)) {
        stretches.push_back({node, from, to});
      }
      return claims.claim(stretches);
    });
    held_.move_to(next_);
  }

 private:
  const assembly::Graph& graph_;
  HitSink& next_;
  const Context& context_;
  HitList held_;
  Reservation memory_;
};

}  // namespace

std::unique_ptr<HitSink> make_walk_selector(Select select, const assembly::Graph& graph,
                                            HitSink& next, const Context& context) {
  if (select == Select::Best) return std::make_unique<BestWalks>(graph, next, context);
  return std::make_unique<DisjointWalks>(graph, next, context);
}

}  // namespace gramatrix::searching
