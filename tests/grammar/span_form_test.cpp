#include "grammar/span_form.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

using grammar::SpanForm;
using grammar::SpanNode;

SpanForm form_of(std::string_view text, Alphabet alphabet = Alphabet::Dna) {
  const grammar::LetterGrammar bound = grammar::bind_letters(yard(text), alphabet);
  return grammar::to_span_form({&bound, 1}, grammar::kUnbounded);
}

TEST(SpanForm, MergesTheAlternativesOfAPairIntoOneWrap) {
  const SpanForm form = form_of("s: A N U | U N A | G N C | C N G | G N U | U N G");
  const SpanNode& root = form.nodes[form.roots[0]];
  ASSERT_EQ(root.kind, SpanNode::Kind::Wrap);
  EXPECT_EQ(form.pairings[root.symbol].size(), 4);
  EXPECT_EQ(form.nodes.size(), 3);
}

TEST(SpanForm, GrowsLogarithmicallyWithRepetitionCounts) {
  const SpanForm form = form_of("s: A N*[50000..100000] C");
  EXPECT_LT(form.nodes.size(), 120);
  EXPECT_EQ(form.max_length, 100'002);
}

TEST(SpanForm, NarrowsARecursiveRuleToTheLengthsThatAConjunctAllows) {
  const SpanForm form = form_of("s: t & N*[9] t: A t U | C");
  EXPECT_EQ(std::ranges::max(form.nodes, {}, &SpanNode::max_length).max_length, 9);
}

TEST(SpanForm, OrdersSameSpanOperandsBeforeTheirNode) {
  for (unsigned seed = 0; seed < 500; ++seed) {
    std::mt19937 random(seed);
    const std::string text = random_grammar(random, {.conjunction = true, .negation = true});
    const SpanForm form = form_of(text, Alphabet::Text);
    for (std::uint32_t id = 0; id < form.nodes.size(); ++id) {
      const SpanNode& node = form.nodes[id];
      if (node.kind == SpanNode::Kind::Concat || node.kind == SpanNode::Kind::Wrap) continue;
      for (const std::uint32_t operand : node.operands) ASSERT_LT(operand, id) << text;
    }
  }
}

}  // namespace
}  // namespace gramatrix::testing
