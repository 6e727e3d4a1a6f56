#include "plan/anchors.hpp"

#include <algorithm>
#include <limits>

#include "plan/estimates.hpp"
#include "strings/anchored/anchored.hpp"
#include "strings/band/band.hpp"

namespace gramatrix::plan {

std::unique_ptr<strings::Engine> choose_anchored(const strings::Query& query,
                                                 const grammar::SpanForm& form,
                                                 const strings::Workload& workload,

                                                 const Context& context) {
  if (context.options().backend != "cpu") return nullptr;
  double rival_seconds = std::numeric_limits<double>::infinity();
  if (context.options().algorithm != "anchored") {
    // Both rivals skip what a text leaves empty, which a rare word makes much.
    constexpr double kUsualShare = 0.2;
    const Estimates estimates(form, workload);
    rival_seconds =
        std::min(estimates.band_compile + kUsualShare * estimates.band_worst_run,
                 std::max(estimates.layered_least, kUsualShare * estimates.layered_usual));
    // A quicker search would not repay the trial.
    constexpr double kLeastSeconds = 0.02;
    if (rival_seconds < kLeastSeconds) return nullptr;
  }
  const auto find_words = [](const strings::Query& words) {
    return strings::make_band_engine(grammar::to_span_form(words.grammars, words.max_length), 1);
  };
  return strings::make_anchored_engine(query, workload, find_words, rival_seconds, context);
}

}  // namespace gramatrix::plan
