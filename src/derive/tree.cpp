#include "derive/tree.hpp"

#include <vector>

namespace gramatrix::derive {

void build_tree(std::span<const Step> steps, const grammar::Rules& rules,
                const forests::SpeltText& text, CountedVector<TreeNode>& tree) {
  struct Open {
    std::uint32_t node;
    std::size_t end_step;
  };
  std::vector<Open> open;
  std::uint32_t shown = 0;  // The letters before this have their leaves.
  const auto show_text_to = [&](std::uint32_t position) {
    while (shown < position) {
      const std::uint32_t end = text.is_tokens() ? shown + 1 : position;
      tree.push_back({TreeNode::Kind::Text, text.slice(shown, end), shown, end, 1});
      shown = end;
    }
    shown = position;  // Backwards, for the next conjunct.
  };
  tree.clear();
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const Step& step = steps[i];
    TreeNode node{TreeNode::Kind::Conjunct, "&", step.start, step.end, 1};
    bool is_shown = step.kind != Step::Kind::Enclosure;
    if (step.kind == Step::Kind::Rule) {
      node.kind = TreeNode::Kind::Rule;
      node.label = rules.rules[step.id].name;
      is_shown = i == 0 || !rules.rules[step.id].is_inline;
    } else if (step.kind == Step::Kind::Negation) {
      node.kind = TreeNode::Kind::Negation;
      node.label = "!";
    }
    if (is_shown) {
      show_text_to(step.start);
      open.push_back({tree.push_back(node), i + step.size});
    }
    for (; !open.empty() && open.back().end_step == i + 1; open.pop_back()) {
      show_text_to(static_cast<std::uint32_t>(tree[open.back().node].end));
      tree[open.back().node].size = tree.size() - open.back().node;
    }
  }
}

}  // namespace gramatrix::derive
