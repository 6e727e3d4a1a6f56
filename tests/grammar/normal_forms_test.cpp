#include "grammar/normal_forms.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "gramatrix/error.hpp"
#include "grammar/printer.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

using grammar::Op;

/// The operands of `id` if it is an `op`, and otherwise `id` itself.
std::vector<grammar::ExprId> parts_under(const grammar::Rules& rules, grammar::ExprId id, Op op) {
  return rules.exprs[id].op == op ? rules.exprs[id].children : std::vector{id};
}

bool is_normal(const grammar::Rules& rules, bool weak) {
  const auto is_start = [&](const grammar::Expr& expr) {
    return expr.op == Op::Reference && expr.symbol == rules.start;
  };
  const auto is_reference = [&](auto id) { return rules.exprs[id].op == Op::Reference; };
  for (grammar::RuleId rule = 0; rule < rules.rules.size(); ++rule) {
    const bool may_be_empty =
        weak || (rule == rules.start && std::ranges::none_of(rules.exprs, is_start));
    for (const auto alternative : parts_under(rules, rules.rules[rule].body, Op::Choice)) {
      for (const auto conjunct : parts_under(rules, alternative, Op::Conjunction)) {
        const grammar::Expr& atom = rules.exprs[parts_under(rules, conjunct, Op::Negation)[0]];
        const bool is_pair =
            atom.children.size() == 2 && std::ranges::all_of(atom.children, is_reference);
        const bool fits = is_pair || (atom.children.empty() && may_be_empty);
        if (atom.op != Op::Terminal && (atom.op != Op::Sequence || !fits)) return false;
      }
    }
  }
  return true;
}

void check_normal_form(grammar::Rules (*pass)(const grammar::Rules&), const GrammarShape& shape) {
  unsigned too_large = 0;
  for (unsigned seed = 0; seed < 300; ++seed) {
    std::mt19937 random(seed);
    const std::string source = random_grammar(random, shape);
    const std::string text = random_text(random, "ab", 7);
    try {
      const grammar::Rules normal = pass(yard(source));
      ASSERT_TRUE(is_normal(normal, pass == grammar::to_weak_chomsky_form)) << source;
      ASSERT_EQ(naive_spans(yard(grammar::print(normal)), text), naive_spans(yard(source), text))
          << source;
    } catch (const LimitError&) {
      ++too_large;
    }
  }
  EXPECT_LE(too_large, shape.negation ? 6 : 0);
}

TEST(NormalForms, WeakChomskyReadsBackAsTheSameLanguage) {
  check_normal_form(grammar::to_weak_chomsky_form, {.conjunction = true});
}

TEST(NormalForms, ChomskyReadsBackAsTheSameLanguage) {
  check_normal_form(grammar::to_chomsky_form, {});
}

TEST(NormalForms, BinaryReadsBackAsTheSameLanguage) {
  check_normal_form(grammar::to_binary_form,
                    {.conjunction = true, .negation = true, .max_rules = 2});
}

TEST(NormalForms, KeepALongLiteralThatMeetsAPair) {
  EXPECT_TRUE(naive_accepts(grammar::to_binary_form(yard("s: 'ab' & 'a' 'b'")), "ab"));
  EXPECT_FALSE(naive_accepts(grammar::to_binary_form(yard("s: . . & !'ab'")), "ab"));
}

TEST(NormalForms, RefuseWhatTheyCannotExpress) {
  EXPECT_THROW(grammar::to_chomsky_form(yard("s: a & b")), InputError);
  EXPECT_THROW(grammar::to_weak_chomsky_form(yard("s: !a")), InputError);
}

}  // namespace
}  // namespace gramatrix::testing
