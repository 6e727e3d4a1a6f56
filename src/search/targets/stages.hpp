#pragma once

#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "plan/search_plans.hpp"
#include "search/target.hpp"

namespace gramatrix::searching {

/// The derive stage: scores and annotates candidates, and drops those that do not match. Each has
/// its text, as read on its strand. A refiner belongs to one thread, and serves sequences and walks
/// alike.
using Refiner = std::function<void(std::vector<Hit>& hits)>;

/// How one motif goes through a search by the engines on strings.
struct Stages {
  std::string_view name;

  /// The find stage. Its rules derive every word of the motif, and may derive more.
  std::shared_ptr<plan::SearchPlans> find;

  /// Empty if every candidate is a hit, and nothing more need be known of it.
  std::function<Refiner()> make_refiner;
};

/// The find stage for `rules`, which `motif` must hold, so that it can keep their plans.
std::shared_ptr<plan::SearchPlans> find_with(const grammar::Rules& rules, const Motif& motif,
                                             const TargetJob& job);

/// For a motif that is just its expression tree.
Stages stages_of(const Motif& motif, const TargetJob& job);

}  // namespace gramatrix::searching
