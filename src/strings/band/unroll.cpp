#include <algorithm>
#include <optional>

#include "strings/band/circuit_builder.hpp"
#include "strings/band/program.hpp"

namespace gramatrix::strings::band {
namespace {

using grammar::SpanForm;
using grammar::SpanNode;

/// Builds the signal of each node at each length, shortest first.
class LengthUnroller {
 public:
  LengthUnroller(const SpanForm& form, Target target)
      : form_(form),
        target_(target),
        rows_(form.nodes.size()),
        letter_sets_(form.letter_sets.size()) {}

  Circuit run(const Context& context) && {
    std::vector<Output> outputs;
    std::vector<std::uint32_t> active;
    std::vector<std::uint32_t> waiting = nodes_by_descending_start();
    for (std::uint32_t length = 1; length <= target_.max_length; ++length) {
      context.poll();
      update_active(active, waiting, length);
      for (const std::uint32_t id : active) record(id, length, signal_of(form_.nodes[id], length));
      for (std::uint32_t root = 0; length >= target_.min_length && root < form_.roots.size();
           ++root) {
        const Signal signal = at(form_.roots[root], length);
        if (signal != kNever) outputs.push_back({signal, length, root});
      }
    }
    return std::move(builder_).finish(std::move(outputs));
  }

 private:
  struct Row {
    std::vector<Signal> signals;         ///< From the node's least length up.
    std::vector<std::uint32_t> lengths;  ///< Those at which it is not constantly false.
  };

  std::vector<std::uint32_t> nodes_by_descending_start() const {
    std::vector<std::uint32_t> ids(form_.nodes.size());
    for (std::uint32_t i = 0; i < ids.size(); ++i) ids[i] = ids.size() - 1 - i;
    std::ranges::stable_sort(ids, std::greater(),
                             [&](auto id) { return form_.nodes[id].min_length; });
    return ids;
  }

  /// Keeps `active` to the nodes whose range holds `length`, in the form's order.
  void update_active(std::vector<std::uint32_t>& active, std::vector<std::uint32_t>& waiting,
                     std::uint32_t length) const {
    const auto before = static_cast<std::ptrdiff_t>(active.size());
    for (; !waiting.empty() && form_.nodes[waiting.back()].min_length == length;
         waiting.pop_back()) {
      active.push_back(waiting.back());
    }
    std::inplace_merge(active.begin(), active.begin() + before, active.end());
    std::erase_if(active, [&](std::uint32_t id) { return form_.nodes[id].max_length < length; });
  }

  void record(std::uint32_t id, std::uint32_t length, Signal signal) {
    rows_[id].signals.push_back(signal);
    if (signal != kNever) rows_[id].lengths.push_back(length);
  }

  Signal at(std::uint32_t id, std::uint32_t length) const {
    const std::uint32_t index = length - form_.nodes[id].min_length;  // Wraps if too short.
    return index < rows_[id].signals.size() ? rows_[id].signals[index] : kNever;
  }

  Signal signal_of(const SpanNode& node, std::uint32_t length) {
    switch (node.kind) {
      case SpanNode::Kind::Letters:
        return letter_set(node.symbol);
      case SpanNode::Kind::Concat:
        return concat(node.operands[0], node.operands[1], length);
      case SpanNode::Kind::Wrap:
        return wrap(form_.pairings[node.symbol], at(node.operands[0], length - 2), length);
      case SpanNode::Kind::And:
        factors_.clear();
        for (const std::uint32_t operand : node.operands) factors_.push_back(at(operand, length));
        builder_.add_term(factors_);
        return builder_.close_sum();
      default:
        for (const std::uint32_t operand : node.operands) builder_.add_term({at(operand, length)});
        return builder_.close_sum(node.kind == SpanNode::Kind::Not);
    }
  }

  Signal concat(std::uint32_t left, std::uint32_t right, std::uint32_t length) {
    const bool by_left = rows_[left].lengths.size() <= rows_[right].lengths.size();
    for (const std::uint32_t part : rows_[by_left ? left : right].lengths) {
      if (part >= length) break;
      const std::uint32_t split = by_left ? part : length - part;
      builder_.add_term({at(left, split), shifted(at(right, length - split), split)});
    }
    return builder_.close_sum();
  }

  /// The test of the two ends is a gate of its own, so one serves every helix at that distance.
  Signal wrap(const grammar::Pairing& pairing, Signal inner, std::uint32_t length) {
    if (inner == kNever) return kNever;
    factors_.clear();
    for (const auto& [first, last] : pairing) {
      factors_.push_back(letter_set(first));
      factors_.push_back(shifted(letter_set(last), length - 1));
    }
    for (std::size_t i = 0; i < factors_.size(); i += 2)
      builder_.add_term({factors_[i], factors_[i + 1]});
    const Signal ends = builder_.close_sum();
    builder_.add_term({ends, shifted(inner, 1)});
    return builder_.close_sum();
  }

  Signal letter_set(std::uint32_t index) {
    std::optional<Signal>& known = letter_sets_[index];
    if (known) return *known;
    const grammar::LetterSet& set = form_.letter_sets[index];
    const std::span letters(set.begin(), std::ranges::lower_bound(set, target_.letter_count));
    if (letters.size() == target_.letter_count) return known.emplace(kAlways);
    // A run of letters is one test, but two single letters are likely to be tested anyway.
    for (std::size_t first = 0, last = 0; first < letters.size(); first = ++last) {
      while (last + 1 < letters.size() && letters[last + 1] == letters[last] + 1) ++last;
      if (last == first + 1) last = first;
      builder_.add_term({builder_.letters(letters[first], letters[last])});
    }
    return known.emplace(builder_.close_sum());
  }

  const SpanForm& form_;
  Target target_;
  CircuitBuilder builder_;
  std::vector<Row> rows_;
  std::vector<std::optional<Signal>> letter_sets_;
  std::vector<Signal> factors_;
};

}  // namespace

Circuit unroll_lengths(const SpanForm& form, Target target, const Context& context) {
  return LengthUnroller(form, target).run(context);
}

double signal_bound(const SpanForm& form, std::uint32_t max_length) {
  const auto longest = [&](std::uint32_t id) -> double {
    return std::min(form.nodes[id].max_length, max_length);
  };
  const auto width = [&](std::uint32_t id) { return form.nodes[id].length_count(max_length); };
  double signals = 0;
  for (std::uint32_t id = 0; id < form.nodes.size(); ++id) {
    const SpanNode& node = form.nodes[id];
    if (node.kind == SpanNode::Kind::Concat) {
      const std::uint32_t a = node.operands[0], b = node.operands[1];
      const SpanNode &left = form.nodes[a], &right = form.nodes[b];
      const double slack = std::max(0.0, longest(id) - left.min_length - right.min_length) +
                           left.stride + right.stride;
      signals += std::min({2 * width(a) * width(b), slack * slack / left.stride / right.stride,
                           2 * width(id) * std::min(width(a), width(b))});
    } else {
      signals += width(id) * static_cast<double>(node.operands.size() + 1);
    }
  }
  for (const grammar::Pairing& pairing : form.pairings) {
    if (pairing.size() > 1) signals += 2.0 * static_cast<double>(pairing.size()) * max_length;
  }
  return signals;
}

}  // namespace gramatrix::strings::band
