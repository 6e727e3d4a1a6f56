#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "forests/paths/path_parser.hpp"
#include "graphs/edges/trace.hpp"
#include "support/groups.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::forests {

/// A used place of a trace or, after all those, a used column.
using Spot = std::uint32_t;

/// The trace of a context-free query from one source, numbered closely for an A* search.
///
/// A family is the columns of one exit and index, and goes by its first spot. A channel is a callee
/// with a family by which it returns. The bound of a spot is the fewest edges to an end if a return
/// may go to any caller. Each way from spot to spot has a slack, which is never negative: its edges
/// plus the rise in the bound. No way leads to a spot without a bound.
class SpotGraph {
 public:
  /// A step within a box, or out of it to a column. `leaf` is kNone if it takes no edge.
  struct Move {
    Spot to;
    NodeId leaf;
    std::uint32_t slack = 0;
  };

  /// A move to the start of a callee.
  struct Opening : Move {
    std::uint32_t channel;
    std::uint32_t first_sequel;
  };

  /// Where a caller goes on after a column. `to` is kNone if it cannot.
  struct Sequel {
    Spot to;
    std::uint32_t slack = 0;
  };

  /// The trace has a path from `source`, which is spot 0 and call 0. It need not outlive this.
  SpotGraph(const graphs::Trace& trace, Vertex source, const Context& context);

  Spot size() const { return first_column() + columns_.size(); }
  bool is_column(Spot spot) const { return spot >= first_column(); }
  bool is_end(Spot place) const { return ends_[place]; }
  std::uint32_t least_length() const { return least_length_; }

  std::span<const Move> moves(Spot place) const { return (*moves_)[place]; }
  std::span<const Opening> openings(Spot place) const { return (*openings_)[place]; }
  std::uint32_t number_of(const Opening& opening) const { return &opening - &this->opening(0); }
  const Opening& opening(std::uint32_t number) const { return openings_->items()[number]; }

  /// One for each column of its family.
  const Sequel* sequels(const Opening& opening) const { return &sequels_[opening.first_sequel]; }

  std::uint32_t call_count() const { return starts_.size(); }
  std::uint32_t channel_count() const { return channels_.size(); }
  std::uint32_t callee_of(std::uint32_t channel) const { return channels_[channel].a; }
  Spot family_of(Spot column) const { return families_[column - first_column()]; }

  /// kNone if no caller of `call` takes that column.
  std::uint32_t channel_of(std::uint32_t call, Spot column) const {
    return channels_.find({call, family_of(column), 0});
  }

  Leaf leaf(NodeId id) const;

 private:
  class Builder;

  Spot first_column() const { return ends_.size(); }

  CountedVector<bool> ends_;  ///< By place.
  CountedVector<graphs::Column> columns_;
  CountedVector<Spot> families_;  ///< One for each of `columns_`.
  TripleIndex starts_;            ///< The calls, as (spot, 0, 0).
  TripleIndex channels_;          ///< Of (call, family, 0).
  CountedVector<Sequel> sequels_;
  CountedVector<graphs::WalkedEdge> edges_;  ///< By leaf.
  std::optional<Groups<Move>> moves_;
  std::optional<Groups<Opening>> openings_;
  std::uint32_t least_length_ = 0;  ///< The bound of the source.
};

}  // namespace gramatrix::forests
