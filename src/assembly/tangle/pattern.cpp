#include "assembly/tangle/pattern.hpp"

#include <algorithm>

namespace gramatrix::assembly {

Pattern::Pattern(const Query& query) {
  const grammar::SpanForm form = grammar::to_span_form({&query.grammar, 1}, query.max_length);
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

}  // namespace gramatrix::assembly
