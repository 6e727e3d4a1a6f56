#pragma once

#include <functional>
#include <memory>

#include "grammar/span_form.hpp"
#include "plan/strings.hpp"

namespace gramatrix::plan {

/// `query` as a parser takes it: without a limit that only the records seen so far have set.
strings::Query for_parser(strings::Query query, const strings::Workload& workload);

/// The engine `automaton` if it is likely to beat `band` and `layered`, or if they do not fit in
/// memory and it may. Otherwise null. `form` gives what they would run.
///
/// Tables take the same time on any text, within known bounds, while a parser's time may be
/// anything. So the parser runs on a sample, and is stopped once it falls behind them.
std::unique_ptr<strings::Engine> parser_if_better(
    const strings::Query& query, const strings::Workload& workload,
    const std::function<const grammar::SpanForm&()>& form, const Context& context);

}  // namespace gramatrix::plan
