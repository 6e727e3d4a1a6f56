#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "grammar/span_form.hpp"
#include "kernels/row_steps.hpp"

namespace gramatrix::strings::matrix {

inline constexpr std::uint32_t kNoNode = std::numeric_limits<std::uint32_t>::max();

/// A `kernels::RowStep` that names nodes instead of memory.
struct PlannedStep {
  kernels::RowStep::Op op;
  std::uint32_t node = kNoNode;
  std::uint32_t a = kNoNode;  ///< kNoNode is the empty matrix.
  std::uint32_t b = kNoNode;
  std::uint32_t count = 0;
};

/// Nodes that depend on each other, and so advance through a tile together. All that they need
/// from other stages is finished first.
struct Stage {
  std::vector<std::uint32_t> nodes;
  std::vector<std::uint32_t> inputs;  ///< The operands in earlier stages.
  std::vector<PlannedStep> steps;
  bool is_recursive = false;
  bool holds_unaided = false;  ///< A node can hold where every operand is empty.
  std::uint32_t min_length = grammar::kUnbounded;
  std::uint32_t max_length = 0;
};

/// What must be kept of a node once a tile is finished. For most, it is little or nothing.
struct NodeStorage {
  bool table = false;            ///< All of it: for a root, or an operand of a product.
  bool starts = false;           ///< Its spans by start, for a short operand.
  bool ends = false;             ///< Its spans by end, for a short second operand.
  bool last_columns = false;     ///< For the tile to the right.
  std::uint32_t first_rows = 0;  ///< For the tile above.
  bool is_product = false;       ///< Products gather in its table until the tile is finished.
  std::uint32_t work_tile = 0;   ///< Shared with nodes that are never live at the same time.
};

/// How the processor finishes a tile.
struct TilePlan {
  explicit TilePlan(grammar::SpanForm span_form);

  grammar::SpanForm form;
  std::vector<Stage> stages;
  std::vector<NodeStorage> storage;     ///< By node.
  std::vector<std::uint32_t> products;  ///< The concatenations of two long operands.
  std::uint32_t work_tiles = 0;

  /// Masks are numbered as the form's letter sets, and then these two.
  std::uint32_t no_letter() const { return static_cast<std::uint32_t>(form.letter_sets.size()); }
  std::uint32_t any_letter() const { return no_letter() + 1; }

  std::vector<std::vector<std::uint32_t>> masks_with_letter;
  std::vector<std::vector<std::uint32_t>> partners;  ///< By pairing and first letter, a mask.
};

}  // namespace gramatrix::strings::matrix
