#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>

#include "grammar/letters.hpp"
#include "support/assert.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix::walks {

/// A vertex of a region, numbered from 0.
using Place = std::uint32_t;

/// The part of a graph within reach of some starts, with one letter on each move.
///
/// Invariant: all moves to a place read the same letter, so a walk's places tell what it spells.
class Region {
 public:
  struct Move {
    Place to;
    std::uint32_t step;  ///< What the move stands for, in the numbering of whoever added it.
  };

  explicit Region(const Context& context)
      : places_(context, kName), moves_(context, kName), first_moves_(context, kName, 1, 0) {}

  Place add_place(std::uint32_t reach) { return places_.push_back({reach, kUnreached}); }

  /// The places get their moves in turn, and `end_moves` goes on to the next.
  void add_move(Move move, grammar::Letter letter) {
    GRAMATRIX_ASSERT(this->letter(move.to) == letter || this->letter(move.to) == kUnreached);
    places_[move.to].letter = letter;
    moves_.push_back(move);
    const auto at = std::ranges::lower_bound(letters_, letter);
    if (at == letters_.end() || *at != letter) letters_.insert(at, letter);
  }
  void end_moves() { first_moves_.push_back(moves_.size()); }

  std::uint32_t size() const { return places_.size(); }
  /// The letter that every move to `place` reads.
  grammar::Letter letter(Place place) const { return places_[place].letter; }
  /// The most letters that a hit can read on from `place`.
  std::uint32_t reach(Place place) const { return places_[place].reach; }

  /// In the order in which they were added.
  std::span<const Move> moves(Place place) const {
    return {moves_.begin() + first_moves_[place], moves_.begin() + first_moves_[place + 1]};
  }

  /// Every letter that some move reads.
  const grammar::LetterSet& letters() const { return letters_; }

 private:
  static constexpr std::string_view kName = "the graph that walks are searched in";
  static constexpr grammar::Letter kUnreached = 0xFFFF;

  struct Entry {
    std::uint32_t reach;
    grammar::Letter letter;
  };

  CountedVector<Entry> places_;
  CountedVector<Move> moves_;
  CountedVector<std::uint32_t> first_moves_;
  grammar::LetterSet letters_;
};

}  // namespace gramatrix::walks
