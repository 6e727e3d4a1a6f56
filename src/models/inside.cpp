// A state's deck is a weighted sum of the decks that it goes to, shifted by the letters that it
// takes, and multiplied by their odds: the left letter's by row, the right letter's by column.
// So a whole deck is one call of a kernel, in floats and with no logarithm.
//
// Invariants:
// - A cell whose end is before its start, or past the text, is 0.
// - A node's power is chosen so that the highest odds of its child are about 1 in its units, and is
//   never negative. A node multiplies odds by little, so nothing overflows.

#include "models/inside.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "gramatrix/error.hpp"
#include "support/assert.hpp"

namespace gramatrix::models {
namespace {

using grammar::ModelNode;
using grammar::ModelState;
using grammar::NodeKind;
using grammar::NodeShape;

Deck deck_between(const ModelNode& node, const Bands& bands) {
  const kernels::Extent ends = bands[node.right_gap];
  return {bands[node.left_gap], ends.from,
          static_cast<std::uint32_t>(kernels::odds_width(ends.to - ends.from))};
}

std::uint64_t cells_of(const std::vector<ModelNode>& nodes, std::uint32_t n, const Bands& bands) {
  const NodeShape shape = shape_of(nodes[n].kind);
  return shape.choices * deck_between(nodes[n], bands).size() +
         (shape.states() - shape.choices) * deck_between(nodes[nodes[n].child], bands).size();
}

int power_of_highest(float highest, int power) {
  return highest > 0 ? power + std::ilogb(highest) : 0;
}

}  // namespace

Inside::Inside(const Context& context)
    : context_(context), column_factors_(context, "the scores of a model") {}

std::uint64_t Inside::cells_for(const LocalModel& model, const Bands& bands) {
  std::uint64_t cells = 0;
  for (std::uint32_t n = 0; n < model.nodes().size(); ++n)
    cells += cells_of(model.nodes(), n, bands);
  return cells;
}

void Inside::start(const LocalModel& model, Text text, const Bands& bands) {
  GRAMATRIX_ASSERT(bands.size() == model.columns() + 1);
  model_ = &model;
  text_ = text;
  bands_ = &bands;
  const bool plain = std::ranges::all_of(text.letters, [](Letter l) { return l < kBases; });
  letter_kinds_ = plain ? kBases : kLetters;
  blocks_.resize(model.nodes().size());
  unused_.clear();
  for (auto memory = memories_.rbegin(); memory != memories_.rend(); ++memory) {
    unused_.push_back(&*memory);
  }
  const std::size_t middle = text.size() + 2 * kernels::kOddsLanes;
  loop_powers_.assign(2 * middle + 1, 0);
  float power = 1;
  for (std::size_t at = middle; at < loop_powers_.size(); ++at) {
    loop_powers_[at] = power;
    power *= model.written().local_loop;
  }
}

void Inside::allocate(std::uint32_t node) {
  if (unused_.empty())
    unused_.push_back(&memories_.emplace_back(context_, "the scores of a model"));
  const std::vector<ModelNode>& nodes = model_->nodes();
  Block& block = blocks_[node];
  block = {.choices = deck_between(nodes[node], *bands_),
           .insertions = deck_between(nodes[nodes[node].child], *bands_),
           .choice_count = shape_of(nodes[node].kind).choices,
           .memory = unused_.back()};
  unused_.pop_back();
  block.choices.cells = block.memory->make_room(cells_of(nodes, node, *bands_));
  block.insertions.cells = block.choices.cells + block.choice_count * block.choices.size();
}

void Inside::release_children(std::uint32_t node) {
  const ModelNode& parent = model_->nodes()[node];
  if (parent.kind != NodeKind::End) unused_.push_back(blocks_[parent.child].memory);
  if (parent.kind == NodeKind::Fork) unused_.push_back(blocks_[parent.right_child].memory);
}

Deck Inside::deck(std::uint32_t node, std::uint32_t state) const {
  const Block& block = blocks_[node];
  const bool chosen = state < block.choice_count;
  Deck deck = chosen ? block.choices : block.insertions;
  deck.cells += (chosen ? state : state - block.choice_count) * deck.size();
  return deck;
}

void Inside::fill(std::uint32_t node) {
  allocate(node);
  const ModelNode& written = model_->nodes()[node];
  Block& block = blocks_[node];
  if (written.kind == NodeKind::End) {
    fill_end(block);
  } else if (written.kind == NodeKind::Fork) {
    fill_fork(node);
  } else {
    const Block& child = blocks_[written.child];
    block.power = std::max(0, power_of_highest(child.highest_choice, child.power));
    for (std::uint32_t state = shape_of(written.kind).states(); state-- > 0;) {
      block.highest = fill_state(node, state);
      if (state < block.choice_count) {
        block.highest_choice = std::max(block.highest_choice, block.highest);
      }
    }
  }
  if (!std::isfinite(block.highest_choice)) {
    throw LimitError(fmt::format("the insertions of the model {} score too much to be added up",
                                 model_->written().name));
  }
  if (block.power != 0) block.unit = std::ldexp(1.0L, block.power);
}

void Inside::fill_end(Block& block) const {
  const Deck& deck = block.choices;
  std::fill_n(deck.cells, deck.size(), 0.0F);
  for (std::uint32_t at = deck.starts.from; at < deck.starts.to; ++at) *deck.at(at, at) = 1;
  block.highest = block.highest_choice = deck.size() > 0 ? 1 : 0;
}

void Inside::fill_fork(std::uint32_t node) {
  Block& block = blocks_[node];
  const Block& left = blocks_[model_->nodes()[node].child];
  const Block& right = blocks_[model_->nodes()[node].right_child];
  if (left.highest == 0 || right.highest == 0) {
    std::fill_n(block.choices.cells, block.choices.size(), 0.0F);
    return;
  }
  block.power = std::max(
      0, power_of_highest(left.highest, left.power) + power_of_highest(right.highest, right.power));
  const float weight = std::ldexp(1.0F, std::min(left.power + right.power - block.power, 100));
  block.highest = block.highest_choice = kernels::multiply_odds(
      left.choices.cells, left.choices.width, right.choices.cells, block.choices.rows(),
      right.choices.rows(), block.choices.width, weight, block.choices.cells);
}

/// Returns the highest cell.
float Inside::fill_state(std::uint32_t node, std::uint32_t state) {
  const NodeShape::Takes takes = shape_of(model_->nodes()[node].kind).takes[state];
  const Deck out = deck(node, state);
  const Deck& inner = blocks_[node].insertions;

  // The cells whose inner span is within the child's bands.
  const std::uint32_t first_start =
      std::max(out.starts.from + takes.left, inner.starts.from) - takes.left;
  const std::int64_t rows = std::int64_t{std::min(out.starts.to + takes.left, inner.starts.to)} -
                            takes.left - first_start;
  const kernels::Extent ends{
      std::max(out.first_end, inner.first_end + takes.right),
      std::min({out.first_end + out.width, inner.first_end + inner.width + takes.right,
                text_.size() + 1})};
  if (rows <= 0 || ends.from >= ends.to) {
    std::fill_n(out.cells, out.size(), 0.0F);
    return 0;
  }

  const std::uint32_t first_end = ends.from - (ends.from - out.first_end) % kernels::kOddsLanes;
  kernels::WeightedSum sum;
  sum.out = out.at(first_start, first_end);
  sum.width = kernels::odds_width(ends.to - first_end);
  sum.rows = rows;
  sum.zeros = std::ptrdiff_t{first_start} - first_end;
  sum.stride = out.width;
  if (sum.width == out.width) {
    std::fill(out.cells, sum.out, 0.0F);
    std::fill(sum.out + sum.rows * out.width, out.cells + out.size(), 0.0F);
  } else {
    std::fill_n(out.cells, out.size(), 0.0F);
  }
  add_terms(node, state, first_start + takes.left, std::ptrdiff_t{first_end} - takes.right, sum);
  set_factors(node, state, out, ends, sum);
  if (takes.left) sum.row_kinds = text_.letters.data() + first_start;
  const float highest = kernels::compute(sum);
  if (state >= blocks_[node].choice_count && takes.right) {
    kernels::carry_right_in_rows(out.cells, out.rows(), out.width,
                                 sum.column_factors - (first_end - out.first_end),
                                 model_->transitions(node, state)[ModelState::kInsertRight]);
  }
  return highest;
}

/// Adds what the state goes to, from the inner span [start, end) on. A right insertion's step to
/// itself is left out, since it depends on the cell before.
void Inside::add_terms(std::uint32_t node, std::uint32_t state, std::uint32_t start,
                       std::ptrdiff_t end, kernels::WeightedSum& sum) const {
  const ModelNode& written = model_->nodes()[node];
  const NodeShape shape = shape_of(written.kind);
  const Block& block = blocks_[node];
  const Block& child = blocks_[written.child];
  const std::array<float, 6> to = model_->transitions(node, state);
  const std::ptrdiff_t stride = block.insertions.width;
  const std::size_t size = block.insertions.size();

  const float* inserted = block.insertions.at(start, end);
  if (shape.inserts_left) sum.add(inserted, to[ModelState::kInsertLeft], stride);
  if (shape.inserts_right && state + 1 < shape.states()) {
    sum.add(inserted + (shape.inserts_left ? size : 0), to[ModelState::kInsertRight], stride);
  }
  if (child.highest_choice > 0) {
    const float scale = std::ldexp(1.0F, child.power - block.power);
    for (std::uint32_t c = 0; c < child.choice_count; ++c) {
      sum.add(child.choices.at(start, end) + c * size, to[ModelState::kChild + c] * scale, stride);
    }
  }
  if (state == 0) {
    sum.add(&loop_powers_[loop_powers_.size() / 2] + (end - start),
            std::ldexp(model_->end(node), -block.power), -1);
  }
}

/// The odds of the letters that the state takes. Ends outside `ends` get 0.
void Inside::set_factors(std::uint32_t node, std::uint32_t state, const Deck& out,
                         kernels::Extent ends, kernels::WeightedSum& sum) {
  const NodeShape::Takes takes = shape_of(model_->nodes()[node].kind).takes[state];
  const float* odds = model_->odds(node, state);
  const bool paired = takes.left && takes.right;
  const Letter kinds = paired ? letter_kinds_ : 1;
  float* factors = column_factors_.make_room(kinds * out.width);
  std::fill_n(factors, kinds * out.width, 0.0F);
  for (Letter left = 0; left < kinds; ++left) {
    float* first = factors + left * out.width + (ends.from - out.first_end);
    if (!takes.right) {
      std::fill_n(first, ends.to - ends.from, 1.0F);
      continue;
    }
    std::array<float, kLetters> by_right{};
    for (Letter right = 0; right < letter_kinds_; ++right) {
      by_right[right] = paired ? odds_of_pair(odds, left, right) : odds_of(odds, right);
    }
    std::ranges::transform(text_.letters.subspan(ends.from - 1, ends.to - ends.from), first,
                           [&](Letter right) { return by_right[right]; });
  }
  for (Letter left = 0; takes.left && left < letter_kinds_; ++left) {
    row_factors_[left] = paired ? 1 : odds_of(odds, left);
  }
  const std::uint32_t skipped = ends.from - out.first_end;
  sum.column_factors = factors + (skipped - skipped % kernels::kOddsLanes);
  sum.kind_factors = row_factors_.data();
  sum.kind_stride = paired ? out.width : 0;
}

}  // namespace gramatrix::models
