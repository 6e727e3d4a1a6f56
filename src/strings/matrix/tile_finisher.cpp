#include "strings/matrix/tile_finisher.hpp"

#include <algorithm>

namespace gramatrix::strings::matrix {
namespace {

constinit kernels::WorkTile empty_work_tile{};
constinit kernels::Tile empty_tile{};

const kernels::Tile* or_empty(const kernels::Tile* tile) {
  return tile != nullptr ? tile : &empty_tile;
}

}  // namespace

using kernels::kTileSide;

TileFinisher::TileFinisher(CpuStore& store, const Context& context)
    : store_(store),
      plan_(store.plan),
      memory_(context, "the parse table", plan_.work_tiles * sizeof(kernels::WorkTile)),
      work_(plan_.work_tiles),
      current_(plan_.storage.size()) {}

void TileFinisher::finish(std::uint32_t row, std::uint32_t column) {
  row_ = row;
  column_ = column;
  const std::span<const Letter> letters = store_.letters.subspan(std::size_t{row} * kTileSide);
  rows_.distance = (column - row) * kTileSide;
  rows_.end_row = static_cast<std::uint32_t>(std::min<std::size_t>(kTileSide, letters.size()));
  rows_.letters = letters.data();
  for (const Stage& stage : plan_.stages) run(stage);
}

void TileFinisher::run(const Stage& stage) {
  const std::size_t longest = std::min<std::size_t>(
      rows_.distance + kTileSide - 1, store_.letters.size() - std::size_t{row_} * kTileSide);
  rows_.first_row =
      std::min(rows_.end_row, rows_.distance - std::min(rows_.distance, stage.max_length));
  const bool runs =
      stage.min_length <= longest && rows_.first_row < rows_.end_row && is_seeded(stage);
  if (!runs) rows_.first_row = rows_.end_row;

  for (const std::uint32_t id : stage.nodes) {
    current_[id] = runs || has_margin(id) ? &work_tile(id) : nullptr;
    if (current_[id] != nullptr) load_margins(id);
  }
  if (runs) {
    steps_.clear();
    for (const PlannedStep& step : stage.steps) bind(step);
    const std::span<kernels::RowStep> steps(steps_);
    const std::size_t together = stage.is_recursive ? steps.size() : 1;
    for (std::size_t k = 0; k < steps.size(); k += together) {
      kernels::run_steps(steps.subspan(k, together), rows_);
    }
  }
  for (const std::uint32_t id : stage.nodes) {
    const std::span<const kernels::BitRow> rows(work_tile(id).rows);
    keep(id, runs && kernels::any_bit(rows.first(rows_.end_row).subspan(rows_.first_row)));
  }
}

bool TileFinisher::is_seeded(const Stage& stage) const {
  const auto is_present = [&](std::uint32_t id) { return current_[id] != nullptr; };
  const auto inherits = [&](std::uint32_t id) {
    return has_margin(id) || store_.nodes[id].table.find(row_, column_) != nullptr;
  };
  return stage.holds_unaided || std::ranges::any_of(stage.inputs, is_present) ||
         std::ranges::any_of(stage.nodes, inherits);
}

bool TileFinisher::has_margin(std::uint32_t id) const {
  const NodeStore& node = store_.nodes[id];
  return node.has_first_rows[column_] != 0 || node.has_last_columns[row_] != 0;
}

/// Also clears the rows that no step will write. The row at the end of the text is empty.
void TileFinisher::load_margins(std::uint32_t id) {
  const NodeStorage& storage = plan_.storage[id];
  const NodeStore& node = store_.nodes[id];
  kernels::WorkTile& tile = work_tile(id);
  std::fill_n(tile.rows.begin(), rows_.first_row, kernels::BitRow{});
  const kernels::BitRow* below = node.has_first_rows[column_] != 0
                                     ? &node.first_rows[std::size_t{column_} * storage.first_rows]
                                     : empty_tile.rows.data();
  std::copy_n(below, std::max(storage.first_rows, 1U), tile.rows.begin() + rows_.end_row);
  if (!storage.last_columns) return;
  const bool has_columns = node.has_last_columns[row_] != 0;
  std::copy_n((has_columns ? node.last_columns[row_] : empty_work_tile.before).begin(),
              rows_.end_row + 1, tile.before.begin());
}

void TileFinisher::bind(const PlannedStep& planned) {
  using Op = kernels::RowStep::Op;
  const auto operand = [&](std::uint32_t id) {
    return id != kNoNode && current_[id] != nullptr ? current_[id] : &empty_work_tile;
  };
  kernels::RowStep& step = steps_.emplace_back();
  step.op = planned.op;
  step.count = planned.count;
  step.a = operand(planned.a);
  step.b = operand(planned.b);
  if (planned.op == Op::Repeat) return;
  step.out = work_tile(planned.node).rows.data();

  // The lengths, starts and ends of a step are those of its short operand, if it has one.
  const std::uint32_t id = planned.op == Op::Prefix   ? planned.a
                           : planned.op == Op::Suffix ? planned.b
                                                      : planned.node;
  const grammar::SpanNode& node = plan_.form.nodes[id];
  NodeStore& kept = store_.nodes[id];
  step.min_length = node.min_length;
  step.max_length = node.max_length;
  if (plan_.storage[id].starts) step.starts = &kept.starts[std::size_t{row_} * kTileSide];
  if (plan_.storage[id].ends) step.ends = kept.ends.data() + std::size_t{column_} * node.max_length;

  step.masks = store_.masks(column_);
  if (planned.op == Op::Except) {
    step.masks += node.kind == grammar::SpanNode::Kind::Not ? plan_.any_letter() : node.symbol;
  } else if (planned.op == Op::Wrap) {
    step.mask_of_letter = plan_.partners[node.symbol].data();
  } else if (planned.op == Op::Product) {
    step.outside = or_empty(kept.table.find(row_, column_));
    step.a_diagonal = or_empty(store_.nodes[planned.a].table.find(row_, row_));
    step.b_diagonal = or_empty(store_.nodes[planned.b].table.find(column_, column_));
    if (row_ == column_) step.a_diagonal = &empty_tile;
  }
}

void TileFinisher::keep(std::uint32_t id, bool has_ones) {
  NodeStore& node = store_.nodes[id];
  if (has_ones && plan_.storage[id].table && node.table.has_room_for(row_, column_)) {
    std::copy_n(work_tile(id).rows.begin(), rows_.end_row,
                node.table.open(row_, column_).rows.begin());
    node.table.seal(row_, column_);
  } else {
    node.table.erase(row_, column_);
  }
  if (!has_ones && !has_margin(id)) current_[id] = nullptr;
  if (current_[id] != nullptr && store_.tiling.size > 1) keep_margins(id);
}

void TileFinisher::keep_margins(std::uint32_t id) {
  const NodeStorage& storage = plan_.storage[id];
  NodeStore& node = store_.nodes[id];
  const kernels::WorkTile& tile = work_tile(id);
  const auto first_rows = std::span(tile.rows).first(storage.first_rows);
  node.has_first_rows[column_] = kernels::any_bit(first_rows) ? 1 : 0;
  std::ranges::copy(first_rows, node.first_rows.data() + std::size_t{column_} * storage.first_rows);
  if (!storage.last_columns || column_ + 1 == store_.tiling.size) return;
  NodeStore::Columns& columns = node.last_columns[row_];
  std::uint32_t any = 0;
  for (std::uint32_t r = 0; r < kTileSide + std::min(storage.first_rows, 1U); ++r) {
    columns[r] = static_cast<std::uint32_t>(tile.rows[r].words.back() >> 32);
    any |= columns[r];
  }
  node.has_last_columns[row_] = any != 0 ? 1 : 0;
}

}  // namespace gramatrix::strings::matrix
