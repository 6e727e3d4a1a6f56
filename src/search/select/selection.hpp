#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "assembly/graph.hpp"
#include "gramatrix/search.hpp"
#include "search/hit_sink.hpp"
#include "support/context.hpp"

/// The select stage. Each selector is a sink that passes to `next` the hits that `select`, which is
/// not `All`, keeps, in their order.
namespace gramatrix::searching {

/// It streams, except that where records may be `circular`, the kept hits wait for those that
/// cross the origin.
std::unique_ptr<HitSink> make_selector(Select select, bool circular, HitSink& next,
                                       const Context& context);

/// For `Best` and `Disjoint`. Any walk may lead back to any other, so it holds on until `finish`.
/// Hits overlap if they share a base of a segment; a base in the overlap of a link is in both.
std::unique_ptr<HitSink> make_walk_selector(Select select, const assembly::Graph& graph,
                                            HitSink& next, const Context& context);

/// The order of `Best` and `Disjoint`. Between equals, the first is kept.
inline bool is_better(const Hit& a, const Hit& b) {
  const auto cost = [](const Hit& hit) {
    return hit.higher_is_better ? -hit.real_score : hit.real_score;
  };
  return cost(a) != cost(b) ? cost(a) < cost(b) : a.end - a.start > b.end - b.start;
}

/// Goes through `hits` from the best to the worst, and removes each for which `claim` is false.
template <typename Claim>
void keep_claimed(std::vector<Hit>& hits, Claim claim) {
  std::vector<Hit*> ranking;
  ranking.reserve(hits.size());
  for (Hit& hit : hits) ranking.push_back(&hit);
  std::ranges::stable_sort(ranking, [](const Hit* a, const Hit* b) { return is_better(*a, *b); });
  for (Hit* hit : ranking) {
    if (!claim(*hit)) hit->end = 0;
  }
  std::erase_if(hits, [](const Hit& hit) { return hit.end == 0; });
}

/// Disjoint stretches on numbered lines, such as strands.
class Claims {
 public:
  struct Stretch {
    std::uint32_t line;
    std::uint64_t from;
    std::uint64_t to;
  };

  /// Takes all the stretches, or none if one meets an earlier claim. They may meet each other.
  bool claim(std::span<const Stretch> stretches);

 private:
  std::map<std::pair<std::uint32_t, std::uint64_t>, std::uint64_t> from_by_end_;
};

/// A hit that outlives the call that delivered it.
class HeldHit {
 public:
  HeldHit() = default;
  HeldHit(const HeldHit&) = delete;
  HeldHit& operator=(const HeldHit&) = delete;

  bool empty() const { return hit_.end == 0; }
  const Hit& hit() const { return hit_; }
  std::size_t bytes() const { return sizeof(HeldHit) + record_.size() + text_.size(); }

  void hold(const Hit& hit) {
    if (record_ != hit.record) record_ = hit.record;
    text_ = hit.text;
    hit_ = hit;
    hit_.record = record_;
    hit_.text = text_;
  }

  void release(HitSink& kept) {
    if (!empty()) kept.take({&hit_, 1});
    hit_.end = 0;
  }

 private:
  Hit hit_;
  std::string record_;
  std::string text_;
};

}  // namespace gramatrix::searching
