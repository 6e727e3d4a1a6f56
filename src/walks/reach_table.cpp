#include "walks/reach_table.hpp"

#include <algorithm>

namespace gramatrix::walks {

ReachTable::ReachTable(const Pattern& pattern, const Region& region, const Context& context)
    : pattern_(pattern),
      region_(region),
      context_(context),
      goals_(context, kName),
      arrivals_(context, kName),
      memory_(context, kName, region.size() * sizeof(mark_)),
      marks_(region.size()) {}

/// It calls itself through `arrivals`, no deeper than the pattern allows a part that is not marked
/// as recursive.
std::uint32_t ReachTable::work_out(Symbol symbol, Place from) {
  context_.poll();
  const Pattern::Part& part = pattern_[symbol];
  const std::uint32_t most = longest(symbol, from);
  if (part.min_length > most) return store(symbol, from, {});
  if (part.is_recursive) return solve_recursion(symbol, from);
  if (part.run) {
    follow_run(part, from, most);
  } else if (part.kind == Pattern::Kind::Wrap) {
    wrap(part, from);
  } else if (part.kind == Pattern::Kind::And) {
    intersect(part, from);
  } else {
    unite(part, from, most);
  }
  const std::uint32_t least = std::max(part.min_length, part.run ? part.run->min_length : 0);
  std::erase_if(found_,
                [&](Arrival arrival) { return arrival.length < least || arrival.length > most; });
  if (!std::ranges::is_sorted(found_)) std::ranges::sort(found_);
  found_.erase(std::unique(found_.begin(), found_.end()), found_.end());
  return store(symbol, from, found_);
}

std::uint32_t ReachTable::store(Symbol symbol, Place from, Arrivals arrivals) {
  constexpr std::size_t kBlockSize = 1 << 14;
  if (blocks_.empty() || blocks_.back().capacity() - blocks_.back().size() < arrivals.size()) {
    const std::size_t size = std::max(kBlockSize, arrivals.size());
    memory_.resize(memory_.bytes() + size * sizeof(Arrival));
    blocks_.emplace_back().reserve(size);
  }
  std::vector<Arrival>& block = blocks_.back();
  block.insert(block.end(), arrivals.begin(), arrivals.end());
  goals_.insert({symbol, from, 0});
  return arrivals_.push_back(Arrivals(block).last(arrivals.size()));
}

void ReachTable::follow_run(const Pattern::Part& part, Place from, std::uint32_t longest) {
  const Pattern::Run run = part.run.value_or(Pattern::Run{});
  found_.assign(1, {0, from});
  for (std::size_t next = 0; next < found_.size(); ++next) {
    const Arrival arrival = found_[next];
    if (arrival.length == std::min(longest, run.max_length)) break;
    if (next == 0 || arrival.length != found_[next - 1].length) ++mark_;
    for (const Region::Move move : region_.moves(arrival.end)) {
      if (pattern_.takes(run.letters, region_.letter(move.to)))
        add_once({arrival.length + 1, move.to});
    }
  }
}

void ReachTable::wrap(const Pattern::Part& part, Place from) {
  const auto inner_after = [&](Region::Move first) {
    return pattern_.opens(part, region_.letter(first.to)) ? arrivals(part.operands[0], first.to)
                                                          : Arrivals();
  };
  // Working out a goal uses `found_` too.
  std::ranges::for_each(region_.moves(from), inner_after);
  found_.clear();
  for (const Region::Move first : region_.moves(from)) {
    for (const Arrival inner : inner_after(first)) {
      for (const Region::Move last : region_.moves(inner.end)) {
        if (pattern_.pairs(part, region_.letter(first.to), region_.letter(last.to)))
          found_.push_back({inner.length + 2, last.to});
      }
    }
  }
}

void ReachTable::intersect(const Pattern::Part& part, Place from) {
  const std::span<const Symbol> conjuncts = std::span(part.operands).first(part.required);
  const bool is_empty = std::ranges::any_of(
      conjuncts, [&](Symbol conjunct) { return arrivals(conjunct, from).empty(); });
  found_.clear();
  if (is_empty) return;
  const Arrivals first = arrivals(conjuncts[0], from);
  found_.assign(first.begin(), first.end());
  for (const Symbol conjunct : conjuncts.subspan(1)) {
    const Arrivals others = arrivals(conjunct, from);
    std::erase_if(found_, [&](Arrival one) { return !std::ranges::binary_search(others, one); });
  }
}

/// For Or and Concat.
void ReachTable::unite(const Pattern::Part& part, Place from, std::uint32_t longest) {
  const std::size_t base = continuations_.size();
  const auto add = [&](Arrivals rest, std::uint32_t before) {
    if (!rest.empty()) continuations_.push_back({rest, before});
  };
  if (part.kind == Pattern::Kind::Or) {
    for (const Symbol operand : part.operands) add(arrivals(operand, from), 0);
  } else {
    for (const Arrival left : arrivals(part.operands[0], from)) {
      if (std::uint64_t{left.length} + pattern_[part.operands[1]].min_length > longest) break;
      add(arrivals(part.operands[1], left.end), left.length);
    }
  }
  // A length at a time, so that one mark for each place finds the repeats.
  found_.clear();
  for (std::uint32_t length = 0; length <= longest;) {
    std::uint32_t next_length = grammar::kUnbounded;
    ++mark_;
    for (std::size_t i = base; i < continuations_.size(); ++i) {
      auto& [rest, before] = continuations_[i];
      std::size_t taken = 0;
      for (; taken < rest.size() && before + rest[taken].length == length; ++taken)
        add_once({length, rest[taken].end});
      rest = rest.subspan(taken);
      if (!rest.empty()) next_length = std::min(next_length, before + rest[0].length);
    }
    length = next_length;
  }
  continuations_.resize(base);
}

}  // namespace gramatrix::walks
