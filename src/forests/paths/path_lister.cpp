#include "forests/paths/path_lister.hpp"

#include <algorithm>
#include <utility>

#include "support/assert.hpp"

namespace gramatrix::forests {
namespace {

constexpr std::uint64_t kModulus = (std::uint64_t{1} << 61) - 1;
constexpr std::uint64_t kFingerprintBase = 0x1B873593CC9E2D51 % kModulus;

/// a * b + c, modulo the prime.
std::uint64_t multiply_add(std::uint64_t a, std::uint64_t b, std::uint64_t c) {
  const __uint128_t whole = static_cast<__uint128_t>(a) * b + c;
  return (static_cast<std::uint64_t>(whole >> 61) + static_cast<std::uint64_t>(whole & kModulus)) %
         kModulus;
}

Triple path_key(NodeId node, std::uint64_t fingerprint) {
  return {node, static_cast<std::uint32_t>(fingerprint),
          static_cast<std::uint32_t>(fingerprint >> 32)};
}

}  // namespace

PathLister::PathLister(const GraphParse& parse, const PathParser& parser, const PathFilter& filter,
                       const Context& context)
    : forest_(parse.forest),
      arrange_(parse.arrange),
      parser_(parser),
      filter_(filter),
      context_(context),
      distances_(forest_, parse.roots, parser, Distances::Measure::Rank, context),
      numbers_(context, kPathSearch),
      paths_(context, kPathSearch),
      lists_(context, kPathSearch, forest_.size(), {}),
      candidates_(context, kPathSearch),
      roots_without_path_(parse.roots.size()),
      pending_(context, kPathSearch),
      visits_(context, kPathSearch) {
  distances_.find_outsides(parse.roots);
  prepare_filter(parse.roots);
  for (const NodeId root : parse.roots) lists_[root].is_root = true;
  for (const NodeId node : distances_.nodes()) {
    context.poll();
    // With every first path at hand, no new path has to wait for the rest of its whole one.
    const Packed& first = *distances_[node].shortest;
    if (distances_[node].is_exact && !lacks_paths(first.left) && !lacks_paths(first.right))
      take_up(node, first_of(first.left), first_of(first.right));
    for (const Packed* way = forest_.first(node); way != nullptr; way = forest_.next(way)) {
      if (!is_node(way->left) && !is_node(way->right)) propose(node, way->left, way->right);
    }
  }
}

void PathLister::prepare_filter(std::span<const NodeId> roots) {
  if (filter_.max_length && parser_.order() != PathOrder::Length) {
    lengths_.emplace(forest_, roots, parser_, Distances::Measure::Length, context_);
    lengths_->find_outsides(roots);
  }
  if (!filter_.simple || roots.empty()) return;
  visits_.assign(parser_.graph().vertex_count(), 0);
  if (arrange_) return;
  const Vertex target = forest_[roots[0]].to;
  if (std::ranges::all_of(roots, [&](NodeId root) { return forest_[root].to == target; }))
    only_target_ = target;
}

std::optional<double> PathLister::least_rank_left() const {
  return candidates_.empty() ? std::nullopt : std::optional(candidates_.top().total.rank);
}

std::optional<PathLister::Found> PathLister::next(double bound) {
  while (!candidates_.empty()) {
    context_.poll();
    if (filter_.each_pair && roots_without_path_ == 0 && candidates_.top().depth != 0) {
      candidates_.pop();
      continue;
    }
    if (candidates_.top().total.rank >= bound) break;
    const Candidate candidate = candidates_.pop();
    if (candidate.depth == 0) {
      const Node& root = forest_[candidate.node];
      const Path& path = paths_[candidate.left];
      return Found{root.from, root.to, path.distance, path.cost, path.fingerprint, candidate.left};
    }
    propose_successor(candidate);
    take_up(candidate.node, candidate.left, candidate.right);
  }
  return std::nullopt;
}

PathLister::Path PathLister::path_of(std::uint32_t part) const {
  if (is_node(part)) return paths_[part];
  if (part == kNone) return {};
  const Leaf leaf = parser_.leaf(edge_of(part));
  if (!leaf.is_edge()) return {{leaf.rank, 0}, leaf.cost};
  const std::uint64_t label = std::uint64_t{leaf.label} << 1 | leaf.reversed;
  const std::uint64_t identity = hash_mix(hash_mix(0, label << 32 | leaf.to), 1);
  return {{leaf.rank, 1}, leaf.cost, identity % (kModulus - 1) + 1, kFingerprintBase};
}

template <typename Visit>
bool PathLister::all_edges(const Path& path, Visit visit) {
  pending_.clear();
  pending_.push_back(path.right);
  for (pending_.push_back(path.left); !pending_.empty();) {
    const std::uint32_t part = pending_.pop_back();
    if (is_leaf(part)) {
      const Leaf leaf = parser_.leaf(edge_of(part));
      if (leaf.is_edge() && !visit(leaf)) return false;
    } else if (is_node(part) && paths_[part].distance.length > 0) {
      pending_.push_back(paths_[part].right);
      pending_.push_back(paths_[part].left);
    }
  }
  return true;
}

/// A piece of a rule has no order yet, so it is told by its two parts, which are distinct already.
std::uint64_t PathLister::arranged_fingerprint(NodeId node, const Path& path) const {
  if (forest_[node].kind != NodeKind::Rule) return std::uint64_t{path.left} << 32 | path.right;
  const auto way_of = [&](std::uint32_t number) {
    const Path& part = number == paths_.size() ? path : paths_[number];
    return Way{part.rule, part.left, part.right};
  };
  std::uint64_t fingerprint = 0;
  arrange_(paths_.size(), way_of, [&](NodeId leaf) {
    fingerprint = multiply_add(fingerprint, kFingerprintBase, path_of(leaf).fingerprint + 1);
  });
  return fingerprint;
}

void PathLister::spell(const Found& found, PathBuffer& buffer) {
  buffer.start(found.from, found.cost, static_cast<double>(found.distance.length));
  if (arrange_) {
    return arrange_(
        found.path,
        [&](std::uint32_t at) {
          return Way{paths_[at].rule, paths_[at].left, paths_[at].right};
        },
        [&](NodeId leaf) {
          if (leaf != kNone) buffer.add(parser_.leaf(edge_of(leaf)));
        });
  }
  all_edges(paths_[found.path], [&](const Leaf& edge) {
    buffer.add(edge);
    return true;
  });
}

bool PathLister::admits(NodeId node, const Path& path) {
  if (filter_.max_length) {
    const Distance around = (lengths_ ? *lengths_ : distances_)[node].outside;
    if ((path.distance + around).length > *filter_.max_length) return false;
  }
  if (!filter_.simple) return true;
  Vertex at = forest_[node].from;
  ++checks_;
  // The last stretch of a node may start where another of its stretches ends.
  if (!arrange_ || lists_[node].is_root) visits_[at] = checks_;
  return all_edges(path, [&](const Leaf& edge) {
    return std::exchange(at, edge.to) != only_target_ &&
           std::exchange(visits_[edge.to], checks_) != checks_;
  });
}

void PathLister::propose(NodeId node, std::uint32_t left, std::uint32_t right) {
  const Distance outside = distances_[node].outside;
  const Distance total = distance_of(left) + distance_of(right) + outside;
  candidates_.push({total, outside.length + 1, ~++proposed_, node, left, right});
}

// A path meets the paths of its sibling that are no newer than itself; newer ones come to meet it.
void PathLister::propose_successor(const Candidate& candidate) {
  const std::uint32_t left = candidate.left;
  const std::uint32_t right = candidate.right;
  if (!is_node(left) || !is_node(right)) return;
  if (left < right && paths_[left].next <= right) propose(candidate.node, paths_[left].next, right);
  if (right < left && paths_[right].next < left) propose(candidate.node, left, paths_[right].next);
}

void PathLister::take_up(NodeId node, std::uint32_t left, std::uint32_t right) {
  const Path first = path_of(left);
  const Path second = path_of(right);
  Path path = {first.distance + second.distance,
               first.cost + second.cost,
               multiply_add(first.fingerprint, second.scale, second.fingerprint),
               multiply_add(first.scale, second.scale, 0),
               left,
               right};
  if (!admits(node, path)) return;
  path.rule = forest_[node].rule;
  if (arrange_) path.fingerprint = arranged_fingerprint(node, path);
  const auto [number, is_new] = numbers_.insert(path_key(node, path.fingerprint));
  if (!is_new) return;
  GRAMATRIX_ASSERT(number == paths_.size());
  paths_.push_back(path);
  PathList& list = lists_[node];
  const bool is_first = list.first == kNone;
  (is_first ? list.first : paths_[list.last].next) = number;
  list.last = number;
  if (list.is_root && (is_first || !filter_.each_pair)) {
    roots_without_path_ -= is_first;
    const std::uint64_t ends = std::uint64_t{forest_[node].from} << 32 | forest_[node].to;
    candidates_.push({path.distance, 0, ends, node, number, kNone});
  }
  for (std::uint32_t at = distances_[node].uses; at != kNone; at = distances_.use(at).next) {
    offer_to_parent(distances_.use(at), node, number);
  }
}

void PathLister::offer_to_parent(const Distances::Use& use, NodeId child, std::uint32_t path) {
  const NodeId left = use.way->left;
  const NodeId right = use.way->right;
  const NodeId sibling = left == child ? right : left;
  if (forest_[use.parent].kind == NodeKind::Conjunction) {
    if (sibling == kNone || numbers_.find(path_key(sibling, paths_[path].fingerprint)) != kNone) {
      propose(use.parent, path, kNone);
    }
    return;
  }
  if (lacks_paths(sibling)) return;
  if (left == child) propose(use.parent, path, first_of(right));
  if (right == child) propose(use.parent, first_of(left), path);
}

}  // namespace gramatrix::forests
