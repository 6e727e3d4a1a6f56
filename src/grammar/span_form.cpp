#include "grammar/span_form.hpp"

#include <algorithm>
#include <cmath>

#include "grammar/span/passes.hpp"

namespace gramatrix::grammar {

double SpanNode::length_count(std::uint32_t longest) const {
  const double range = std::min<double>(max_length, longest) - min_length + 1;
  return std::ceil(std::max(range, 0.0) / stride);
}

SpanForm to_span_form(std::span<const LetterGrammar> grammars, std::uint32_t max_length) {
  span::Draft draft(grammars.front().codes, max_length);
  std::vector<span::NodeId> roots;
  for (const LetterGrammar& grammar : grammars) roots.push_back(span::lower(grammar, draft));
  SpanForm form = std::move(draft).take();
  form.roots = std::move(roots);
  span::unroll_cycles(form);
  span::trim_lengths(form);
  span::find_strides(form);
  return form;
}

}  // namespace gramatrix::grammar
