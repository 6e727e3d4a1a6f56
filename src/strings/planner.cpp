#include "strings/planner.hpp"

#include <fmt/core.h>

#include "gramatrix/error.hpp"
#include "grammar/span_form.hpp"
#include "strings/band/band.hpp"

namespace gramatrix::strings {

std::unique_ptr<Engine> plan(const Query& query, Workload /*workload*/, const Context& context) {
  const RunOptions& options = context.options();
  if (options.backend != "cpu")
    throw InputError(fmt::format("unknown back end '{}'", options.backend));
  if (options.algorithm != "auto" && options.algorithm != "band") {
    throw InputError(fmt::format("unknown algorithm '{}'", options.algorithm));
  }
  return make_band_engine(grammar::to_span_form(query.grammars, query.max_length),
                          query.min_length);
}

}  // namespace gramatrix::strings
