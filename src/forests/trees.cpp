#include "forests/trees.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace gramatrix::forests {

SpeltText::SpeltText(std::string text, const grammar::LetterCodes& codes, const Context& context)
    : text_(std::move(text)),
      is_tokens_(codes.alphabet == Alphabet::Tokens),
      memory_(context, "the text to parse") {
  const bool needs_offsets =
      is_tokens_ || std::ranges::any_of(text_, [](unsigned char byte) { return byte >= 0x80; });
  memory_.resize(text_.size() *
                 (1 + sizeof(grammar::Letter) + (needs_offsets ? sizeof(std::size_t) : 0)));
  letters_ = codes.encode(text_, needs_offsets ? &offsets_ : nullptr);
}

std::size_t SpeltText::offset(Vertex position) const {
  if (position == letters_.size()) return text_.size();
  return offsets_.empty() ? position : offsets_[position];
}

std::string_view SpeltText::slice(Vertex from, Vertex to) const {
  const std::string_view text = before(to).substr(offset(from));
  return is_tokens_ ? trim(text) : text;
}

TreeLister::TreeLister(const Parse& parse, const grammar::Rules& rules, const SpeltText& text,
                       const Context& context)
    : parse_(parse),
      rules_(rules),
      text_(text),
      context_(context),
      tree_(context, "the derivation tree"),
      work_(context, "the derivation tree"),
      choices_(context, "the derivation tree") {}

std::span<const TreeNode> TreeLister::next() {
  if (parse_.root == kNone || (!tree_.empty() && !turn_odometer())) return {};
  tree_.clear();
  work_.clear();
  choices_used_ = 0;
  // A tree has one root, even if the start rule is inline.
  const Node& root = parse_.forest[parse_.root];
  if (root.kind != NodeKind::Rule) open(TreeNode::Kind::Rule, rules_.rules[root.rule].name, root);
  work_.push_back({Work::Kind::Expand, parse_.root});
  for (std::uint64_t round = 0; !work_.empty(); ++round) {
    if (round % 65536 == 0) context_.poll();
    const Work work = work_.pop_back();
    if (work.kind == Work::Kind::Close) {
      tree_[work.id].size = tree_.size() - work.id;
      after_letter_ = false;
      continue;
    }
    if (work.kind == Work::Kind::Conjunct) {
      open(TreeNode::Kind::Conjunct, "&", parse_.forest[work.id]);
    }
    if (is_node(work.id)) expand(work.id);
    if (is_leaf(work.id)) add_letter(edge_of(work.id));
  }
  return {tree_.begin(), tree_.end()};
}

bool TreeLister::turn_odometer() {
  for (; !choices_.empty(); choices_.pop_back()) {
    if (const Packed* const next = parse_.forest.next(choices_.back().taken)) {
      choices_.back().taken = next;
      return true;
    }
  }
  return false;
}

void TreeLister::expand(NodeId id) {
  const Node& node = parse_.forest[id];
  if (node.kind == NodeKind::Rule) open(TreeNode::Kind::Rule, rules_.rules[node.rule].name, node);
  if (node.kind == NodeKind::Negation) {
    open(TreeNode::Kind::Negation, "!", node);
    for (Vertex position = node.from; position < node.to; ++position) add_letter(position);
  }
  const Packed* way = parse_.forest.first(id);
  if (way->next != kNone) {
    if (choices_used_ == choices_.size()) choices_.push_back({way});
    way = choices_[choices_used_++].taken;
  }
  const bool conjoins = node.kind == NodeKind::Conjunction;
  if (way->right != kNone)
    work_.push_back({conjoins ? Work::Kind::Conjunct : Work::Kind::Expand, way->right});
  if (way->left != kNone) work_.push_back({Work::Kind::Expand, way->left});
}

void TreeLister::open(TreeNode::Kind kind, std::string_view label, const Node& node) {
  work_.push_back({Work::Kind::Close, tree_.push_back({kind, label, node.from, node.to, 1})});
  after_letter_ = false;
}

void TreeLister::add_letter(Vertex position) {
  if (!after_letter_ || text_.is_tokens())
    tree_.push_back({TreeNode::Kind::Text, {}, position, 0, 1});
  TreeNode& leaf = tree_.back();
  leaf.end = position + 1;
  leaf.label = text_.slice(static_cast<Vertex>(leaf.start), position + 1);
  after_letter_ = true;
}

}  // namespace gramatrix::forests
