#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "forests/forest.hpp"
#include "gramatrix/hit.hpp"
#include "tuples/derivation.hpp"

namespace gramatrix::tuples {

/// What a derivation says of the shape of its text.
struct Fold {
  using Pair = std::pair<std::uint32_t, std::uint32_t>;

  std::vector<Pair> pairs;  ///< Of positions.
  std::vector<Annotation::Part> parts;
};

/// Reads pairs and parts off the derivation with the most pairs. It belongs to one thread.
///
/// A rule pairs its first letter with its last, its second with its last but one, and so on, while
/// a variable or a comma stands between the two and neither is a wildcard. The parts are the
/// components of the atoms in the rule at the root.
class Folder {
 public:
  /// Both must outlive the folder.
  Folder(const TupleRules& grammar, const Context& context);

  /// `parse` is from a chart, and has a root.
  Fold fold(const forests::Parse& parse);

 private:
  struct Best {
    const forests::Packed* way;
    std::uint32_t pairs;
  };

  void choose_ways(const forests::Parse& parse);
  std::vector<Fold::Pair> list_pairs() const;
  std::vector<Annotation::Part> list_parts() const;

  const Context& context_;
  std::vector<std::uint32_t> pairs_of_rule_;
  CountedVector<Best> best_;  ///< By node.
  Derivation derivation_;
};

}  // namespace gramatrix::tuples
