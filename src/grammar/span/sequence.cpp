#include "grammar/span/sequence.hpp"

#include <algorithm>
#include <limits>

namespace gramatrix::grammar::span {
namespace {

/// The search for the best bracketing is cubic, so longer sequences are taken in pieces.
constexpr std::size_t kLongestChain = 32;

/// Unbounded parts are costed as if the limit on lengths were this.
constexpr double kTypicalLength = 4096;

/// A stretch of a sequence, with its cheapest bracketing.
struct Chain {
  double shortest = 0, longest = 0;
  double lengths = 1;  ///< How many different ones it can have.
  bool is_gap = true;
  double cost = 0;  ///< Loads and stores of bit vectors.
  std::size_t split = 0;
};

Chain chain_of(const Draft& draft, Part part) {
  const SpanNode& node = draft[part.node];
  const double longest = std::min<double>(node.max_length, node.min_length + kTypicalLength);
  return {.shortest = part.nullable ? 0.0 : node.min_length,
          .longest = longest,
          .lengths = longest - node.min_length + 1 + (part.nullable ? 1 : 0),
          .is_gap = draft.is_gap(part.node)};
}

/// Each pair of lengths costs a load for each side that is not a gap. Each resulting length costs a
/// store, unless it is a mere shift of one side.
Chain join_chains(const Chain& left, const Chain& right, double max_length) {
  Chain both{.shortest = left.shortest + right.shortest, .is_gap = left.is_gap && right.is_gap};
  both.longest =
      std::min({left.longest + right.longest, max_length, both.shortest + kTypicalLength});
  const double pairs = left.lengths * right.lengths;
  both.lengths = std::clamp(both.longest - both.shortest + 1, 1.0, pairs);
  const int loads = (left.is_gap ? 0 : 1) + (right.is_gap ? 0 : 1);
  const bool is_shift = loads == 0 || (loads == 1 && pairs == both.lengths);
  both.cost = left.cost + right.cost + (is_shift ? 0.1 * pairs : loads * pairs + 2 * both.lengths);
  return both;
}

class Bracketing {
 public:
  Bracketing(Draft& draft, std::span<const Part> parts)
      : draft_(draft), parts_(parts), chains_(parts.size() * parts.size()) {
    for (std::size_t last = 0; last < parts.size(); ++last) {
      chain(last, last) = chain_of(draft, parts[last]);
      for (std::size_t first = last; first-- > 0;) choose_split(first, last);
    }
  }

  Part build(std::size_t first, std::size_t last) {
    if (first == last) return parts_[first];
    const std::size_t split = chain(first, last).split;
    const Part left = build(first, split);
    return concatenate(draft_, left, build(split + 1, last));
  }

 private:
  Chain& chain(std::size_t first, std::size_t last) {
    return chains_[first * parts_.size() + last];
  }

  void choose_split(std::size_t first, std::size_t last) {
    Chain best{.cost = std::numeric_limits<double>::infinity()};
    for (std::size_t split = first; split < last; ++split) {
      Chain candidate =
          join_chains(chain(first, split), chain(split + 1, last), draft_.max_length());
      candidate.split = split;
      if (candidate.cost < best.cost) best = candidate;
    }
    chain(first, last) = best;
  }

  Draft& draft_;
  std::span<const Part> parts_;
  std::vector<Chain> chains_;
};

Part bracketed(Draft& draft, std::span<const Part> parts) {
  if (parts.size() <= 1) return parts.empty() ? kEmptyWord : parts[0];
  if (parts.size() <= kLongestChain) return Bracketing(draft, parts).build(0, parts.size() - 1);
  const Part left = bracketed(draft, parts.first(parts.size() / 2));
  return concatenate(draft, left, bracketed(draft, parts.subspan(parts.size() / 2)));
}

}  // namespace

Part concatenate(Draft& draft, Part left, Part right) {
  const NodeId both = draft.concat(left.node, right.node);
  if (!left.nullable && !right.nullable) return {both};
  return {draft.any_of(
              {both, right.nullable ? left.node : kFalse, left.nullable ? right.node : kFalse}),
          left.nullable && right.nullable};
}

Part concatenate(Draft& draft, std::span<const Part> parts) {
  std::vector<Part> row;
  for (const Part part : parts) {
    if (part.node == kFalse && !part.nullable) return {};
    if (part.node != kFalse) row.push_back(part);
  }
  const auto is_letter = [&](Part part) {
    return !part.nullable && draft[part.node].kind == SpanNode::Kind::Letters;
  };
  std::size_t wraps = 0;
  while (2 * wraps + 2 < row.size() && is_letter(row[wraps]) && is_letter(row.rbegin()[wraps]))
    ++wraps;

  Part result = bracketed(draft, std::span(row).subspan(wraps, row.size() - 2 * wraps));
  while (wraps-- > 0) {
    const NodeId first = row[wraps].node, last = row.rbegin()[wraps].node;
    const NodeId around = draft.wrap(first, result.node, last);
    result = {result.nullable ? draft.any_of({around, draft.concat(first, last)}) : around};
  }
  return result;
}

}  // namespace gramatrix::grammar::span
