#include "strings/band/unroller.hpp"

#include <algorithm>
#include <numeric>

namespace gramatrix::strings::band {

using grammar::SpanForm;
using grammar::SpanNode;

LengthUnroller::LengthUnroller(const SpanForm& form, Target target, CircuitBuilder& builder)
    : form_(form),
      letter_count_(target.letter_count),
      builder_(builder),
      waiting_(form.nodes.size()),
      rows_(form.nodes.size()),
      letter_sets_(form.letter_sets.size()),
      pair_tests_(form.pairings.size()) {
  const bool has_tests = letter_count_ == PairTest::kLetters && !target.for_device;
  for (std::size_t i = 0; has_tests && i < pair_tests_.size(); ++i) {
    if (form.pairings[i].size() > 2) pair_tests_[i] = find_pair_test(form, form.pairings[i]);
  }
  std::iota(waiting_.rbegin(), waiting_.rend(), 0);
  std::ranges::stable_sort(waiting_, std::greater(),
                           [&](auto id) { return form_.nodes[id].min_length; });
}

void LengthUnroller::advance_to(std::uint32_t length, const Context& context) {
  while (length_ < length) {
    context.poll();
    ++length_;
    update_active();
    for (const std::uint32_t id : active_) {
      const Signal signal = signal_of(form_.nodes[id]);
      rows_[id].signals.push_back(signal);
      if (signal != kNever) rows_[id].lengths.push_back(length_);
    }
  }
}

void LengthUnroller::update_active() {
  const auto before = static_cast<std::ptrdiff_t>(active_.size());
  for (; !waiting_.empty() && form_.nodes[waiting_.back()].min_length == length_;
       waiting_.pop_back()) {
    active_.push_back(waiting_.back());
  }
  std::inplace_merge(active_.begin(), active_.begin() + before, active_.end());
  std::erase_if(active_, [&](std::uint32_t id) { return form_.nodes[id].max_length < length_; });
}

Signal LengthUnroller::signal_of(const SpanNode& node) {
  switch (node.kind) {
    case SpanNode::Kind::Letters:
      return letter_set(node.symbol);
    case SpanNode::Kind::Concat:
      return concat(node.operands[0], node.operands[1]);
    case SpanNode::Kind::Wrap:
      return wrap(node.symbol, at(node.operands[0], length_ - 2));
    case SpanNode::Kind::And:
      factors_.clear();
      for (const std::uint32_t operand : node.operands) factors_.push_back(at(operand, length_));
      builder_.add_term(factors_);
      return builder_.close_sum();
    default:
      for (const std::uint32_t operand : node.operands) builder_.add_term({at(operand, length_)});
      return builder_.close_sum(node.kind == SpanNode::Kind::Not);
  }
}

Signal LengthUnroller::concat(std::uint32_t left, std::uint32_t right) {
  const bool by_left = rows_[left].lengths.size() <= rows_[right].lengths.size();
  for (const std::uint32_t part : rows_[by_left ? left : right].lengths) {
    if (part >= length_) break;
    const std::uint32_t split = by_left ? part : length_ - part;
    builder_.add_term({at(left, split), shifted(at(right, length_ - split), split)});
  }
  return builder_.close_sum();
}

/// The test of the two ends is a gate of its own, so one serves every helix at that distance.
Signal LengthUnroller::wrap(std::uint32_t pairing, Signal inner) {
  if (inner == kNever) return kNever;
  const Signal ends = ends_pair(pairing);
  builder_.add_term({ends, shifted(inner, 1)});
  return builder_.close_sum();
}

Signal LengthUnroller::ends_pair(std::uint32_t pairing) {
  factors_.clear();
  if (const std::optional<PairTest>& test = pair_tests_[pairing]) {
    for (const std::uint8_t set : test->sets) {
      factors_.push_back(shifted(few_letters(set), factors_.size() % 2 * (length_ - 1)));
    }
    return builder_.none_of(factors_, test->xor_terms);
  }
  for (const auto& [first, last] : form_.pairings[pairing]) {
    factors_.push_back(letter_set(first));
    factors_.push_back(shifted(letter_set(last), length_ - 1));
  }
  for (std::size_t i = 0; i < factors_.size(); i += 2)
    builder_.add_term({factors_[i], factors_[i + 1]});
  return builder_.close_sum();
}

Signal LengthUnroller::letter_set(std::uint32_t index) {
  std::optional<Signal>& known = letter_sets_[index];
  const grammar::LetterSet& set = form_.letter_sets[index];
  if (!known) known = any_of({set.begin(), std::ranges::lower_bound(set, letter_count_)});
  return *known;
}

Signal LengthUnroller::few_letters(std::uint8_t bits) {
  std::optional<Signal>& known = few_letters_[bits];
  if (known) return *known;
  grammar::LetterSet set;
  for (grammar::Letter letter = 0; letter < PairTest::kLetters; ++letter) {
    if (bits >> letter & 1) set.push_back(letter);
  }
  return known.emplace(any_of(set));
}

Signal LengthUnroller::any_of(std::span<const grammar::Letter> letters) {
  if (letters.size() == letter_count_) return kAlways;
  // A run of letters is one test, but two single letters are likely to be tested anyway.
  for (std::size_t first = 0, last = 0; first < letters.size(); first = ++last) {
    while (last + 1 < letters.size() && letters[last + 1] == letters[last] + 1) ++last;
    if (last == first + 1) last = first;
    builder_.add_term({builder_.letters(letters[first], letters[last])});
  }
  return builder_.close_sum();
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
