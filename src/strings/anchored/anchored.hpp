#pragma once

#include <memory>

#include "strings/gap_join.hpp"

namespace gramatrix::strings {

/// An engine for a grammar without recursion in which every match holds one of a few rare words
/// (`grammar/anchors.hpp`). It finds those with the engine from `plan_sites`, and derives outwards
/// from each, up the expression tree. So its time goes with the occurrences of the words, and a
/// long loop costs a bit for each letter, wherever it stands.
///
/// Null if the query has no such words, or if the workload's sample shows that the search would
/// take more than `most_seconds`.
std::unique_ptr<Engine> make_anchored_engine(const Query& query, const Workload& workload,
                                             const SitePlanner& plan_sites, double most_seconds,
                                             const Context& context);

}  // namespace gramatrix::strings
