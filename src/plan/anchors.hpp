#pragma once

#include <memory>

#include "grammar/span_form.hpp"
#include "strings/workload.hpp"

namespace gramatrix::plan {

/// The engine `anchored`, if the options name it or it is likely to finish well before the engines
/// that run `form`. Null if not, or if the query has no anchors.
std::unique_ptr<strings::Engine> choose_anchored(const strings::Query& query,
                                                 const grammar::SpanForm& form,
                                                 const strings::Workload& workload,

                                                 const Context& context);

}  // namespace gramatrix::plan
