#include "tuples/trees.hpp"

namespace gramatrix::tuples {

TreeLister::TreeLister(const forests::Parse& parse, const TupleRules& grammar,
                       const forests::SpeltText& text, const Context& context)
    : parse_(parse),
      text_(text),
      derivation_(grammar, context),
      choices_(context, "the derivation tree"),
      tree_(context, "the derivation tree"),
      open_(context, "the derivation tree") {}

Tree TreeLister::next() {
  if (parse_.root == kNone || (!tree_.empty() && !turn_odometer())) return {};
  std::uint32_t choices_used = 0;
  derivation_.assign(parse_.root, [&](forests::NodeId node) -> Derivation::Way {
    const forests::Packed* way = parse_.forest.first(node);
    if (way->next != kNone) {
      if (choices_used == choices_.size()) choices_.push_back({way});
      way = choices_[choices_used++].taken;
    }
    return {parse_.forest[node].rule, way->left, way->right};
  });
  write_tree();
  return {tree_.begin(), tree_.end()};
}

bool TreeLister::turn_odometer() {
  while (!choices_.empty() && choices_.back().taken->next == kNone) choices_.pop_back();
  if (!choices_.empty()) choices_.back().taken = parse_.forest.next(choices_.back().taken);
  return !choices_.empty();
}

void TreeLister::write_tree() {
  using Kind = Derivation::Event::Kind;
  tree_.clear();
  forests::Vertex at = 0;
  bool is_in_text = false;
  for (const Derivation::Event event : derivation_.events()) {
    if (event.kind == Kind::Move) {
      if (!is_in_text) tree_.push_back({TreeNode::Kind::Text, {}, at, at, 1});
      tree_.back().end = ++at;
      tree_.back().label = text_.slice(static_cast<forests::Vertex>(tree_.back().start), at);
      is_in_text = !text_.is_tokens();
      continue;
    }
    // A tree has one root, even if the start is inline.
    const grammar::Predicate& head = derivation_.head_of(event.use);
    if (head.is_inline && event.use != 0) continue;
    is_in_text = false;
    if (event.kind == Kind::Open) {
      open_.push_back(tree_.push_back({TreeNode::Kind::Rule, head.components[event.number], at}));
    } else {
      const std::uint32_t node = open_.pop_back();
      tree_[node].end = at;
      tree_[node].size = tree_.size() - node;
    }
  }
}

}  // namespace gramatrix::tuples
