#include "assembly/walks.hpp"

#include <algorithm>

namespace gramatrix::assembly {

Position HitSet::end_of(const WalkHit& hit, const Graph& graph) const {
  const std::uint64_t end = hit.start + hit.length;
  if (hit.walk == kNoSteps) return {hit.first, end};
  const Branch& last = branches[hit.walk];
  const Step& step = graph.step(last.step);
  return {step.to, step.offset + (end - graph.length(hit.first) - last.before)};
}

void HitSet::list_steps(WalkId walk, std::vector<StepId>& steps) const {
  steps.clear();
  for (; walk != kNoSteps; walk = branches[walk].parent) steps.push_back(branches[walk].step);
  std::ranges::reverse(steps);
}

std::vector<Stretch> footprint(const Graph& graph, const Hit& hit) {
  std::vector<Stretch> stretches;
  const auto add_successors = [&](const Stretch& stretch, bool mirrored) {
    for (const Link& link : graph.links(stretch.node)) {
      const std::uint64_t shared = graph.length(stretch.node) - link.overlap;
      if (stretch.to <= shared) continue;
      const Stretch copy{link.to, std::max(stretch.from, shared) - shared, stretch.to - shared};
      stretches.push_back(mirrored ? mirror(graph, copy) : copy);
    }
  };
  std::optional<Node> previous;
  std::uint64_t end = 0;  // Of the previous node, along the walk.
  for (std::string_view rest = hit.record; !rest.empty();) {
    const std::size_t size = std::min(rest.find_first_of("<>", 1), rest.size());
    const Node node =
        node_of(graph.segments().names.find(rest.substr(1, size - 1)).value(), rest[0] == '<');
    rest.remove_prefix(size);
    std::uint64_t begin = end;
    if (previous) begin -= std::ranges::find(graph.links(*previous), node, &Link::to)->overlap;
    previous = node;
    end = begin + graph.length(node);
    if (hit.start >= end || hit.end <= begin) continue;
    const Stretch own{node, std::max(hit.start, begin) - begin, std::min(hit.end, end) - begin};
    stretches.push_back(own);
    add_successors(own, false);
    add_successors(mirror(graph, own), true);
  }
  return stretches;
}

void WalkSpeller::visit(const HitSet& set, const WalkHit& hit) {
  set.list_steps(hit.walk, steps_);
  stretches_.clear();
  std::uint64_t left = hit.length;
  const auto take = [&](Node node, std::uint64_t from) {
    const std::uint64_t count = std::min(left, graph_.length(node) - from);
    stretches_.push_back({node, from, from + count});
    left -= count;
  };
  take(hit.first, hit.start);
  for (const StepId id : steps_) take(graph_.step(id).to, graph_.step(id).offset);
}

std::uint64_t WalkSpeller::walk_length() const {
  std::uint64_t length = stretches_[0].from;
  for (const Stretch& stretch : stretches_) length += graph_.length(stretch.node) - stretch.from;
  return length;
}

void WalkSpeller::append_name(std::string& out) const {
  const auto append = [&](Node node) {
    out += is_reversed(node) ? '<' : '>';
    out += graph_.segments().names[segment_of(node)];
  };
  append(stretches_[0].node);
  for (const StepId id : steps_) {
    const Step& step = graph_.step(id);
    for (const Node node : graph_.passed(step)) append(node);
    append(step.to);
  }
}

void WalkSpeller::append_text(std::string& out) const {
  for (const Stretch& stretch : stretches_)
    graph_.segments().append(stretch.node, stretch.from, stretch.to, out);
}

}  // namespace gramatrix::assembly
