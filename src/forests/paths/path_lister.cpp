#include "forests/paths/path_lister.hpp"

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

PathLister::PathLister(const Forest& forest, std::span<const NodeId> roots,
                       std::function<std::uint64_t(std::uint32_t edge)> identify,
                       const Context& context)
    : forest_(forest),
      context_(context),
      identify_(std::move(identify)),
      distances_(forest, roots, context),
      numbers_(context, kPathSearch),
      paths_(context, kPathSearch),
      lists_(context, kPathSearch, forest.size(), {}),
      candidates_(context, kPathSearch) {
  for (const NodeId root : roots) lists_[root].is_root = true;
  for (const NodeId node : distances_.nodes()) {
    context.poll();
    const Distances::Facts& facts = distances_[node];
    // With every shortest path at hand, no new path has to wait for the rest of its whole one.
    if (facts.is_exact)
      take_up(node, first_of(facts.shortest->left), first_of(facts.shortest->right));
    for (const Packed* way = forest.first(node); way != nullptr; way = forest.next(way)) {
      if (!is_node(way->left) && !is_node(way->right)) propose(node, way->left, way->right);
    }
  }
}

std::optional<std::uint64_t> PathLister::least_length_left() const {
  return candidates_.empty() ? std::nullopt : std::optional(candidates_.top().total);
}

std::optional<PathLister::Found> PathLister::next(std::uint64_t max_length) {
  while (!candidates_.empty() && candidates_.top().total <= max_length) {
    context_.poll();
    const Candidate candidate = candidates_.pop();
    if (candidate.rank == 0)
      return Found{forest_[candidate.node].from, candidate.total, candidate.left};
    propose_successor(candidate);
    take_up(candidate.node, candidate.left, candidate.right);
  }
  return std::nullopt;
}

PathLister::Path PathLister::path_of(std::uint32_t part) const {
  if (is_node(part)) return paths_[part];
  if (part == kNone) return {};
  return {1, identify_(edge_of(part)) % (kModulus - 1) + 1, kFingerprintBase};
}

std::uint64_t PathLister::length_of(std::uint32_t part) const {
  return is_node(part) ? paths_[part].length : is_leaf(part);
}

void PathLister::propose(NodeId node, std::uint32_t left, std::uint32_t right) {
  const std::uint64_t outside = distances_[node].outside;
  const std::uint64_t total = length_sum(length_sum(length_of(left), length_of(right)), outside);
  candidates_.push({total, outside + 1, ~++proposed_, node, left, right});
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
  const Path path = {length_sum(first.length, second.length),
                     multiply_add(first.fingerprint, second.scale, second.fingerprint),
                     multiply_add(first.scale, second.scale, 0), left, right};
  const auto [number, is_new] = numbers_.insert(path_key(node, path.fingerprint));
  if (!is_new) return;
  paths_.push_back(path);
  PathList& list = lists_[node];
  (list.first == kNone ? list.first : paths_[list.last].next) = number;
  list.last = number;
  if (list.is_root) {
    const std::uint64_t ends = std::uint64_t{forest_[node].from} << 32 | forest_[node].to;
    candidates_.push({path.length, 0, ends, node, number, kNone});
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
  if (is_node(sibling) && lists_[sibling].first == kNone) return;
  if (left == child) propose(use.parent, path, first_of(right));
  if (right == child) propose(use.parent, first_of(left), path);
}

void PathLister::for_each_edge(std::uint32_t path,
                               const std::function<void(std::uint32_t)>& visit) const {
  CountedVector<std::uint32_t> pending(context_, kPathSearch);
  for (pending.push_back(path); !pending.empty();) {
    const std::uint32_t part = pending.pop_back();
    if (is_leaf(part)) {
      visit(edge_of(part));
    } else if (length_of(part) > 0) {
      pending.push_back(paths_[part].right);
      pending.push_back(paths_[part].left);
    }
  }
}

}  // namespace gramatrix::forests
