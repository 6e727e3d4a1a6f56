#include "api/parse_state.hpp"
#include "derive/ranker.hpp"
#include "derive/tree.hpp"
#include "gramatrix/parse.hpp"

namespace gramatrix {

struct CheapestTrees::State {
  explicit State(std::shared_ptr<const Forest::State> kept)
      : forest(std::move(kept)),
        weighted(forest->weighted()),
        deriver(weighted.parser.form(), forest->owner->context),
        tree(forest->owner->context, "the derivation tree") {
    deriver.start(weighted.text.letters(), weighted.guide_to_least());
    ranker.emplace(deriver, forest->owner->context);
  }

  std::shared_ptr<const Forest::State> forest;
  const Forest::State::Weighted& weighted;
  derive::Deriver<derive::Least> deriver;
  std::optional<derive::Ranker> ranker;
  std::span<const derive::Step> steps;
  CountedVector<TreeNode> tree;
};

CheapestTrees Forest::cheapest_trees() const {
  return CheapestTrees(std::make_unique<CheapestTrees::State>(state_));
}

double Forest::inside_cost() const { return state_->weighted().inside(); }

CheapestTrees::CheapestTrees(std::unique_ptr<State> state) : state_(std::move(state)) {}
CheapestTrees::CheapestTrees(CheapestTrees&&) noexcept = default;
CheapestTrees& CheapestTrees::operator=(CheapestTrees&&) noexcept = default;
CheapestTrees::~CheapestTrees() = default;

Tree CheapestTrees::next() {
  state_->steps = {};
  state_->steps = state_->ranker->next();
  derive::build_tree(state_->steps, state_->weighted.parser.grammar().rules, state_->weighted.text,
                     state_->tree);
  return {state_->tree.begin(), state_->tree.end()};
}

double CheapestTrees::cost() const {
  return state_->steps.empty() ? grammar::kInfiniteCost : state_->ranker->cost();
}

std::string CheapestTrees::structure() const {
  if (state_->steps.empty()) return {};
  return state_->forest->owner->structure_reader().structure(state_->steps,
                                                             state_->weighted.text.letters());
}

}  // namespace gramatrix
