#pragma once

#include <array>
#include <limits>
#include <map>
#include <string>
#include <vector>

namespace gramatrix::grammar {

/// Nearest-neighbour parameters as mfold 3 tabulates them, in hundredths of a kcal/mol. Tables
/// keep the order of their files. Bases count A, C, G, U, and pairs AU, CG, GC, UA, GU, UG.
struct EnergyTables {
  using Table = std::vector<int>;
  /// A dot in a file.
  static constexpr int kForbidden = std::numeric_limits<int>::max();
  static constexpr int kLongestLoop = 30;

  /// For the pair x-y with p after x and q before y: [x][p][y][q].
  Table stack;
  Table hairpin_mismatch;
  Table interior_mismatch;
  /// Likewise; only `efn2` has them.
  Table junction_mismatch;
  Table coaxial;
  Table coaxial_mismatch;  ///< Of a mismatch on its own helix,
  Table coaxial_stack;     ///< and of the next helix on that mismatch.

  Table dangle;        ///< [3' or 5'][x][y][the dangling base]
  Table one_by_one;    ///< [outer pair][5' base][inner pair][3' base]
  Table one_by_two;    ///< [outer pair][3' inner base][5' base][inner pair][3' outer base]
  Table two_by_two;    ///< [outer pair][inner pair][outer 5', 3' base][inner 5', 3' base]
  Table loop_lengths;  ///< [length - 1][length, interior, bulge, hairpin]

  /// Hairpin loops with a bonus, with their closing pairs, in lower case with t for u.
  std::map<std::string, int, std::less<>> special_loops;

  double long_loop_factor = 0;  ///< In kcal/mol.
  int most_asymmetry = 0;
  std::array<int, 4> asymmetry{};  ///< For each base of it, by the shorter side of the loop.
  int junction = 0;
  int junction_base = 0;
  int junction_helix = 0;
  int terminal_au = 0;
  int ggg_hairpin = 0;
  int poly_c_slope = 0;
  int poly_c_intercept = 0;
  int poly_c_triloop = 0;
  bool lopsided_rule = false;  ///< A loop with one base on a side ignores its mismatches.
};

}  // namespace gramatrix::grammar
