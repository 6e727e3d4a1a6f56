#pragma once

#include <memory>
#include <string>

#include "grammar/descriptor.hpp"
#include "notations/vocabulary.hpp"

namespace gramatrix::notations::descriptors {

/// What a reader returns for `descriptor`: it as the refinement of a tree that says no more than
/// the lengths of hits. A grammar of just its words can be huge, so that is made on demand, by
/// `to_rules`, which this sets unless the reader has.
Rules refined_by(Descriptor descriptor, const std::string& name,
                 const std::shared_ptr<const Source>& source, SearchDefaults defaults);

}  // namespace gramatrix::notations::descriptors
