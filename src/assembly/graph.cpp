#include "assembly/graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "gramatrix/error.hpp"
#include "kernels/text.hpp"

namespace gramatrix::assembly {

void Segments::spell(Node node, std::uint64_t from, std::uint64_t to, char* out) const {
  const Extent extent = extents[segment_of(node)];
  const bool reversed = is_reversed(node);
  const std::string_view text(bases.data() + extent.begin + (reversed ? extent.length - to : from),
                              to - from);
  if (reversed) {
    kernels::translate_bases_backwards(text, complements, out);
  } else {
    text.copy(out, text.size());
  }
}

Graph::Graph(Segments segments, std::vector<Link> links, const Context& context)
    : segments_(std::move(segments)),
      links_(std::move(links)),
      first_links_(std::size_t{node_count()} + 1),
      memory_(context, "the assembly graph") {
  for (const Link& link : links_) ++first_links_[link.from + 1];
  std::partial_sum(first_links_.begin(), first_links_.end(), first_links_.begin());
  steps_.reserve(links_.size());
  first_steps_.reserve(first_links_.size());
  first_steps_.push_back(0);
  for (Node node = 0; node < node_count(); ++node) {
    for (const Link& link : this->links(node)) add_steps(link, context);
    first_steps_.push_back(static_cast<StepId>(steps_.size()));
  }
  for (Step& step : steps_) {
    step.added = length(step.to) - step.offset;
    step.next = steps(step.to);
    segments_.spell(step.to, step.offset,
                    step.offset + std::min<std::uint64_t>(step.added, step.head.size()),
                    step.head.data());
  }
  charge_memory();
}

/// A step passes no node twice: going round a cycle that spells nothing makes no new walk.
void Graph::add_steps(const Link& first, const Context& context) {
  constexpr std::size_t kMostDetours = 1 << 12;
  if (first.overlap < length(first.to)) {
    steps_.push_back({.to = first.to, .shared = first.overlap, .offset = first.overlap});
    return;
  }
  std::vector<Node> path{first.to};
  std::vector<std::span<const Link>> untried{links(first.to)};
  for (std::size_t detours = 0; !path.empty();) {
    if (untried.back().empty()) {
      path.pop_back();
      untried.pop_back();
      continue;
    }
    if (++detours > kMostDetours) {
      throw LimitError(fmt::format("too many walks from segment '{}' add no letter",
                                   segments_.names[segment_of(first.from)]));
    }
    const Link& link = untried.back().front();
    untried.back() = untried.back().subspan(1);
    if (link.overlap < length(link.to)) {
      steps_.push_back(
          {link.to, static_cast<std::uint32_t>(passed_.size()), first.overlap, link.overlap});
      passed_.push_back(path);
      passed_bytes_ += sizeof(std::vector<Node>) + path.size() * sizeof(Node);
    } else if (std::ranges::find(path, link.to) == path.end()) {
      path.push_back(link.to);
      untried.push_back(links(link.to));
    }
  }
  context.poll();
  charge_memory();
}

void Graph::charge_memory() {
  if (steps_.size() >> 31 != 0) throw LimitError("the graph has more than 2^31 links");
  memory_.resize(segments_.bytes() + links_.capacity() * sizeof(Link) +
                 steps_.capacity() * sizeof(Step) + 2 * first_links_.size() * sizeof(StepId) +
                 passed_bytes_);
}

std::optional<std::uint64_t> Graph::longest_walk() const {
  std::vector<std::uint32_t> steps_in(node_count());
  for (const Step& step : steps_) ++steps_in[step.to];
  std::vector<std::uint64_t> longest_to(node_count());
  std::vector<Node> order;
  for (Node node = 0; node < node_count(); ++node) {
    longest_to[node] = length(node);
    if (steps_in[node] == 0) order.push_back(node);
  }
  std::uint64_t longest = 0;
  for (std::size_t done = 0; done < order.size(); ++done) {
    const Node node = order[done];
    longest = std::max(longest, longest_to[node]);
    for (StepId id = steps(node).first; id < steps(node).last; ++id) {
      const Step& next = steps_[id];
      longest_to[next.to] = std::max(longest_to[next.to], longest_to[node] + next.added);
      if (--steps_in[next.to] == 0) order.push_back(next.to);
    }
  }
  return order.size() == node_count() ? std::optional(longest) : std::nullopt;
}

}  // namespace gramatrix::assembly
