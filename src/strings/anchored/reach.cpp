#include "strings/anchored/reach.hpp"

#include <algorithm>

#include "support/assert.hpp"

namespace gramatrix::strings::anchored {
namespace {

using grammar::Expr;
using grammar::ExprId;
using grammar::Op;

constexpr std::string_view kRowMemory = "the derivations around an anchor";
constexpr std::uint32_t kSimpleSize = 48;
constexpr std::size_t kPlaneWords = 1 << 13;

constexpr std::uint64_t kRowWork = 12;
constexpr std::uint64_t kWordWork = 2;
constexpr std::uint64_t kMemoWork = 25;

/// The nodes of an expression as a tree, up to just over `kSimpleSize`. 0 is not yet known.
std::uint32_t tree_size(const AnchoredGrammar& grammar, ExprId id,
                        std::vector<std::uint32_t>& sizes) {
  if (sizes[id] != 0) return sizes[id];
  const Expr& expr = grammar.rules.exprs[id];
  std::uint32_t size = expr.op == Op::Conjunction || expr.op == Op::Negation ? kSimpleSize + 1 : 1;
  if (expr.op == Op::Reference)
    size = tree_size(grammar, grammar.rules.rules[expr.symbol].body, sizes);
  for (const ExprId child : expr.children) size += tree_size(grammar, child, sizes);
  return sizes[id] = grammar.anchors.places[id].letter ? 1 : std::min(size, kSimpleSize + 1);
}

}  // namespace

AnchoredGrammar::AnchoredGrammar(const grammar::Rules& rules, grammar::Anchors found,
                                 std::uint32_t letter_count)
    : rules(rules), anchors(std::move(found)) {
  for (const grammar::LetterSet& set : anchors.letter_sets) {
    takes.emplace_back(letter_count);
    for (const grammar::Letter letter : set) takes.back()[letter] = true;
  }
  std::vector<std::uint32_t> sizes(rules.exprs.size());
  tree_size(*this, rules.start_body(), sizes);
  for (const std::uint32_t size : sizes) is_simple.push_back(size <= kSimpleSize);
}

Reach::Reach(const AnchoredGrammar& grammar, bool backwards, const Context& context)
    : grammar_(grammar),
      backwards_(backwards),
      context_(context),
      words_(context, kRowMemory),
      known_(context, kRowMemory),
      rows_(context, kRowMemory) {}

void Reach::read(std::span<const grammar::Letter> text) {
  text_ = text;
  const std::size_t words = (text.size() / 64 + 1) * grammar_.takes.size();
  planes_.assign(std::min(kPlaneWords, std::bit_ceil(words)), {});
}

void Reach::start_over(std::uint32_t limit) {
  GRAMATRIX_ASSERT(limit <= text_.size());
  limit_ = limit;
  words_.clear();
  known_.clear();
  rows_.clear();
}

Reach::Row Reach::single(std::uint32_t position) {
  if (position > limit_) return {};
  return {position / 64, 1, words_.push_back(std::uint64_t{1} << position % 64)};
}

Reach::Row Reach::ends(ExprId id, Row starts) {
  if (starts.empty()) return {};
  if (const auto letter = grammar_.anchors.places[id].letter) return step(*letter, starts);
  if (grammar_.is_simple[id]) return compose(grammar_.rules.exprs[id], starts);
  Row all;
  for_each(starts, [&](std::uint32_t start) { all = either(all, ends_from(id, start)); });
  return all;
}

Reach::Row Reach::ends(std::span<const ExprId> parts, Row starts) {
  for (std::size_t i = 0; i < parts.size() && !starts.empty(); ++i) {
    starts = ends(parts[backwards_ ? parts.size() - 1 - i : i], starts);
  }
  return starts;
}

Reach::Row Reach::ends_from(ExprId id, std::uint32_t start) {
  const Expr& expr = grammar_.rules.exprs[id];
  // Most alternatives of a pair fail at their first letter, which is not worth remembering.
  if (expr.op == Op::Sequence) {
    const auto letter =
        grammar_.anchors.places[backwards_ ? expr.children.back() : expr.children.front()].letter;
    work_ += kWordWork;
    if (letter && (plane(*letter, start / 64) >> start % 64 & 1) == 0) return {};
  }
  work_ += kMemoWork;
  const auto [number, is_new] = known_.insert({id, start, 0});
  if (!is_new) return rows_[number];
  if (rows_.push_back({}) % 1024 == 1023) context_.poll();
  const Row row = compose(expr, single(start));
  return rows_[number] = row;
}

/// For `&` and `!`, `starts` has one position.
Reach::Row Reach::compose(const Expr& expr, Row starts) {
  Row row;
  switch (expr.op) {
    case Op::Reference:
      return ends(grammar_.rules.rules[expr.symbol].body, starts);
    case Op::Choice:
      for (const ExprId child : expr.children) row = either(row, ends(child, starts));
      return row;
    case Op::Conjunction:
    case Op::Negation: {
      const std::uint32_t start = starts.first_word * 64 + std::countr_zero(words_[starts.offset]);
      row = blank(start, limit_);
      fill(row, start, limit_);
      if (expr.op == Op::Negation) return without(row, ends(expr.children[0], starts));
      for (const ExprId child : expr.children) {
        if (!row.empty()) row = both(row, ends(child, starts));
      }
      return row;
    }
    case Op::Repetition: {
      const auto letter = grammar_.anchors.places[expr.children[0]].letter;
      return letter ? run(*letter, expr.min, expr.max, starts) : repeat(expr, starts);
    }
    default:
      return ends(expr.children, starts);
  }
}

Reach::Row Reach::step(std::uint32_t set, Row starts) {
  const Row row = blank(starts.first_word * 64ULL, (starts.first_word + starts.words) * 64ULL);
  std::uint64_t carry = 0;
  for (std::uint32_t i = 0; i < row.words; ++i) {
    std::uint64_t bits = word_of(starts, row.first_word + i);
    if (bits != 0) bits &= plane(set, row.first_word + i);
    words_[row.offset + i] = bits << 1 | carry;
    carry = bits >> 63;
  }
  return trimmed(row);
}

/// Starts ascend, so the end of a run of the set is found once, and each position is filled once.
Reach::Row Reach::run(std::uint32_t set, std::uint32_t min, std::uint32_t max, Row starts) {
  const Row row =
      blank(starts.first_word * 64ULL + min, (starts.first_word + starts.words) * 64ULL + max);
  std::uint64_t reached = 0, unfilled = 0;
  for_each(starts, [&](std::uint64_t start) {
    const std::uint64_t furthest = std::min<std::uint64_t>(start + max, limit_);
    for (reached = std::max(reached, start); reached < furthest;) {
      const int taken = std::countr_one(plane(set, reached / 64) >> reached % 64);
      if (taken == 0) break;
      reached += taken;
    }
    const std::uint64_t first = std::max(start + min, unfilled), last = std::min(reached, furthest);
    work_ += 2 * kWordWork;
    if (first > last) return;
    fill(row, first, last);
    unfilled = last + 1;
  });
  return trimmed(row);
}

Reach::Row Reach::repeat(const Expr& expr, Row starts) {
  for (std::uint32_t count = 0; count < expr.min && !starts.empty(); ++count) {
    starts = ends(expr.children[0], starts);
  }
  // What is reached again, with more copies, leads nowhere new.
  Row all = starts;
  for (std::uint32_t count = expr.min; count < expr.max && !starts.empty(); ++count) {
    starts = without(ends(expr.children[0], starts), all);
    all = either(all, starts);
  }
  return all;
}

Reach::Row Reach::either(Row a, Row b) {
  if (a.empty() || b.empty()) return a.empty() ? b : a;
  const Row row = blank(std::min(a.first_word, b.first_word) * 64ULL,
                        std::max(a.first_word + a.words, b.first_word + b.words) * 64ULL - 1);
  for (std::uint32_t i = 0; i < row.words; ++i) {
    words_[row.offset + i] = word_of(a, row.first_word + i) | word_of(b, row.first_word + i);
  }
  return row;
}

Reach::Row Reach::both(Row a, Row b) { return without(a, without(a, b)); }

Reach::Row Reach::without(Row a, Row b) {
  if (a.empty() || b.empty()) return a;
  const Row row = blank(a.first_word * 64ULL, (a.first_word + a.words) * 64ULL - 1);
  for (std::uint32_t i = 0; i < row.words; ++i) {
    words_[row.offset + i] = words_[a.offset + i] & ~word_of(b, row.first_word + i);
  }
  return trimmed(row);
}

Reach::Row Reach::blank(std::uint64_t first, std::uint64_t last) {
  if (first > limit_) return {};
  const auto first_word = static_cast<std::uint32_t>(first / 64);
  const auto last_word = static_cast<std::uint32_t>(std::min<std::uint64_t>(last, limit_) / 64);
  const Row row{first_word, last_word - first_word + 1, words_.size()};
  words_.resize(std::size_t{row.offset} + row.words, 0);
  work_ += kRowWork + kWordWork * row.words;
  return row;
}

void Reach::fill(Row row, std::uint64_t first, std::uint64_t last) {
  for (std::uint64_t index = first / 64; index <= last / 64; ++index) {
    const std::uint64_t from = index == first / 64 ? ~0ULL << first % 64 : ~0ULL;
    const std::uint64_t to = index == last / 64 ? ~0ULL >> (63 - last % 64) : ~0ULL;
    words_[row.offset + index - row.first_word] |= from & to;
  }
}

/// Also drops what a step has moved past the limit.
Reach::Row Reach::trimmed(Row row) {
  if (!row.empty() && row.first_word + row.words - 1 == limit_ / 64) {
    words_[row.offset + row.words - 1] &= ~0ULL >> (63 - limit_ % 64);
  }
  while (!row.empty() && words_[row.offset + row.words - 1] == 0) --row.words;
  while (!row.empty() && words_[row.offset] == 0)
    row = {row.first_word + 1, row.words - 1, row.offset + 1};
  return row;
}

std::uint64_t Reach::plane(std::uint32_t set, std::uint32_t index) {
  PlaneWord& kept = planes_[(index * grammar_.takes.size() + set) & (planes_.size() - 1)];
  if (kept.set == set && kept.index == index) return kept.bits;
  kept = {set, index, 0};
  const std::vector<bool>& takes = grammar_.takes[set];
  const std::size_t first = std::size_t{index} * 64, end = std::min(first + 64, text_.size());
  for (std::size_t at = first; at < end; ++at) {
    kept.bits |= std::uint64_t{takes[text_[backwards_ ? text_.size() - 1 - at : at]]}
                 << (at - first);
  }
  work_ += 64;
  return kept.bits;
}

}  // namespace gramatrix::strings::anchored
