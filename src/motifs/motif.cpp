#include "motifs/motif.hpp"

#include <bit>

namespace gramatrix::motifs {
namespace {

Range hit_lengths(const Descriptor& descriptor, const Distances& distances,
                  const MotifOptions& options) {
  constexpr std::uint32_t kLongest = 1 << 30;
  const Range wanted{
      static_cast<int>(std::clamp(options.min_length, 1U, kLongest)),
      static_cast<int>(std::min({options.max_length, descriptor.max_length, kLongest}))};
  return distances.between(0, distances.last_boundary()) & wanted;
}

}  // namespace

Motif::Motif(const Descriptor& descriptor, const MotifOptions& options)
    : descriptor_(descriptor),
      options_(options),
      distances_(descriptor, std::min(options.max_length, descriptor.max_length)),
      lengths_(hit_lengths(descriptor, distances_, options)),
      ladders_(ladders_of(descriptor, distances_)),
      sieve_(descriptor, distances_),
      checks_(descriptor, distances_, sieve_, lengths_, options.ambiguous_match),
      schedule_(make_schedule(distances_, ladders_, sieve_, checks_, options.only_spans)) {
  const std::uint32_t seed = schedule_.moves[0].pivot.head;
  for (const std::uint32_t index : schedule_.sieved) {
    sieve_.narrow_by(ladders_[index], seed, distances_.offsets(seed, ladders_[index].five + 1));
  }
  std::vector<bool> placed(distances_.last_boundary() + 1);
  for (const Move& move : schedule_.moves) {
    Step& step = steps_.emplace_back(Step{&move, nullptr, target(move.pivot.head, placed)});
    if (move.ladder) {
      add_ladder(step, placed);
      placed[move.pivot.tail] = placed[move.mate.head] = placed[move.mate.tail] = true;
    }
    placed[move.pivot.head] = true;
  }
}

int Motif::flank() const {
  std::uint32_t flank = 0;
  for (const Descriptor::Helix& helix : descriptor_.helices) {
    if (helix.strict_outside || helix.strict_inside) flank = 1;
  }
  if (descriptor_.before) flank = std::max(flank, descriptor_.before->max);
  if (descriptor_.after) flank = std::max(flank, descriptor_.after->max);
  return static_cast<int>(flank);
}

Motif::Target Motif::target(std::uint32_t boundary, const std::vector<bool>& placed) const {
  const std::uint32_t last = distances_.last_boundary(), limits = last + 1;
  std::uint32_t left = boundary, right = boundary;
  while (left > 0 && !placed[left]) --left;
  while (right < last && !placed[right]) ++right;
  return {boundary,
          sieve_.boundary(boundary),
          {placed[left] ? left : limits + kFirstStart, placed[left] ? left : limits + kLastStart,
           distances_.between(left, boundary)},
          {placed[right] ? right : limits + kFirstEnd, placed[right] ? right : limits + kLastEnd,
           -distances_.between(boundary, right)}};
}

void Motif::add_ladder(Step& step, const std::vector<bool>& placed) {
  const Move& move = *step.move;
  const Ladder& ladder = ladders_[*move.ladder];
  step.ladder = &ladder;
  step.pivot_tail = target(move.pivot.tail, placed);
  step.mate_head = target(move.mate.head, placed);
  step.mate_tail = target(move.mate.tail, placed);

  const bool pivot_is_five = std::min(move.pivot.head, move.pivot.tail) == ladder.five;
  const bool from_first = (pivot_is_five ? move.pivot : move.mate).head == ladder.five;
  const int strands_between_heads = ladder.parallel ? 1 : from_first ? 2 : 0;
  step.head_offsets = pivot_is_five ? ladder.gap : -ladder.gap;
  step.head_growth = pivot_is_five ? strands_between_heads : -strands_between_heads;
  step.head_pairs = from_first ? ladder.first_pairs : ladder.last_pairs;
  step.tail_pairs = from_first ? ladder.last_pairs : ladder.first_pairs;
  for (unsigned set = 0; set < step.partners.size(); ++set) {
    const bool occurs = options_.ambiguous_match || std::has_single_bit(set);
    step.partners[set] = sieve_.bases(occurs ? ladder.partners[pivot_is_five ? 0 : 1][set] : 0);
  }
}

}  // namespace gramatrix::motifs
