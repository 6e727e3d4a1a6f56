#pragma once

#include <functional>

#include "grammar/rules.hpp"

namespace gramatrix::grammar {

/// Receives an expression whose children are already rewritten, and its id in the old grammar.
/// `builder.add(expr)` keeps it, except for a terminal, which must go through `builder.terminal`.
using Rewriter = std::function<ExprId(Builder& builder, Expr expr, ExprId old_id)>;

/// The frame of a pass: rebuilds `rules` from the leaves up. Rules keep their ids while it runs.
Rules rewrite(const Rules& rules, const Rewriter& rewriter);

}  // namespace gramatrix::grammar
