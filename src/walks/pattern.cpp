#include "walks/pattern.hpp"

#include <algorithm>

#include "support/assert.hpp"

namespace gramatrix::walks {

Pattern::Pattern(const grammar::LetterGrammar& grammar, std::uint32_t max_length) {
  const grammar::SpanForm form = grammar::to_span_form({&grammar, 1}, max_length);
  root_ = form.roots[0];
  tabulate_letters(form);

  const auto any_letter = static_cast<Symbol>(form.nodes.size());
  const Symbol any_word = any_letter + 1;
  for (const grammar::SpanNode& node : form.nodes) {
    Part& part = parts_.emplace_back(Part{.kind = node.kind,
                                          .letters = node.symbol,
                                          .operands = node.operands,
                                          .min_length = node.min_length,
                                          .max_length = node.max_length});
    if (node.kind != Kind::And && node.kind != Kind::Not) continue;
    is_context_free_ = false;
    std::vector<Symbol> forbidden;
    part.operands.clear();
    if (node.kind == Kind::Not) {
      forbidden = node.operands;
    } else {
      for (const Symbol operand : node.operands) {
        const grammar::SpanNode& conjunct = form.nodes[operand];
        conjunct.kind == Kind::Not ? forbidden.push_back(conjunct.operands[0])
                                   : part.operands.push_back(operand);
      }
    }
    if (part.operands.empty()) part.operands.push_back(any_word);
    part.kind = Kind::And;
    part.required = part.operands.size();
    part.operands.insert(part.operands.end(), forbidden.begin(), forbidden.end());
  }
  // Recursion to the left asks for any word only at the places where a negation starts.
  const std::uint32_t longest = form.max_length;
  parts_.push_back({.kind = Kind::Letters, .letters = no_letters_ + 1, .max_length = 1});
  parts_.push_back(
      {.kind = Kind::Or, .operands = {any_letter, any_word + 1}, .max_length = longest});
  parts_.push_back(
      {.kind = Kind::Concat, .operands = {any_word, any_letter}, .max_length = longest});
  parts_[any_word].run = {no_letters_ + 1, 1, longest};
  for (Symbol symbol = 0; symbol < parts_.size(); ++symbol) {
    GRAMATRIX_ASSERT(parts_[symbol].kind != Kind::Not);
    GRAMATRIX_ASSERT(parts_[symbol].kind != Kind::And || parts_[symbol].required > 0);
    if (symbol != any_word) parts_[symbol].run = run_of(symbol);
  }
  mark_recursion();
}

/// Runs over one set of letters join into a run in a Concat, and in an Or if their lengths leave no
/// gap. An operand that comes later than its part has no run yet, so a cycle is never one.
std::optional<Pattern::Run> Pattern::run_of(Symbol symbol) const {
  const Part& part = parts_[symbol];
  if (part.kind == Kind::Letters) return Run{part.letters, 1, 1};
  if ((part.kind != Kind::Concat && part.kind != Kind::Or) || part.operands.empty()) return {};
  std::vector<Run> runs;
  for (const Symbol operand : part.operands) {
    const std::optional<Run> run = parts_[operand].run;
    if (!run || (!runs.empty() && run->letters != runs[0].letters)) return {};
    runs.push_back(*run);
  }
  if (part.kind == Kind::Concat) {
    const auto sum = [](std::uint64_t a, std::uint64_t b) {
      return static_cast<std::uint32_t>(std::min<std::uint64_t>(a + b, grammar::kUnbounded));
    };
    return Run{runs[0].letters, sum(runs[0].min_length, runs[1].min_length),
               sum(runs[0].max_length, runs[1].max_length)};
  }
  std::ranges::sort(runs, {}, &Run::min_length);
  Run all = runs[0];
  for (const Run& run : runs) {
    if (run.min_length - 1 > all.max_length) return {};
    all.max_length = std::max(all.max_length, run.max_length);
  }
  return all;
}

/// Every cycle has an operand that does not come before its part.
void Pattern::mark_recursion() {
  constexpr std::uint32_t kDeepest = 200;
  std::vector<std::uint32_t> depths(parts_.size(), kDeepest);
  for (Symbol symbol = 0; symbol < parts_.size(); ++symbol) {
    if (parts_[symbol].run) depths[symbol] = 0;
  }
  for (Symbol symbol = 0; symbol < parts_.size(); ++symbol) {
    Part& part = parts_[symbol];
    if (part.run) continue;
    std::uint32_t depth = 0;
    for (std::size_t i = 0; i < (part.kind == Kind::And ? part.required : part.operands.size());
         ++i)
      depth = std::max(depth, depths[part.operands[i]] + 1);
    depths[symbol] = depth;
    part.is_recursive = depth >= kDeepest;
  }
}

void Pattern::tabulate_letters(const grammar::SpanForm& form) {
  letter_count_ = form.letter_count;
  no_letters_ = static_cast<std::uint32_t>(form.letter_sets.size());
  takes_.resize((no_letters_ + 1) * letter_count_, 0);
  takes_.resize((no_letters_ + 2) * letter_count_, 1);
  for (std::size_t set = 0; set < form.letter_sets.size(); ++set) {
    for (const grammar::Letter letter : form.letter_sets[set])
      takes_[set * letter_count_ + letter] = 1;
  }
  partners_.resize(form.pairings.size() * letter_count_, no_letters_);
  for (std::size_t pairing = 0; pairing < form.pairings.size(); ++pairing) {
    for (const auto& [firsts, lasts] : form.pairings[pairing]) {
      for (const grammar::Letter first : form.letter_sets[firsts])
        partners_[pairing * letter_count_ + first] = lasts;
    }
  }
}

}  // namespace gramatrix::walks
