#pragma once

#include <cstdint>
#include <map>
#include <tuple>
#include <vector>

#include "grammar/span_form.hpp"

namespace gramatrix::grammar::span {

using NodeId = std::uint32_t;

/// The first node of every form under construction: an Or of nothing.
inline constexpr NodeId kFalse = 0;

/// Builds span nodes, simplifying them and sharing equal ones. A node's lengths are those that it
/// can have. Operands come before their node, except those of a placeholder.
class Draft {
 public:
  Draft(const LetterCodes& codes, std::uint32_t max_length);

  NodeId letters(const LetterSet& set);
  NodeId concat(NodeId left, NodeId right);
  /// `first` and `last` are Letters nodes.
  NodeId wrap(NodeId first, NodeId inner, NodeId last);
  NodeId any_of(std::vector<NodeId> operands);
  NodeId all_of(std::vector<NodeId> operands);
  NodeId negation(NodeId operand);

  /// Stands for a recursive node until `fill` says which.
  NodeId placeholder(std::uint64_t min_length, std::uint64_t max_length);
  void fill(NodeId placeholder, NodeId node) { form_.nodes[placeholder].operands = {node}; }

  const SpanNode& operator[](NodeId id) const { return form_.nodes[id]; }
  std::uint32_t max_length() const { return form_.max_length; }

  /// Whether only the length matters to the node, in a text of the usual letters.
  bool is_gap(NodeId id) const { return is_gap_[id]; }

  SpanForm take() && { return std::move(form_); }

 private:
  using Kind = SpanNode::Kind;

  NodeId add(Kind kind, std::uint32_t symbol, std::vector<NodeId> operands,
             std::uint64_t min_length, std::uint64_t max_length);
  NodeId wrap_with(const Pairing& pairing, NodeId inner);
  bool covers_usual_letters(std::uint32_t set) const;
  std::uint32_t letter_set(const LetterSet& set);
  NodeId merged_letters(const std::vector<NodeId>& nodes);
  NodeId merged_wraps(const std::vector<NodeId>& nodes);

  SpanForm form_;
  std::vector<bool> is_gap_;
  std::map<std::tuple<Kind, std::uint32_t, std::vector<NodeId>>, NodeId> node_ids_;
  std::map<LetterSet, std::uint32_t> letter_set_ids_;
  std::map<Pairing, std::uint32_t> pairing_ids_;
};

}  // namespace gramatrix::grammar::span
