#include "motifs/schedule.hpp"

#include <algorithm>
#include <bit>
#include <bitset>
#include <cmath>

// How many partial placements a letter of random bases has depends on which boundaries and ladders
// are placed, and not on their order: it is the product of the ways to choose the gaps between
// them and of the chances of their pairs and words. So the time of an order can be told move by
// move, and a beam search over the sets of placed ladders finds a good one.

namespace gramatrix::motifs {
namespace {

using IndexSet = std::bitset<Descriptor::kMaxElements + 1>;

/// Measured, in nanoseconds.
constexpr double kVisitTime = 12;    ///< For each partial placement.
constexpr double kPivotTime = 14;    ///< For each position of a pivot.
constexpr double kColumnTime = 1.5;  ///< For a column at a word of positions.
constexpr double kLoadTime = 0.002;  ///< For a row of the sieve, at one position.

constexpr double kAnyDistance = 1e9;
constexpr std::size_t kBeamWidth = 6;
/// With more ladders than this, the beam holds one order.
constexpr std::size_t kFewLadders = 24;
/// Remembering pays if there are at least this many partial placements for each that differs.
constexpr double kWorthRemembering = 0.5;

/// The chances of a ladder in random bases.
struct LadderChance {
  double of_any_length = 0;  ///< Summed over its lengths.
  double beside_strand = 0;  ///< If one strand is there already, from another ladder.
};

LadderChance chance_of(const Ladder& ladder) {
  const auto chance = [&](int length, double each) {
    const int ends = std::min(length, (ladder.first_pairs ? 1 : 0) + (ladder.last_pairs ? 1 : 0));
    return std::pow(each, ends) * chance_within(length - ends, ladder.mispairs[length], each);
  };
  // Longer ladders add little.
  const int longest = std::min(ladder.lengths.max, ladder.lengths.min + 12);
  LadderChance result;
  for (int length = ladder.lengths.min; length <= longest; ++length) {
    result.of_any_length += chance(length, ladder.pair_chance());
  }
  const int pairable = std::popcount(ladder.partners[1][15]);
  result.beside_strand = chance(ladder.lengths.min, ladder.pair_chance() * 4 / pairable);
  return result;
}

/// The first moves of an order.
struct Opening {
  Schedule schedule;
  IndexSet placed;
  IndexSet ladders;
  double count = 1;  ///< Of its partial placements, if none were remembered.

  /// Its time, with a guess at what its partial placements will take.
  double rank() const { return schedule.nanoseconds + schedule.yield * 4 * kPivotTime; }
};

class Scheduler {
 public:
  Scheduler(const Distances& distances, std::span<const Ladder> ladders, const Sieve& sieve,
            const Checks& checks, bool only_spans)
      : distances_(distances),
        ladders_(ladders),
        sieve_(sieve),
        checks_(checks),
        only_spans_(only_spans),
        last_(distances.last_boundary()) {
    for (const Ladder& ladder : ladders) chances_.push_back(chance_of(ladder));
  }

  Schedule run() {
    std::vector<Opening> beam = {{.schedule = {.yield = 1}}};
    for (std::size_t level = 0; level < ladders_.size(); ++level) beam = next_level(beam);
    Opening best = std::move(beam[0]);
    if (ladders_.empty()) add_boundary(best, rarest_boundary());
    // The ends come last, so that what only differs in between is merged first.
    const std::uint32_t first = *placed_from(best.placed, 0, 1);
    const std::uint32_t last = *placed_from(best.placed, last_, -1);
    for (std::uint32_t k = first; k <= last; ++k) {
      if (!best.placed[k]) add_boundary(best, k);
    }
    for (std::uint32_t k = first; k-- > 0;) add_boundary(best, k);
    for (std::uint32_t k = last + 1; k <= last_; ++k) add_boundary(best, k);
    best.schedule.moves.back().remembered.clear();
    sieve_by_later_ladders(best.schedule);
    return std::move(best.schedule);
  }

 private:
  /// A way to go on from an opening.
  struct Option {
    const Opening* from = nullptr;
    Move move;
    bool sieves = false;
    double time = 0;
    double count = 0;
    double rank = 0;
  };

  std::vector<Opening> next_level(const std::vector<Opening>& beam) const {
    std::vector<Option> options;
    for (const Opening& opening : beam) {
      for (std::uint32_t index = 0; index < ladders_.size(); ++index) {
        if (!opening.ladders[index]) options.push_back(best_option(opening, index));
      }
    }
    std::ranges::stable_sort(options, {}, &Option::rank);
    std::vector<Opening> next;
    for (const Option& option : options) {
      const IndexSet ladders = IndexSet(option.from->ladders).set(*option.move.ladder);
      if (std::ranges::count(next, ladders, &Opening::ladders) != 0) continue;
      Opening& opening = next.emplace_back(*option.from);
      opening.ladders = ladders;
      if (option.sieves) opening.schedule.sieved.push_back(*option.move.ladder);
      add(opening, option.move, option.time, option.count);
      if (next.size() == (ladders_.size() > kFewLadders ? 1 : kBeamWidth)) break;
    }
    std::ranges::stable_sort(next, {}, &Opening::rank);
    return next;
  }

  /// The quickest of the four ways to grow a ladder: from either end, with either strand as pivot.
  Option best_option(const Opening& opening, std::uint32_t index) const {
    const Ladder& ladder = ladders_[index];
    Option best{.from = &opening};
    for (const bool from_last : {true, false}) {
      const auto rail = [](std::uint32_t element, bool from_end) {
        return from_end ? Rail{element + 1, element} : Rail{element, element + 1};
      };
      const Rail five = rail(ladder.five, from_last);
      const Rail three = rail(ladder.three, from_last == ladder.parallel);
      for (const Move& move : {Move{index, five, three}, Move{index, three, five}}) {
        double time = time_of(opening, move);
        const bool can_sieve = opening.placed.none() && move.pivot.head == ladder.five + 1;
        const auto forecast = can_sieve ? Sieve::forecast(ladder) : std::nullopt;
        const bool sieves = forecast && forecast->loads * kLoadTime < time * (1 - forecast->kept);
        if (sieves) time = forecast->loads * kLoadTime + time * forecast->kept;
        if (!best.move.ladder || time < best.time) best = {&opening, move, sieves, time};
      }
    }
    best.count = count(with(opening.placed, best.move), IndexSet(opening.ladders).set(index));
    const double yield = opening.schedule.yield * best.count / opening.count;
    best.rank = opening.schedule.nanoseconds + best.time + yield * (kVisitTime + 4 * kPivotTime);
    return best;
  }

  double time_of(const Opening& opening, const Move& move) const {
    const Ladder& ladder = ladders_[*move.ladder];
    const IndexSet placed = IndexSet(opening.placed).set(move.pivot.head);
    const double pivots = opening.schedule.yield * count(placed, opening.ladders) / opening.count;
    const double words = std::ceil(width(placed, move.mate.head) / SievedText::kLanes);
    const double levels = ladder.mispairs.back() + 1;
    const double columns = std::min<double>(ladder.lengths.max, 1 + 3 * levels);
    return pivots * (kPivotTime + words * columns * kColumnTime * (1 + levels) / 2);
  }

  /// A ladder at a nearly fixed distance from the first pivot rules out many of its positions.
  void sieve_by_later_ladders(Schedule& schedule) const {
    double sieving = 0;
    if (!schedule.sieved.empty())
      sieving = Sieve::forecast(ladders_[schedule.sieved[0]])->loads * kLoadTime;
    for (const Move& move : std::span(schedule.moves).subspan(1)) {
      const auto forecast = move.ladder ? Sieve::forecast(ladders_[*move.ladder]) : std::nullopt;
      if (!forecast) continue;
      const Range offsets =
          distances_.offsets(schedule.moves[0].pivot.head, ladders_[*move.ladder].five + 1);
      // Only the time up to that ladder is saved, for which half will stand.
      const double saved =
          std::pow(1 - forecast->kept, offsets.spread() + 1) * (schedule.nanoseconds - sieving) / 2;
      const double cost = forecast->loads * kLoadTime;
      if (saved < 2 * cost) continue;
      schedule.sieved.push_back(*move.ladder);
      schedule.nanoseconds += cost - saved;
      sieving += cost;
    }
  }

  void add_boundary(Opening& opening, std::uint32_t boundary) const {
    const Move move{.pivot = {boundary, boundary}};
    add(opening, move, 0, count(with(opening.placed, move), opening.ladders));
  }

  void add(Opening& opening, Move move, double time, double new_count) const {
    const IndexSet placed = with(opening.placed, move);
    Schedule& schedule = opening.schedule;
    schedule.yield *= new_count / opening.count;
    schedule.nanoseconds += time + schedule.yield * kVisitTime;
    for (const Check& check : checks_.all()) {
      if (is_ready(check, placed) && !is_ready(check, opening.placed))
        move.checks.push_back(&check);
    }
    if (only_spans_) remember(move, placed, opening);
    schedule.moves.push_back(std::move(move));
    opening.placed = placed;
    opening.count = new_count;
  }

  /// Has `move` remember its partial placements, if many of them agree in all that still matters.
  void remember(Move& move, const IndexSet& placed, Opening& opening) const {
    IndexSet matters = IndexSet().set(0).set(last_);
    for (std::uint32_t k = 0; k < last_; ++k) {
      if (placed[k] != placed[k + 1]) matters.set(k).set(k + 1);
    }
    for (const Check& check : checks_.all()) {
      if (is_ready(check, placed)) continue;
      for (const std::uint32_t boundary : check.boundaries) matters.set(boundary);
    }
    for (std::uint32_t index = 0; index < ladders_.size(); ++index) {
      if (opening.ladders[index]) continue;
      const Ladder& ladder = ladders_[index];
      matters.set(ladder.five).set(ladder.five + 1).set(ladder.three).set(ladder.three + 1);
    }
    matters &= placed;
    if (matters.count() > kMostRemembered || matters == placed) return;
    std::vector<std::uint32_t> boundaries;
    double different = 1;
    for (std::uint32_t k = 0; k <= last_; ++k) {
      if (!matters[k]) continue;
      if (!boundaries.empty()) different *= distances_.between(boundaries.back(), k).spread() + 1;
      boundaries.push_back(k);
    }
    different *= word_chance(matters);
    if (opening.schedule.yield < kWorthRemembering * different) return;
    move.remembered = std::move(boundaries);
    opening.schedule.yield = std::min(opening.schedule.yield, different);
  }

  static bool is_ready(const Check& check, const IndexSet& placed) {
    return std::ranges::all_of(check.boundaries, [&](std::uint32_t k) { return placed[k]; });
  }

  static IndexSet with(IndexSet placed, const Move& move) {
    placed.set(move.pivot.head).set(move.pivot.tail);
    return move.ladder ? placed.set(move.mate.head).set(move.mate.tail) : placed;
  }

  /// The first placed boundary from `boundary` on, going by `step`.
  std::optional<std::uint32_t> placed_from(const IndexSet& placed, std::uint32_t boundary,
                                           int step) const {
    for (; boundary <= last_; boundary += step) {
      if (placed[boundary]) return boundary;
    }
    return std::nullopt;
  }

  /// How far a boundary can move, for the nearest placed one in the direction `step`.
  double play(const IndexSet& placed, std::uint32_t boundary, int step) const {
    const std::optional<std::uint32_t> other = placed_from(placed, boundary, step);
    if (!other) return kAnyDistance;
    return distances_.offsets(boundary, *other).spread();
  }

  double width(const IndexSet& placed, std::uint32_t boundary) const {
    return 1 + std::min(play(placed, boundary, -1), play(placed, boundary, 1));
  }

  /// The chance that each word is somewhere that the placed boundaries allow.
  double word_chance(const IndexSet& placed) const {
    double chance = 1;
    for (const Sieve::Word& word : sieve_.words()) {
      const double places = 1 + std::min(play(placed, word.element, -1) + word.from_start.spread(),
                                         play(placed, word.element + 1, 1) + word.to_end.spread());
      chance *= std::min(1.0, word.starts.density * places);
    }
    return chance;
  }

  /// Of the partial placements that start at one letter.
  double count(const IndexSet& placed, const IndexSet& ladders) const {
    double ways = word_chance(placed);
    IndexSet strands;
    for (std::uint32_t index = 0; index < ladders_.size(); ++index) {
      if (!ladders[index]) continue;
      const Ladder& ladder = ladders_[index];
      ways *= strands[ladder.five] ? chances_[index].beside_strand : chances_[index].of_any_length;
      strands.set(ladder.five).set(ladder.three);
    }
    std::optional<std::uint32_t> previous;
    for (std::uint32_t k = 0; k <= last_; ++k) {
      if (!placed[k]) continue;
      if (previous && !strands[*previous]) ways *= distances_.between(*previous, k).spread() + 1;
      previous = k;
    }
    return std::clamp(ways, 1e-100, 1e100);
  }

  std::uint32_t rarest_boundary() const {
    std::uint32_t rarest = 0;
    for (std::uint32_t k = 1; k <= last_; ++k) {
      if (sieve_.boundary(k).density < sieve_.boundary(rarest).density) rarest = k;
    }
    return rarest;
  }

  const Distances& distances_;
  std::span<const Ladder> ladders_;
  const Sieve& sieve_;
  const Checks& checks_;
  bool only_spans_;
  std::uint32_t last_;
  std::vector<LadderChance> chances_;
};

}  // namespace

Schedule make_schedule(const Distances& distances, std::span<const Ladder> ladders,
                       const Sieve& sieve, const Checks& checks, bool only_spans) {
  return Scheduler(distances, ladders, sieve, checks, only_spans).run();
}

}  // namespace gramatrix::motifs
