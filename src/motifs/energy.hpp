#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "grammar/energy_tables.hpp"

namespace gramatrix::motifs {

/// The free energy of a secondary structure, as a sum over its loops, by the rules of mfold 3
/// (Mathews, Sabina, Zuker and Turner, 1999). It belongs to one thread.
///
/// RNAMotif's `efn` lets each unpaired base dangle on one helix, and prices a junction by a line.
/// Its `efn2` also lets helices stack on each other. Where its two functions differ from the paper
/// or from each other, this follows them, so that thresholds in descriptors keep their meaning.
class FoldingEnergy {
 public:
  static constexpr int kUnpaired = -1;

  /// `tables` must outlive it. With `coaxial` it is `efn2`.
  FoldingEnergy(const grammar::EnergyTables& tables, bool coaxial)
      : tables_(tables), coaxial_(coaxial) {}

  /// In kcal/mol. `letters` are in lower case, and `partner` has pairs that nest.
  double of(std::string_view letters, std::span<const int> partner);

 private:
  using Energy = long long;

  /// A pair as a loop sees it: going from 5' to 3', the loop reaches it at `in` and leaves it at
  /// `out`. For the pair that closes the loop, `in` is thus the later base.
  struct Stem {
    int in;
    int out;
  };

  void find_stems(int from, int to);
  Energy loop_within(int five, int three);
  Energy exterior_loop();
  Energy hairpin(int five, int three) const;
  Energy bulge(Stem outer, Stem inner, int length) const;
  Energy interior_loop(Stem outer, Stem inner) const;
  Energy small_interior_loop(Stem outer, Stem inner) const;
  Energy junction();

  Energy dangles_between(Stem before, Stem after) const;
  Energy stacking(std::size_t first, std::size_t end, bool is_exterior) const;
  Energy stacking_alone(std::size_t index, bool is_exterior) const;
  Energy stacking_together(std::size_t index, bool is_exterior) const;
  /// The unpaired bases on each side of a stem.
  int gap_before(std::size_t index, bool is_exterior) const;
  int gap_after(std::size_t index, bool is_exterior) const;

  /// 0 to 3, or 4 for any other letter.
  int base(int position) const;
  /// 0 to 5, or 6 for bases that do not pair.
  int pair(int five, int three) const;
  Energy entry(const grammar::EnergyTables::Table& table, int index) const;
  Energy forbidden() const;
  Energy stack(const grammar::EnergyTables::Table& table, int x, int y, int p, int q) const;
  Energy dangle(Stem stem, bool is_before) const;
  Energy terminal_penalty(Stem stem) const;
  Energy for_length(int column, int length) const;

  const grammar::EnergyTables& tables_;
  bool coaxial_;
  std::string_view letters_;
  std::span<const int> partner_;
  std::vector<Stem> stems_;  ///< Of the current loop.
};

}  // namespace gramatrix::motifs
