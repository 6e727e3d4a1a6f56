#pragma once

#include "grammar/span/draft.hpp"

/// The steps of `to_span_form`, in order.
namespace gramatrix::grammar::span {

/// Adds the nodes of `grammar` and returns the one for its start rule.
NodeId lower(const LetterGrammar& grammar, Draft& draft);

/// Removes placeholders and cycles over one span, and orders the nodes as SpanForm promises.
void unroll_cycles(SpanForm& form);

/// Narrows each node to the lengths that a root depends on, and drops the nodes left with none.
void trim_lengths(SpanForm& form);

/// Sets each node's `stride`.
void find_strides(SpanForm& form);

/// Whether the node reads its operands on its own span.
inline bool is_same_span(const SpanNode& node) {
  return node.kind != SpanNode::Kind::Concat && node.kind != SpanNode::Kind::Wrap;
}

}  // namespace gramatrix::grammar::span
