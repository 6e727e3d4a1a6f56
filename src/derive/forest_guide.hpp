#pragma once

#include <cstdint>
#include <span>

#include "derive/goal.hpp"
#include "forests/forest.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix::derive {

/// A context-free form as a grammar for the parsers, without costs. Rule p is part p.
grammar::LetterGrammar to_grammar(const BinaryForm& form);

/// Keeps a deriver to the goals in the parse forest of a text, so that it takes time in proportion
/// to that forest: linear, where the grammar has little ambiguity. The forest need not tell
/// derivations apart, since the deriver itself goes through the ways of each goal.
class ForestGuide final : public Guide {
 public:
  /// `parse` is by `to_grammar(form)`, of `letters` letters. The guide does not keep it.
  ForestGuide(const forests::Parse& parse, std::uint32_t letters, const Context& context);

  std::optional<double> cost(Goal goal) const override;
  std::optional<std::span<const std::uint32_t>> meetings(const Way& way, std::uint32_t start,
                                                         std::uint32_t end) const override;

 private:
  /// The goals by the position of one of their ends, then by part, then by their other end.
  class Index {
   public:
    Index(std::span<const Goal> goals, std::uint32_t Goal::*own, std::uint32_t Goal::*other,
          std::uint32_t letters, const Context& context);

    /// The other ends in [least, most] of the goals of `part` with this end at `position`.
    std::span<const std::uint32_t> other_ends(PartId part, std::uint32_t position,
                                              std::uint32_t least, std::uint32_t most) const;

   private:
    CountedVector<std::uint32_t> firsts_;  ///< By position, and one more.
    CountedVector<PartId> parts_;
    CountedVector<std::uint32_t> others_;
  };

  ForestGuide(const CountedVector<Goal>& goals, std::uint32_t letters, const Context& context);

  Index by_start_;
  Index by_end_;
};

}  // namespace gramatrix::derive
