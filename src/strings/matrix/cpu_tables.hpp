#pragma once

#include <memory>

#include "grammar/span_form.hpp"
#include "strings/matrix/parse_tables.hpp"

namespace gramatrix::strings::matrix {

std::unique_ptr<TableBackend> cpu_backend(const grammar::SpanForm& form);

}  // namespace gramatrix::strings::matrix
