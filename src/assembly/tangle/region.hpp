#pragma once

#include <cstdint>
#include <span>

#include "assembly/query.hpp"
#include "assembly/walks.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix::assembly {

/// A position of a region, numbered from 0.
using Place = std::uint32_t;

/// The part of a graph within reach of some starts, as a graph with one letter on each edge.
class Region {
 public:
  static constexpr StepId kStays = ~StepId{0};

  struct Move {
    Place to;
    StepId step;  ///< kStays inside a node.
  };

  /// The places of `starts` are the first, in order.
  Region(const Graph& graph, const Query& query, std::span<const Starts> starts,
         const Context& context);

  std::uint32_t size() const { return places_.size(); }
  Position position(Place place) const { return places_[place].position; }
  /// The letter that every move to `place` reads.
  grammar::Letter letter(Place place) const { return places_[place].letter; }
  /// The most letters that a hit can read on from `place`.
  std::uint32_t reach(Place place) const { return places_[place].reach; }

  /// In the order of their steps.
  std::span<const Move> moves(Place place) const {
    return {moves_.begin() + first_moves_[place], moves_.begin() + first_moves_[place + 1]};
  }

  /// Every letter that some move reads.
  const grammar::LetterSet& letters() const { return letters_; }

 private:
  struct Entry {
    Position position;
    std::uint32_t reach;
    grammar::Letter letter;
  };

  CountedVector<Entry> places_;
  CountedVector<Move> moves_;
  CountedVector<std::uint32_t> first_moves_;
  grammar::LetterSet letters_;
};

}  // namespace gramatrix::assembly
