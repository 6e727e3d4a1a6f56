#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "forests/forest.hpp"
#include "gramatrix/parse.hpp"
#include "grammar/letters.hpp"

namespace gramatrix::forests {

/// A string, with its letters and the text of each.
class SpeltText {
 public:
  SpeltText(std::string text, const grammar::LetterCodes& codes, const Context& context);

  std::span<const grammar::Letter> letters() const { return letters_; }
  bool is_tokens() const { return is_tokens_; }

  /// The text of the letters [from, to).
  std::string_view slice(Vertex from, Vertex to) const;

  /// All the text from a letter on, and all before it.
  std::string_view after(Vertex position) const {
    return std::string_view(text_).substr(offset(position));
  }
  std::string_view before(Vertex position) const {
    return std::string_view(text_).substr(0, offset(position));
  }

 private:
  std::size_t offset(Vertex position) const;

  std::string text_;
  bool is_tokens_;
  Reservation memory_;
  std::vector<grammar::Letter> letters_;
  std::vector<std::size_t> offsets_;  ///< Empty if each letter is one byte.
};

/// Lists the derivations of a string one at a time, each in time proportional to its size.
///
/// A derivation is the list of alternatives taken, in preorder, and the lists are counted through
/// like an odometer. New places start at the first alternative, so every tree is finite.
class TreeLister {
 public:
  /// All four must outlive the lister.
  TreeLister(const Parse& parse, const grammar::Rules& rules, const SpeltText& text,
             const Context& context);

  /// Empty after the last. Valid until the next call.
  std::span<const TreeNode> next();

 private:
  struct Work {
    enum class Kind : std::uint8_t { Expand, Conjunct, Close };
    Kind kind;
    std::uint32_t id;  ///< In the forest, or for Close in the tree.
  };

  bool turn_odometer();
  void expand(NodeId id);
  void open(TreeNode::Kind kind, std::string_view label, const Node& node);
  void add_letter(Vertex position);

  const Parse& parse_;
  const grammar::Rules& rules_;
  const SpeltText& text_;
  const Context& context_;
  CountedVector<TreeNode> tree_;
  CountedVector<Work> work_;
  struct Choice {
    const Packed* taken;
  };
  CountedVector<Choice> choices_;
  std::uint32_t choices_used_ = 0;
  bool after_letter_ = false;
};

}  // namespace gramatrix::forests
