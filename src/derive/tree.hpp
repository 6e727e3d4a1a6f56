#pragma once

#include <span>

#include "derive/steps.hpp"
#include "forests/trees.hpp"

namespace gramatrix::derive {

/// Replaces `tree` with the derivation as users see it: its rules that are not inline, its
/// conjuncts and negations, and the text between them.
void build_tree(std::span<const Step> steps, const grammar::Rules& rules,
                const forests::SpeltText& text, CountedVector<TreeNode>& tree);

}  // namespace gramatrix::derive
