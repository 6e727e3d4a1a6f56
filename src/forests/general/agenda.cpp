#include "forests/general/agenda.hpp"

#include <algorithm>

namespace gramatrix::forests {

void Agenda::offer(std::uint32_t span, std::uint32_t call, NodeId left, NodeId right) {
  push(span, call, length_sum(length_of(left), length_of(right)));
}

void Agenda::offer_conjunction(std::uint32_t span, std::uint32_t call) {
  const Forest& forest = chart_.outcome().forest;
  std::uint64_t longest = 0;
  for (NodeId node = chart_.node(span); node != kNone; node = forest[node].first.left) {
    longest = std::max(longest, length_of(forest[node].first.right));
  }
  push(span, call, longest);
}

bool Agenda::can_conjoin(BoxId conjunction, Vertex from, Vertex to) const {
  return std::ranges::all_of(task_.machine.box(conjunction).operands, [&](BoxId operand) {
    const std::uint32_t span = chart_.find({task_.machine.finish_of(operand), from, to});
    return span != kNone && records_[chart_.node(span)].is_done != 0;
  });
}

void Agenda::push(std::uint32_t span, std::uint32_t call, std::uint64_t length) {
  if (const NodeId node = chart_.node(span); node != kNone) {
    while (records_.size() <= node) records_.push_back({});
    if (length >= records_[node].length) return;
    records_[node].length = length;
  }
  const std::uint32_t rest = task_.hops_to_target(chart_.span(span).c);
  queue_.push({length_sum(length_sum(leads_[call], length), rest), span});
}

std::uint32_t Agenda::next() {
  while (!queue_.empty()) {
    const auto [rank, span] = queue_.pop();
    const NodeId node = chart_.node(span);
    if (node != kNone && records_[node].is_done != 0) continue;
    if (rank > current_rank_ && stops_before(rank)) {
      chart_.outcome().complete_to = rank - 1;
      break;
    }
    if (node != kNone) records_[node].is_done = 1;
    current_rank_ = rank;
    current_length_ = rank - task_.hops_to_target(chart_.span(span).c);
    return span;
  }
  return kNone;
}

bool Agenda::stops_before(std::uint64_t rank) {
  const auto [least, most] = *task_.path_lengths;
  return rank > most || (rank > least && !chart_.outcome().roots.empty() && chart_.gives_up());
}

}  // namespace gramatrix::forests
