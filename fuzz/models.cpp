#include "models/searcher.hpp"
#include "notations/infernal/reader.hpp"
#include "targets.hpp"

namespace gramatrix::fuzz {
namespace {

/// The bytes go to the reader as they are, so that it sees the binary form too. Whatever it lets
/// through must be safe to search with.
void fuzz_models(std::string_view data) {
  const grammar::Rules rules = notations::infernal::read({"fuzz", std::string(data)});
  const auto& all = std::get<std::shared_ptr<const grammar::CovarianceModels>>(rules.refinement);
  const grammar::CovarianceModel& model = all->models[0];
  if (model.window > 200) return;

  RunOptions options;
  options.threads = 1;
  options.max_memory = kMemory;
  const Context context(options);
  std::vector<models::Letter> letters;
  models::append_letters("GACAAUGNCAGGACUUR", letters);
  const models::Text text{letters, models::Cut::Both};
  const models::Searcher searcher({models::Query(model, 0, 1)}, true, context);
  for (const models::ModelHit& hit : searcher.search({&text, 1})) {
    require(hit.start < hit.end && hit.end <= text.size(), "a hit lies in its text");
    searcher.for_each(1, [&](std::size_t, models::Worker& worker) {
      worker.align(searcher.queries()[0].model, text.part(hit.start, hit.end));
    });
  }
}

}  // namespace

Targets model_targets() { return {{"models", fuzz_models}}; }

}  // namespace gramatrix::fuzz
