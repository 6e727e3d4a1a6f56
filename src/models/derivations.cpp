// A state whose text is cut at the start does not take its left letter, and a pair there scores its
// right letter alone. Below any state that loses a letter, the rest may be whole (Kolbe and Eddy,
// 2009). The cut is always at an end of the text, so such odds are one row for each state, and not
// a deck. They are few enough for long doubles, which need no scaling.
//
// `list_ways` is the grammar itself. Summing over it fills the rows, and its best way is the trace.

#include "models/derivations.hpp"

#include <algorithm>

namespace gramatrix::models {
namespace {

using grammar::ModelNode;
using grammar::ModelState;
using grammar::NodeKind;
using grammar::NodeShape;

/// The letters that a state takes in spite of the cut.
NodeShape::Takes taken(NodeShape::Takes takes, Cut cut) {
  return {cuts_start(cut) ? std::uint8_t{0} : takes.left,
          cuts_end(cut) ? std::uint8_t{0} : takes.right};
}

/// Watson-Crick or G-U.
bool bases_pair(Letter a, Letter b) {
  return a < kBases && b < kBases && (a + b == 3 || a + b == 5);
}

}  // namespace

void Derivations::start(const LocalModel& model, Text text, const Bands& bands) {
  model_ = &model;
  text_ = text;
  bands_ = &bands;
  last_start_gap_ = 0;
  first_end_gap_ = model.columns();
  for (std::uint32_t gap = 0; gap < bands.size(); ++gap) {
    if (bands[gap].from == bands[gap].to) continue;
    if (bands[gap].from == 0) last_start_gap_ = gap;
    if (bands[gap].to > text.size()) first_end_gap_ = std::min(first_end_gap_, gap);
  }
  cut_ = cut_of(cuts_start(text.cut) && last_start_gap_ > 0,
                cuts_end(text.cut) && first_end_gap_ < model.columns());
  odds_.clear();
  if (cut_ != Cut::None) rows_.assign(model.written().states.size(), {});
  loop_powers_.assign(1, 1);
  while (loop_powers_.size() <= text.size()) {
    loop_powers_.push_back(loop_powers_.back() * model.written().local_loop);
  }
}

const ModelNode& Derivations::spanning(std::uint32_t node, std::uint32_t state) const {
  const ModelNode& own = model_->nodes()[node];
  return state < shape_of(own.kind).choices ? own : model_->nodes()[own.child];
}

kernels::Extent Derivations::starts_of(std::uint32_t node, std::uint32_t state) const {
  return (*bands_)[spanning(node, state).left_gap];
}

kernels::Extent Derivations::ends_of(std::uint32_t node, std::uint32_t state) const {
  return (*bands_)[spanning(node, state).right_gap];
}

long double Derivations::odds(const Item& item) const {
  if (item.cut == Cut::None) return inside_.odds(item.node, item.state, item.start, item.end);
  if (item.cut == Cut::Both) return sum_of_ways(item);
  const Row& row = rows_[model_->nodes()[item.node].first_state + item.state][item.cut == Cut::End];
  const std::uint32_t position = item.cut == Cut::Start ? item.end : item.start;
  if (position < row.positions.from || position >= row.positions.to) return 0;
  return odds_[row.first + (position - row.positions.from)];
}

template <typename Take>
void Derivations::list_splits(const Item& item, const Take& take) const {
  const ModelNode& fork = model_->nodes()[item.node];
  const Cut left_cut = cut_of(cuts_start(item.cut), false);
  const Cut right_cut = cut_of(false, cuts_end(item.cut));
  const kernels::Extent band = ends_of(fork.child, 0);
  const std::uint32_t least = item.cut == Cut::Both ? 1 : 0;
  for (std::uint32_t middle = std::max(band.from, item.start + least);
       middle < band.to && middle + least <= item.end; ++middle) {
    const Item left{left_cut, fork.child, 0, item.start, middle};
    const Item right{right_cut, fork.right_child, 0, middle, item.end};
    take({odds(left) * odds(right), 2, {left, right}});
  }
  if (item.cut == Cut::None || item.cut == Cut::Both) return;
  // The cut has taken all of one branch, and perhaps some of the other.
  for (const Cut cut : {Cut::None, item.cut}) {
    const Item rest{cut, item.cut == Cut::Start ? fork.right_child : fork.child, 0, item.start,
                    item.end};
    take({odds(rest), 1, {rest}});
  }
}

/// The odds of the ways leave out those of the item's own letters.
template <typename Take>
void Derivations::list_ways(const Item& item, const Take& take) const {
  const ModelNode& node = model_->nodes()[item.node];
  if (node.kind == NodeKind::Fork) return list_splits(item, take);
  if (node.kind == NodeKind::End) return take({item.start == item.end ? 1.0L : 0.0L});
  const NodeShape shape = shape_of(node.kind);
  const NodeShape::Takes takes = shape.takes[item.state];
  const NodeShape::Takes kept = taken(takes, item.cut);
  if (item.end - item.start < std::uint32_t{kept.left} + kept.right) return;
  const std::uint32_t start = item.start + kept.left;
  const std::uint32_t end = item.end - kept.right;
  if (item.cut != Cut::None && start == end && item.start != item.end) return take({1});

  if (item.state == 0) take({model_->end(item.node) * loop_powers_[end - start]});
  const bool loses_letter = kept.left != takes.left || kept.right != takes.right;
  const std::array<float, 6> to = model_->transitions(item.node, item.state);
  for (std::uint32_t slot = 0; slot < to.size(); ++slot) {
    if (to[slot] == 0) continue;
    Item next{item.cut, node.child, slot - ModelState::kChild, start, end};
    if (slot < ModelState::kChild) {
      next.node = item.node;
      next.state = slot == ModelState::kInsertLeft ? shape.choices : shape.states() - 1;
      if (loses_letter && next.state == item.state) continue;
    }
    take({to[slot] * odds(next), 1, {next}});
    if (!loses_letter) continue;
    next.cut = Cut::None;
    take({to[slot] * odds(next), 1, {next}});
  }
}

long double Derivations::letter_odds(const Item& item) const {
  const NodeShape::Takes takes = shape_of(model_->nodes()[item.node].kind).takes[item.state];
  const NodeShape::Takes kept = taken(takes, item.cut);
  if (!kept.left && !kept.right) return 1;
  const float* odds = model_->odds(item.node, item.state);
  const Letter letter = text_.letters[kept.left ? item.start : item.end - 1];
  if (!takes.left || !takes.right) return odds_of(odds, letter);
  std::array<float, kBases> alone{};
  for (Letter base = 0; base < kBases; ++base) {
    for (Letter lost = 0; lost < kBases; ++lost) {
      alone[base] += model_->written().background[lost] *
                     odds[kept.left ? kBases * base + lost : kBases * lost + base];
    }
  }
  return odds_of(alone.data(), letter);
}

/// For an item that is cut.
long double Derivations::sum_of_ways(const Item& item) const {
  long double sum = 0;
  list_ways(item, [&](const Way& way) { sum += way.odds; });
  return sum > 0 ? sum * letter_odds(item) : 0;
}

void Derivations::fill(std::uint32_t node) {
  const ModelNode& written = model_->nodes()[node];
  for (std::uint32_t state = shape_of(written.kind).states(); state-- > 0;) {
    if (cuts_start(cut_) && written.left_gap <= last_start_gap_) fill_row(Cut::Start, node, state);
    if (cuts_end(cut_) && written.right_gap >= first_end_gap_) fill_row(Cut::End, node, state);
  }
}

/// Shorter spans come first, since an insertion goes to itself.
void Derivations::fill_row(Cut cut, std::uint32_t node, std::uint32_t state) {
  Row& row = rows_[model_->nodes()[node].first_state + state][cut == Cut::End];
  row = {odds_.size(), cut == Cut::Start ? ends_of(node, state) : starts_of(node, state)};
  const auto [from, to] = row.positions;
  odds_.resize(odds_.size() + (to - from));
  for (std::uint32_t done = 0; done < to - from; ++done) {
    if (cut == Cut::Start) {
      odds_[row.first + done] = sum_of_ways({cut, node, state, 0, from + done});
    } else {
      odds_[odds_.size() - 1 - done] = sum_of_ways({cut, node, state, to - 1 - done, text_.size()});
    }
  }
}

Alignment Derivations::trace(const Item& top) const {
  const ModelNode& highest = spanning(top.node, top.state);
  Alignment alignment{highest.left_gap + 1, highest.right_gap, std::string(text_.size(), '.'),
                      std::vector<std::uint32_t>(text_.size())};
  for (std::vector<Item> pending = {top}; !pending.empty();) {
    const Item item = pending.back();
    pending.pop_back();
    note_letters(item, alignment);
    Way best;
    list_ways(item, [&](const Way& way) {
      if (way.odds > best.odds) best = way;
    });
    pending.insert(pending.end(), best.parts.begin(), best.parts.begin() + best.count);
  }
  // The letters of insertions and of local ends have no column yet.
  std::vector<std::uint32_t>& columns = alignment.columns;
  const auto first = std::ranges::find_if(columns, [](std::uint32_t column) { return column > 0; });
  if (cuts_start(top.cut) && first != columns.end()) alignment.first_column = *first;
  std::uint32_t before = alignment.first_column - 1;
  for (std::uint32_t& column : columns) column = before = std::max(before, column);
  if (cuts_end(top.cut)) alignment.last_column = std::max(before, alignment.first_column);
  return alignment;
}

void Derivations::note_letters(const Item& item, Alignment& alignment) const {
  const ModelNode& node = model_->nodes()[item.node];
  const NodeShape shape = shape_of(node.kind);
  const NodeShape::Takes kept = taken(shape.takes[item.state], item.cut);
  if (item.state >= shape.choices || item.start == item.end) return;
  if (kept.left) alignment.columns[item.start] = node.left_gap + 1;
  if (kept.right) alignment.columns[item.end - 1] = node.right_gap;
  if (kept.left && kept.right &&
      bases_pair(text_.letters[item.start], text_.letters[item.end - 1])) {
    alignment.structure[item.start] = '(';
    alignment.structure[item.end - 1] = ')';
  }
}

}  // namespace gramatrix::models
