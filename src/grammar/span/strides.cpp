#include <numeric>
#include <optional>

#include "grammar/span/passes.hpp"
#include "support/fixed_point.hpp"

namespace gramatrix::grammar::span {
namespace {

/// The lengths that differ from `member` by a multiple of `step`. A step of 0 means `member` alone.
struct Progression {
  std::int64_t member;
  std::int64_t step;
};

/// Empty until some length is known.
using KnownLengths = std::optional<Progression>;

KnownLengths covering(KnownLengths a, KnownLengths b) {
  if (!a || !b) return a ? a : b;
  return Progression{a->member, std::gcd(std::gcd(a->step, b->step), a->member - b->member)};
}

KnownLengths added(KnownLengths a, KnownLengths b) {
  if (!a || !b) return std::nullopt;
  if (a->member + b->member > kUnbounded) return Progression{0, 1};
  return Progression{a->member + b->member, std::gcd(a->step, b->step)};
}

KnownLengths progression_of(const SpanNode& node, const std::vector<KnownLengths>& known) {
  KnownLengths result;
  switch (node.kind) {
    case SpanNode::Kind::Letters:
      return Progression{1, 0};
    case SpanNode::Kind::Concat:
      return added(known[node.operands[0]], known[node.operands[1]]);
    case SpanNode::Kind::Wrap:
      return added(known[node.operands[0]], Progression{2, 0});
    case SpanNode::Kind::Not:
      return Progression{0, 1};
    default:
      for (const std::uint32_t operand : node.operands) result = covering(result, known[operand]);
      return result;
  }
}

/// Trimming may have left a least length that is out of step with the node's own.
void set_stride(SpanNode& node, Progression lengths) {
  const std::int64_t step = lengths.step;
  const std::int64_t first =
      node.min_length + ((lengths.member - node.min_length) % step + step) % step;
  if (first > node.max_length) return;
  node.min_length = static_cast<std::uint32_t>(first);
  node.stride = static_cast<std::uint32_t>(step);
}

}  // namespace

void find_strides(SpanForm& form) {
  Adjacency operands;
  operands.reserve(form.nodes.size());
  for (const SpanNode& node : form.nodes) operands.push_back(node.operands);
  std::vector<KnownLengths> known(form.nodes.size());
  iterate_to_fixed_point(transposed(operands), [&](std::uint32_t id) {
    const KnownLengths wider = covering(known[id], progression_of(form.nodes[id], known));
    const bool grew = wider && (!known[id] || wider->step != known[id]->step);
    known[id] = wider;
    return grew;
  });
  for (std::size_t id = 0; id < known.size(); ++id) {
    if (known[id] && known[id]->step != 0) set_stride(form.nodes[id], *known[id]);
  }
}

}  // namespace gramatrix::grammar::span
