#pragma once

#include <memory>
#include <span>
#include <vector>

#include "search/targets/stages.hpp"

namespace gramatrix::searching {

/// Finds with an engine on strings, and derives with each motif's refiner. Several motifs share
/// one engine, and with it their equal parts.
std::unique_ptr<Target> make_grammar_target(std::vector<Stages> motifs, const TargetJob& job);

/// Whether `next` may join the motifs of one target.
bool may_share_engine(std::span<const Stages> motifs, const Stages& next, const TargetJob& job);

/// An engine, and how to cut text for it.
class EnginePlan final : public Plan {
 public:
  EnginePlan(std::span<const Stages> motifs, const plan::SearchPlans& find,
             plan::SearchPlans::Choice choice, const TargetJob& job);

  std::unique_ptr<BatchScanner> scanner() const override;
  std::uint64_t memory_for(BatchSize batch) const override;

  const std::span<const Stages> motifs;
  const plan::SearchPlans& find;
  const TargetJob& job;
  const std::shared_ptr<const strings::Engine> engine;
  const std::uint32_t max_length;
  const std::size_t window;  ///< The most letters to give the engine at once; `max_length` or more.

 private:
  std::size_t choose_window() const;
};

/// `Target::search_walks` for a plan of one motif.
std::uint64_t search_walks_with(const EnginePlan& plan, const WalkSearch& search);

}  // namespace gramatrix::searching
