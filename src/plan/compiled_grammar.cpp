#include "plan/compiled_grammar.hpp"

#include <array>

#include "gramatrix/error.hpp"
#include "grammar/costs.hpp"

namespace gramatrix::plan {

const grammar::Rules& CompiledGrammar::boolean() const {
  // By the alternatives of `grammar::Refinement`, after the first.
  constexpr std::array kRefusals = {
      "only `search` and `check` run this descriptor, since no grammar has just its words",
      "only `search` runs covariance models",
      "a multiple context-free grammar cannot be used here"};
  if (written_.refinement.index() != 0)
    throw InputError(kRefusals[written_.refinement.index() - 1]);
  if (!grammar::has_budgets(written_)) return written_;
  const std::scoped_lock lock(mutex_);
  if (!boolean_) boolean_ = grammar::limit_costs(written_, {});
  return *boolean_;
}

}  // namespace gramatrix::plan
