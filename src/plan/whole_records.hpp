#pragma once

#include <memory>

#include "plan/strings.hpp"

namespace gramatrix::plan {

/// As `string_engine`, for a query of one grammar where only a match of a whole window counts. That
/// lets a parser stand in for a table: always for an LALR(1) grammar, and for any other on text
/// or long records, as long as the automaton or GLL keeps ahead of the table's cost.
std::unique_ptr<strings::Engine> whole_record_engine(const strings::Query& query,
                                                     const strings::Workload& workload,
                                                     const Context& context);

}  // namespace gramatrix::plan
