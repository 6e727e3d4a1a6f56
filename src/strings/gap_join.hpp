#pragma once

#include <functional>
#include <memory>

#include "strings/workload.hpp"

namespace gramatrix::strings {

using SitePlanner = std::function<std::unique_ptr<Engine>(const Query& sites)>;

/// An engine for a motif of short sites with wide gaps between them (`grammar/gaps.hpp`). It finds
/// the sites with the engine from `plan_sites` and pairs them up, so its time does not grow with
/// the width of a gap.
///
/// Null if the query has another shape, or if its sites are so common in the workload's sample that
/// testing every length at once, as `band` does, is quicker than listing the pairs.
std::unique_ptr<Engine> make_gap_join(const Query& query, const Workload& workload,
                                      const SitePlanner& plan_sites, const Context& context);

}  // namespace gramatrix::strings
