#include "tuples/unroll.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <numeric>
#include <utility>
#include <vector>

#include "support/assert.hpp"

namespace gramatrix::tuples {
namespace {

using grammar::ExprId;

/// A number for each component of a tuple.
using Sizes = std::vector<std::uint32_t>;

/// The tuples of a predicate whose components have given lengths.
struct Profile {
  /// A rule, and the profile of each of its atoms.
  struct Way {
    std::uint32_t rule;
    std::vector<std::uint32_t> atoms;
  };

  PredicateId predicate;
  Sizes lengths;
  std::uint32_t total;
  bool takes_anything = false;  ///< Any letters will do, so it needs no test.
  std::vector<Way> ways;
};

bool is_wildcard(const TupleRules& grammar, TupleRule::Symbol terminal) {
  return grammar.terminals[terminal.number].kind == grammar::Terminal::Kind::Any;
}

/// Finds every profile of up to `max_length` letters, bottom up. Each new one is combined with
/// those before it, so each way is found once.
class ProfileFinder {
 public:
  ProfileFinder(const TupleRules& grammar, std::uint32_t max_length, std::size_t most_ways,
                const Context& context)
      : grammar_(grammar),
        context_(context),
        max_length_(max_length),
        ways_left_(static_cast<std::int64_t>(most_ways)),
        tries_left_(ways_left_ * kTriesPerWay),
        taken_up_(grammar.predicates.size()) {}

  /// Nothing if there are too many ways.
  std::optional<std::deque<Profile>> run() && {
    std::vector<std::vector<std::pair<std::uint32_t, std::uint32_t>>> uses(taken_up_.size());
    for (std::uint32_t rule = 0; rule < grammar_.rules.size(); ++rule) {
      const std::vector<PredicateId>& body = grammar_.rules[rule].body;
      for (std::uint32_t atom = 0; atom < body.size(); ++atom)
        uses[body[atom]].emplace_back(rule, atom);
      if (body.empty()) add_way({rule, {}});
    }
    for (newest_ = 0; newest_ < profiles_.size() && has_room(); ++newest_) {
      context_.poll();
      const Profile& profile = profiles_[newest_];
      taken_up_[profile.predicate].push_back(newest_);
      for (const auto& [rule, atom] : uses[profile.predicate]) {
        Profile::Way way{rule};
        choose_atoms(way, atom, profile.total);
      }
    }
    return has_room() ? std::optional(std::move(profiles_)) : std::nullopt;
  }

 private:
  static constexpr std::int64_t kTriesPerWay = 200;

  bool has_room() const { return ways_left_ >= 0 && tries_left_ >= 0; }

  /// `first_newest` is the first atom that has the newest profile. `total` counts it already.
  void choose_atoms(Profile::Way& way, std::uint32_t first_newest, std::uint64_t total) {
    const std::vector<PredicateId>& body = grammar_.rules[way.rule].body;
    const std::size_t atom = way.atoms.size();
    if (atom == body.size()) return add_way(way);
    way.atoms.push_back(newest_);
    if (atom == first_newest) {
      choose_atoms(way, first_newest, total);
    } else {
      for (const std::uint32_t profile : taken_up_[body[atom]]) {
        if (--tries_left_; !has_room() || (atom < first_newest && profile == newest_)) break;
        if (total + profiles_[profile].total > max_length_) continue;
        way.atoms.back() = profile;
        choose_atoms(way, first_newest, total + profiles_[profile].total);
      }
    }
    way.atoms.pop_back();
  }

  void add_way(const Profile::Way& way) {
    const TupleRule& rule = grammar_.rules[way.rule];
    Sizes lengths;
    bool takes_anything = true;
    for (const auto& symbols : rule.components) {
      std::uint32_t& length = lengths.emplace_back();
      for (const TupleRule::Symbol symbol : symbols) {
        const Profile* atom = symbol.is_terminal() ? nullptr : &profiles_[way.atoms[symbol.atom]];
        length += atom == nullptr ? 1 : atom->lengths[symbol.number];
        takes_anything &= atom == nullptr ? is_wildcard(grammar_, symbol) : atom->takes_anything;
      }
    }
    const std::uint32_t total = std::reduce(lengths.begin(), lengths.end());
    if (total > max_length_) return;
    const auto [entry, is_new] = numbers_.try_emplace({rule.head, lengths}, profiles_.size());
    if (is_new) profiles_.push_back({rule.head, std::move(lengths), total});
    Profile& profile = profiles_[entry->second];
    profile.takes_anything |= takes_anything;
    profile.ways.push_back(way);
    --ways_left_;
  }

  const TupleRules& grammar_;
  const Context& context_;
  std::uint32_t max_length_;
  std::int64_t ways_left_;
  std::int64_t tries_left_;
  std::deque<Profile> profiles_;
  std::map<std::pair<PredicateId, Sizes>, std::uint32_t> numbers_;
  std::vector<std::vector<std::uint32_t>> taken_up_;  ///< By predicate, up to the newest.
  std::uint32_t newest_ = 0;
};

/// Writes a rule for each placement of a profile that the start leads to, top down.
class PatternWriter {
 public:
  PatternWriter(const TupleRules& grammar, const std::deque<Profile>& profiles,
                const Context& context)
      : grammar_(grammar), profiles_(profiles), context_(context) {}

  std::optional<grammar::Rules> run(std::size_t most_alternatives) && {
    std::vector<ExprId> words;
    for (std::uint32_t profile = 0; profile < profiles_.size(); ++profile) {
      if (profiles_[profile].predicate == grammar_.start && profiles_[profile].total != 0)
        words.push_back(piece_of(profile, {0}).expr);
    }
    std::size_t written = 0;
    for (grammar::RuleId rule = 0; rule < placements_.size(); ++rule) {
      context_.poll();
      const Placement& placement = *placements_[rule];
      written += profiles_[placement.first].ways.size();
      if (written > most_alternatives) return std::nullopt;
      builder_.define(rule, pattern_of(placement));
    }
    const grammar::RuleId start = builder_.declare(grammar_.predicates[grammar_.start].name);
    builder_.define(start, builder_.choice(std::move(words)));
    return std::move(builder_).finish(start);
  }

 private:
  /// A profile, and where each component starts. The first letter is at 0, as is what is empty.
  using Placement = std::pair<std::uint32_t, Sizes>;

  /// What must match the letters [start, end) of a pattern.
  struct Piece {
    std::uint32_t start;
    std::uint32_t end;
    ExprId expr;
  };

  ExprId gap(std::uint32_t length) {
    return builder_.repetition(builder_.terminal({.kind = grammar::Terminal::Kind::Any}), length,
                               length);
  }

  Piece extent_of(std::uint32_t profile, const Sizes& starts) const {
    const Sizes& lengths = profiles_[profile].lengths;
    Piece piece{grammar::kUnbounded, 0, 0};
    for (std::size_t k = 0; k < lengths.size(); ++k) {
      if (lengths[k] == 0) continue;
      piece.start = std::min(piece.start, starts[k]);
      piece.end = std::max(piece.end, starts[k] + lengths[k]);
    }
    GRAMATRIX_ASSERT(piece.start < piece.end);
    return piece;
  }

  Piece piece_of(std::uint32_t profile, Sizes starts) {
    Piece piece = extent_of(profile, starts);
    for (std::size_t k = 0; k < starts.size(); ++k)
      starts[k] = profiles_[profile].lengths[k] == 0 ? 0 : starts[k] - piece.start;
    const auto [entry, is_new] = rules_.try_emplace({profile, std::move(starts)});
    if (is_new) {
      entry->second = builder_.reference(
          builder_.declare(grammar_.predicates[profiles_[profile].predicate].name, {}, true));
      placements_.push_back(&entry->first);
    }
    piece.expr = entry->second;
    return piece;
  }

  ExprId pattern_of(const Placement& placement) {
    const auto& [profile, starts] = placement;
    const std::uint32_t width = extent_of(profile, starts).end;
    if (profiles_[profile].takes_anything) return gap(width);
    std::vector<ExprId> alternatives;
    for (const Profile::Way& way : profiles_[profile].ways)
      alternatives.push_back(overlay(pieces_of(way, starts), width));
    return builder_.choice(std::move(alternatives));
  }

  std::vector<Piece> pieces_of(const Profile::Way& way, const Sizes& starts) {
    const TupleRule& rule = grammar_.rules[way.rule];
    std::vector<Piece> pieces;
    std::vector<Sizes> atom_starts(rule.body.size());
    for (std::size_t k = 0; k < starts.size(); ++k) {
      std::uint32_t at = starts[k];
      for (const TupleRule::Symbol symbol : rule.components[k]) {
        if (symbol.is_terminal()) {
          if (!is_wildcard(grammar_, symbol))
            pieces.push_back({at, at + 1, builder_.terminal(grammar_.terminals[symbol.number])});
          ++at;
          continue;
        }
        const Profile& atom = profiles_[way.atoms[symbol.atom]];
        if (!atom.takes_anything) {
          atom_starts[symbol.atom].resize(atom.lengths.size());
          atom_starts[symbol.atom][symbol.number] = at;
        }
        at += atom.lengths[symbol.number];
      }
    }
    for (std::size_t atom = 0; atom < atom_starts.size(); ++atom) {
      if (!atom_starts[atom].empty())
        pieces.push_back(piece_of(way.atoms[atom], std::move(atom_starts[atom])));
    }
    return pieces;
  }

  /// Pieces that do not overlap share a conjunct.
  ExprId overlay(std::vector<Piece> pieces, std::uint32_t width) {
    std::ranges::sort(pieces, {}, &Piece::start);
    std::vector<ExprId> conjuncts;
    do {
      std::vector<ExprId> parts;
      std::uint32_t at = 0;
      for (const Piece piece : std::exchange(pieces, {})) {
        if (piece.start < at) {
          pieces.push_back(piece);
          continue;
        }
        if (piece.start > at) parts.push_back(gap(piece.start - at));
        parts.push_back(piece.expr);
        at = piece.end;
      }
      if (at < width) parts.push_back(gap(width - at));
      conjuncts.push_back(builder_.sequence(std::move(parts)));
    } while (!pieces.empty());
    return builder_.conjunction(std::move(conjuncts));
  }

  const TupleRules& grammar_;
  const std::deque<Profile>& profiles_;
  const Context& context_;
  grammar::Builder builder_;
  std::map<Placement, ExprId> rules_;         ///< References to them.
  std::vector<const Placement*> placements_;  ///< By rule.
};

}  // namespace

std::optional<grammar::Rules> unroll(const TupleRules& grammar, std::uint32_t max_length,
                                     std::size_t most_alternatives, const Context& context) {
  const auto profiles = ProfileFinder(grammar, max_length, most_alternatives, context).run();
  if (!profiles) return std::nullopt;
  return PatternWriter(grammar, *profiles, context).run(most_alternatives);
}

}  // namespace gramatrix::tuples
