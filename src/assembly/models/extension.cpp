// The Viterbi algorithm with a graph in place of a text, one column at a time. Walks that meet at a
// letter share all further work, so the time goes with the letters and not with the walks. Only a
// beam of letters near the best stays alive, and the search stops when even the best has fallen
// far.

#include "assembly/models/extension.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "support/counted_vector.hpp"

namespace gramatrix::assembly {
namespace {

constexpr float kBeamBits = 20;
constexpr std::size_t kMostAlive = 256;
constexpr float kGiveUpBits = 28;
/// About what a derivation pays to stop short of the model's end.
constexpr float kWholeModelBits = 10;
constexpr float kNoPath = -std::numeric_limits<float>::infinity();

/// In bits: the steps across a gap, in the direction of the search.
struct GapScores {
  float match_match, match_insert, match_delete, insert_match, insert_insert, delete_match,
      delete_delete;
};

GapScores scores_across(const grammar::Profile::Column& c, Toward toward) {
  GapScores gap{std::log2(c.match_match),  std::log2(c.match_insert),  std::log2(c.match_delete),
                std::log2(c.insert_match), std::log2(c.insert_insert), std::log2(c.delete_match),
                std::log2(c.delete_delete)};
  if (toward == Toward::Start) std::swap(gap.match_delete, gap.delete_match);
  return gap;
}

class Beam {
 public:
  Beam(const Graph& graph, Node node, std::uint64_t offset) : graph_(graph) {
    place_at(node, offset);
    places_[0].cell = 0;
    alive_.push_back({.place = 0, .match = {0, kNone}});
  }

  /// The best alignment that ends in some state.
  struct Path {
    float bits = kNoPath;
    std::uint32_t trail = kNone;  ///< Its last step.

    Path plus(float more) const { return {bits + more, trail}; }
    bool operator<(const Path& other) const { return bits < other.bits; }
  };

  /// Crosses a gap and then a column, whose scores are by letter. Returns the best match there.
  Path advance(const GapScores& gap, const std::array<float, 5>& scores) {
    insert(gap);
    std::vector<Cell>& before = spare_;
    before.swap(alive_);
    alive_.clear();
    for (const Cell& cell : before) places_[cell.place].cell = kNone;
    Path best;
    for (const Cell& cell : before) {
      const Path deleted =
          std::max(cell.match.plus(gap.match_delete), cell.deletion.plus(gap.delete_delete));
      if (deleted.bits > floor_) cell_at(cell.place).deletion = deleted;
      const Path onward =
          std::max({cell.match.plus(gap.match_match), cell.insertion.plus(gap.insert_match),
                    cell.deletion.plus(gap.delete_match)});
      for (auto [way, last] = ways_from(cell.place); way < last; ++way) {
        const Path matched = onward.plus(scores[ways_[way].letter]);
        if (matched.bits <= floor_) continue;
        Path& known = cell_at(ways_[way].place).match;
        if (known < matched) best = std::max(best, known = along(matched, ways_[way]));
      }
    }
    prune(best.bits);
    return best;
  }

  std::vector<StepId> steps_of(Path path) const {
    std::vector<StepId> steps;
    for (std::uint32_t at = path.trail; at != kNone; at = trails_[at].before) {
      steps.push_back(trails_[at].step);
    }
    std::ranges::reverse(steps);
    return steps;
  }

 private:
  /// The point before the letter `offset` of a node. Places are made when they are first reached.
  struct Place {
    Node node;
    std::uint64_t offset;
    std::uint32_t first_way = kNone;
    std::uint32_t last_way = kNone;
    std::uint32_t cell = kNone;  ///< In `alive_`.
  };
  /// From a place over one letter.
  struct Way {
    std::uint32_t place;
    StepId step;  ///< `kNone` within a node.
    models::Letter letter;
  };
  struct Trail {
    std::uint32_t before;
    StepId step;
  };
  struct Cell {
    std::uint32_t place;
    Path match, insertion, deletion;

    float bits() const { return std::max(match.bits, deletion.bits); }
  };

  std::uint32_t place_at(Node node, std::uint64_t offset) {
    const auto [entry, is_new] = numbers_.try_emplace({node, offset}, places_.size());
    if (is_new) places_.push_back({node, offset});
    return entry->second;
  }

  void add_way(Node node, std::uint64_t offset, StepId step) {
    char base = 0;
    graph_.segments().spell(node, offset, offset + 1, &base);
    ways_.push_back(
        {place_at(node, offset + 1), step, std::min(models::letter_of(base), models::kBases)});
  }

  std::pair<std::uint32_t, std::uint32_t> ways_from(std::uint32_t place) {
    if (const Place known = places_[place]; known.first_way == kNone) {
      places_[place].first_way = ways_.size();
      if (known.offset < graph_.length(known.node)) {
        add_way(known.node, known.offset, kNone);
      } else {
        for (auto [id, last] = graph_.steps(known.node); id < last; ++id) {
          add_way(graph_.step(id).to, graph_.step(id).offset, id);
        }
      }
      places_[place].last_way = ways_.size();
    }
    return {places_[place].first_way, places_[place].last_way};
  }

  Cell& cell_at(std::uint32_t place) {
    if (places_[place].cell == kNone) {
      places_[place].cell = alive_.size();
      alive_.push_back({.place = place});
    }
    return alive_[places_[place].cell];
  }

  Path along(Path path, const Way& way) {
    if (way.step == kNone) return path;
    trails_.push_back({path.trail, way.step});
    return {path.bits, static_cast<std::uint32_t>(trails_.size() - 1)};
  }

  /// Insertions only lose bits, so this ends even on a cycle.
  void insert(const GapScores& gap) {
    pending_.clear();
    for (const Cell& cell : alive_) pending_.push_back(cell.place);
    for (std::size_t next = 0; next < std::min(pending_.size(), 4 * kMostAlive); ++next) {
      const Cell cell = cell_at(pending_[next]);
      const Path inserted =
          std::max(cell.match.plus(gap.match_insert), cell.insertion.plus(gap.insert_insert));
      if (inserted.bits + gap.insert_match <= floor_) continue;
      for (auto [way, last] = ways_from(cell.place); way < last; ++way) {
        Path& known = cell_at(ways_[way].place).insertion;
        if (!(known < inserted)) continue;
        known = along(inserted, ways_[way]);
        pending_.push_back(ways_[way].place);
      }
    }
  }

  void prune(float best_bits) {
    floor_ = best_bits - kBeamBits;
    for (const Cell& cell : alive_) places_[cell.place].cell = kNone;
    std::erase_if(alive_, [&](const Cell& cell) { return cell.bits() <= floor_; });
    if (alive_.size() > kMostAlive) {
      std::ranges::nth_element(alive_, alive_.begin() + kMostAlive,
                               [](const Cell& a, const Cell& b) { return a.bits() > b.bits(); });
      alive_.resize(kMostAlive);
    }
    for (std::uint32_t c = 0; c < alive_.size(); ++c) places_[alive_[c].place].cell = c;
  }

  const Graph& graph_;
  std::map<std::pair<Node, std::uint64_t>, std::uint32_t> numbers_;
  std::vector<Place> places_;
  std::vector<Way> ways_;
  std::vector<Trail> trails_;
  std::vector<Cell> alive_;
  std::vector<Cell> spare_;
  std::vector<std::uint32_t> pending_;
  float floor_ = -kBeamBits;
};

}  // namespace

void extend_by_profile(const Graph& graph, const models::Query& query, Toward toward,
                       std::uint32_t column, Route& route) {
  const std::vector<grammar::Profile::Column>& columns = query.model.profile().columns;
  const bool onward = toward == Toward::End;
  const std::uint32_t count = onward ? query.model.columns() + 1 - column : column;
  const Route::Visit last = route.visits.back();
  Beam beam(graph, last.node, route.to - last.begin);
  Beam::Path best{0};
  for (std::uint32_t done = 0; done < count; ++done) {
    const std::uint32_t k = onward ? column + done : column - done;
    std::array<float, 5> scores{};
    for (models::Letter base = 0; base < models::kBases; ++base) {
      scores[base] = std::log2(columns[k].odds[onward ? base : 3 - base]);
      scores.back() += scores[base] / 4;
    }
    const Beam::Path here =
        beam.advance(scores_across(columns[onward ? k - 1 : k], toward), scores);
    if (here.bits < best.bits - kGiveUpBits) break;
    best = std::max(best, here.plus(done + 1 == count ? kWholeModelBits : 0));
  }
  for (const StepId id : beam.steps_of(best)) route.take(graph, id);
  route.to += count + query.slack();
  route.fill_to_end(graph);
}

}  // namespace gramatrix::assembly
