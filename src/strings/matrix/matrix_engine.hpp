#pragma once

#include <memory>

#include "grammar/span_form.hpp"
#include "strings/matrix/schedule.hpp"

namespace gramatrix::strings::matrix {

/// `valiant` or `layered`, on a back end that was compiled from `form`.
std::unique_ptr<Engine> make_engine(const grammar::SpanForm& form, std::uint32_t min_length,
                                    Schedule schedule, std::unique_ptr<TableBackend> backend);

}  // namespace gramatrix::strings::matrix
