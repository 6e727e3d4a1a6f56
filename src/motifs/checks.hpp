#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "motifs/placement.hpp"
#include "motifs/sieve.hpp"

namespace gramatrix::motifs {

/// A condition on a placement that masks and ladders do not settle.
struct Check {
  enum class Kind : std::uint8_t {
    Length,   ///< Of the whole.
    Word,     ///< `Sieve::words()[index]` is somewhere in its element.
    Pattern,  ///< Of the element `index`.
    Helix,
    Strict,
    Site,
    Before,  ///< The context.
    After,
  };
  Kind kind = Kind::Length;
  std::uint32_t index = 0;
  std::vector<std::uint32_t> boundaries;  ///< Those that it reads.
};

/// The checks of a descriptor. Threads may share it.
class Checks {
 public:
  /// The first three must outlive it. `lengths` are those of hits.
  Checks(const Descriptor& descriptor, const Distances& distances, const Sieve& sieve,
         Range lengths, bool ambiguous_match);

  const std::vector<Check>& all() const { return checks_; }
  bool holds(const Check& check, const Placement& placement, const SievedText& text) const;

  /// Whether a column of a helix is one of its tuples.
  bool pairs(std::uint32_t helix, int column, const Placement& placement) const;
  /// As RNAMotif counts them.
  int mispairs(std::uint32_t helix, const Placement& placement) const;
  /// Of the pattern of an element of `Descriptor::listed`.
  int mismatches(std::size_t listed, const Placement& placement) const;

 private:
  void add_element_checks();
  bool has_word(const Sieve::Word& word, const Placement& placement, const SievedText& text) const;
  bool listed_holds(std::size_t listed, const Placement& placement) const;
  bool helix_holds(std::uint32_t index, const Placement& placement) const;
  bool outer_strands_hold(std::uint32_t index, const Placement& placement) const;
  bool is_tried_length(std::uint32_t index, const Placement& placement) const;
  bool quadruplex_loops_hold(const Descriptor::Helix& helix, const Placement& placement) const;
  bool can_grow(std::uint32_t index, int column, const Placement& placement) const;
  bool site_holds(std::uint32_t index, const Placement& placement) const;

  const Descriptor& descriptor_;
  const Distances& distances_;
  const Sieve& sieve_;
  Range lengths_;
  std::vector<Check> checks_;
  std::vector<std::optional<grammar::StrandPattern>> patterns_;  ///< By listed element.
  std::vector<TupleSet> helix_tuples_;
  std::vector<TupleSet> outer_pairs_;  ///< By helix: the first and the last base of each tuple.
  std::vector<TupleSet> site_tuples_;
};

}  // namespace gramatrix::motifs
