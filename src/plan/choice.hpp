#pragma once

#include <functional>
#include <memory>

#include "grammar/span_form.hpp"
#include "plan/strings.hpp"

namespace gramatrix::plan {

using EngineMaker = std::function<std::unique_ptr<strings::Engine>()>;

/// The engine that `auto` stands for: whichever of `band` and `layered`, both made from `form`, is
/// likely to finish first within the memory limit.
///
/// Each skips the work that a text leaves empty, so the grammar alone gives only bounds on their
/// times. Where the bounds overlap and the input is long enough to repay it, both are timed on a
/// sample.
std::unique_ptr<strings::Engine> choose_engine(const grammar::SpanForm& form,
                                               const strings::Workload& workload,
                                               const EngineMaker& band, const EngineMaker& layered,
                                               const Context& context);

}  // namespace gramatrix::plan
