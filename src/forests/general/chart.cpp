#include "forests/general/chart.hpp"

#include <algorithm>

namespace gramatrix::forests {

Chart::Chart(const Task& task, const Context& context)
    : task_(task),
      context_(context),
      outcome_(context),
      spans_(context, kParserState),
      nodes_(context, kParserState),
      negations_(context, kParserState) {
  require_parsable(task.letters.size());
}

void Chart::add_empty(Triple span) {
  spans_.insert(span);
  if (task_.builds_forest) nodes_.push_back(kNone);
}

std::pair<std::uint32_t, bool> Chart::conjoin(BoxId conjunction, Vertex from, Vertex to) {
  const Triple whole = {machine().finish_of(conjunction), from, to};
  if (const std::uint32_t known = spans_.find(whole); known != kNone) return {known, false};
  const std::vector<BoxId>& operands = machine().box(conjunction).operands;
  const auto find = [&](BoxId box) { return spans_.find({machine().finish_of(box), from, to}); };
  if (std::ranges::any_of(operands, [&](BoxId box) { return find(box) == kNone; })) {
    return {kNone, false};
  }
  NodeId earlier = kNone;
  for (std::size_t i = 0; task_.builds_forest && i + 1 < operands.size(); ++i) {
    earlier = new_node(whole, earlier, node(find(operands[i])));
  }
  return add(whole, earlier, node(find(operands.back())));
}

const Chart::Negation* Chart::next_negation() {
  while (undecided_ > 0) {
    const Negation& negation = negations_[--undecided_];
    if (position_ - negation.from > task_.max_length) break;
    count_step();
    // The operand may have been dropped for its lookahead, but only if the negation would be too.
    if (!is_viable(machine().finish_of(negation.box), negation.from, position_)) continue;
    const Slot operand = machine().finish_of(machine().box(negation.box).operands[0]);
    if (spans_.find({operand, negation.from, position_}) == kNone) return &negation;
  }
  return nullptr;
}

void Chart::move_to(Vertex position) {
  position_ = position;
  lookahead_ = position < task_.letters.size() ? task_.letters[position] : machine().end_of_input();
  terminal_ = machine().terminal_of(lookahead_);
  spans_.clear();
  nodes_.clear();
  // When a position is visited again, those opened there are opened again.
  while (!negations_.empty() && negations_.back().from == position) negations_.pop_back();
  std::sort(negations_.begin() + sorted_, negations_.end(), [&](Negation a, Negation b) {
    return machine().facts(a.box).stratum > machine().facts(b.box).stratum;
  });
  undecided_ = sorted_ = negations_.size();
}

}  // namespace gramatrix::forests
