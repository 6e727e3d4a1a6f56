#include "grammar/span/draft.hpp"

#include <algorithm>
#include <iterator>

#include "grammar/allowance.hpp"
#include "support/intern.hpp"

namespace gramatrix::grammar::span {
namespace {

void sort_without_repeats(std::vector<NodeId>& nodes) {
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
}

void unite(LetterSet& set, const LetterSet& more) {
  LetterSet both;
  std::ranges::set_union(set, more, std::back_inserter(both));
  set = std::move(both);
}

}  // namespace

Draft::Draft(const LetterCodes& codes, std::uint32_t max_length)
    : form_{.nodes = {SpanNode{}},
            .max_length = max_length,
            .letter_count = codes.size,
            .usual_letters = codes.usual},
      is_gap_{false} {}

NodeId Draft::add(Kind kind, std::uint32_t symbol, std::vector<NodeId> operands,
                  std::uint64_t min_length, std::uint64_t max_length) {
  max_length = std::min<std::uint64_t>(max_length, form_.max_length);
  if (min_length > max_length) return kFalse;
  const auto id = static_cast<NodeId>(form_.nodes.size());
  const bool is_placeholder = kind == Kind::Or && operands.empty();
  if (!is_placeholder) {
    const auto [entry, added] = node_ids_.try_emplace({kind, symbol, operands}, id);
    if (!added) return entry->second;
  }
  bool gap = !is_placeholder && std::ranges::all_of(operands, [&](NodeId o) { return is_gap(o); });
  if (kind == Kind::Letters) gap = covers_usual_letters(symbol);
  if (kind == Kind::Wrap) {
    const auto [first, last] = form_.pairings[symbol].front();
    gap = gap && covers_usual_letters(first) && covers_usual_letters(last);
  }
  constexpr std::size_t kBytesForNode = 256;  // With its entry in `node_ids_`.
  MemoryAllowance::spend(kBytesForNode + 2 * operands.size() * sizeof(NodeId));
  is_gap_.push_back(gap);
  form_.nodes.push_back({kind, symbol, std::move(operands), static_cast<std::uint32_t>(min_length),
                         static_cast<std::uint32_t>(max_length)});
  return id;
}

bool Draft::covers_usual_letters(std::uint32_t set) const {
  const LetterSet& letters = form_.letter_sets[set];
  return letters.size() >= form_.usual_letters &&
         letters[form_.usual_letters - 1] < form_.usual_letters;
}

std::uint32_t Draft::letter_set(const LetterSet& set) {
  return intern(set, letter_set_ids_, form_.letter_sets);
}

NodeId Draft::letters(const LetterSet& set) {
  return set.empty() ? kFalse : add(Kind::Letters, letter_set(set), {}, 1, 1);
}

NodeId Draft::concat(NodeId left, NodeId right) {
  if (left == kFalse || right == kFalse) return kFalse;
  const SpanNode &a = form_.nodes[left], &b = form_.nodes[right];
  return add(Kind::Concat, 0, {left, right}, std::uint64_t{a.min_length} + b.min_length,
             std::uint64_t{a.max_length} + b.max_length);
}

NodeId Draft::wrap(NodeId first, NodeId inner, NodeId last) {
  return wrap_with({{form_.nodes[first].symbol, form_.nodes[last].symbol}}, inner);
}

NodeId Draft::wrap_with(const Pairing& pairing, NodeId inner) {
  if (inner == kFalse) return kFalse;
  const SpanNode& node = form_.nodes[inner];
  return add(Kind::Wrap, intern(pairing, pairing_ids_, form_.pairings), {inner},
             std::uint64_t{node.min_length} + 2, std::uint64_t{node.max_length} + 2);
}

NodeId Draft::merged_letters(const std::vector<NodeId>& nodes) {
  LetterSet all;
  for (const NodeId id : nodes) unite(all, form_.letter_sets[form_.nodes[id].symbol]);
  return letters(all);
}

NodeId Draft::merged_wraps(const std::vector<NodeId>& nodes) {
  if (nodes.size() == 1) return nodes[0];
  std::map<Letter, LetterSet> partners;
  for (const NodeId id : nodes) {
    for (const auto& [first, last] : form_.pairings[form_.nodes[id].symbol]) {
      for (const Letter letter : form_.letter_sets[first])
        unite(partners[letter], form_.letter_sets[last]);
    }
  }
  std::map<LetterSet, LetterSet> firsts_by_partners;
  for (const auto& [letter, lasts] : partners) firsts_by_partners[lasts].push_back(letter);
  Pairing pairing;
  for (const auto& [lasts, firsts] : firsts_by_partners) {
    const std::uint32_t first = letter_set(firsts);
    pairing.emplace_back(first, letter_set(lasts));
  }
  return wrap_with(pairing, form_.nodes[nodes[0]].operands[0]);
}

NodeId Draft::any_of(std::vector<NodeId> operands) {
  std::vector<NodeId> single_letters;
  std::map<NodeId, std::vector<NodeId>> wraps_by_inner;
  std::erase_if(operands, [&](NodeId id) {
    const SpanNode& node = form_.nodes[id];
    if (node.kind == Kind::Letters) single_letters.push_back(id);
    if (node.kind == Kind::Wrap) wraps_by_inner[node.operands[0]].push_back(id);
    return id == kFalse || node.kind == Kind::Letters || node.kind == Kind::Wrap;
  });
  if (!single_letters.empty()) operands.push_back(merged_letters(single_letters));
  for (const auto& entry : wraps_by_inner) operands.push_back(merged_wraps(entry.second));
  sort_without_repeats(operands);
  if (operands.size() <= 1) return operands.empty() ? kFalse : operands[0];

  std::uint32_t min_length = kUnbounded, max_length = 0;
  for (const NodeId id : operands) {
    min_length = std::min(min_length, form_.nodes[id].min_length);
    max_length = std::max(max_length, form_.nodes[id].max_length);
  }
  return add(Kind::Or, 0, std::move(operands), min_length, max_length);
}

NodeId Draft::all_of(std::vector<NodeId> operands) {
  sort_without_repeats(operands);
  if (operands.size() == 1) return operands[0];
  std::uint32_t min_length = 1, max_length = kUnbounded;
  for (const NodeId id : operands) {
    min_length = std::max(min_length, form_.nodes[id].min_length);
    max_length = std::min(max_length, form_.nodes[id].max_length);
  }
  return add(Kind::And, 0, std::move(operands), min_length, max_length);
}

NodeId Draft::negation(NodeId operand) { return add(Kind::Not, 0, {operand}, 1, kUnbounded); }

NodeId Draft::placeholder(std::uint64_t min_length, std::uint64_t max_length) {
  return add(Kind::Or, 0, {}, std::max<std::uint64_t>(min_length, 1), max_length);
}

}  // namespace gramatrix::grammar::span
