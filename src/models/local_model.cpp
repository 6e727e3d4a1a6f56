#include "models/local_model.hpp"

#include <algorithm>
#include <cmath>

namespace gramatrix::models {

using grammar::ModelNode;
using grammar::ModelState;
using grammar::NodeKind;
using grammar::NodeShape;

namespace {

std::uint32_t slot_of_insertion(NodeShape::Takes takes) {
  return takes.left ? ModelState::kInsertLeft : ModelState::kInsertRight;
}

}  // namespace

LocalModel::LocalModel(const grammar::CovarianceModel& model)
    : model_(model),
      profile_(model.profile),
      longest_hit_(std::max(model.window, model.columns + model.columns / 4)) {
  share_begins_and_ends();
  const std::vector<float> visits = expected_visits();
  share_cut_begins(visits);
  lengthen_insertions(visits);
}

std::array<float, 6> LocalModel::transitions(std::uint32_t node, std::uint32_t state) const {
  std::array<float, 6> to = model_.states[model_.nodes[node].first_state + state].to;
  if (state == 0) {
    const float share = 1 / (1 + ends_[node]);
    for (float& chance : to) chance *= share;
  }
  return to;
}

void LocalModel::share_begins_and_ends() {
  const std::vector<ModelNode>& all = nodes();
  begins_.assign(all.size(), 0);
  ends_.assign(all.size(), 0);
  for (std::size_t n = 1; n < all.size(); ++n) {
    const NodeKind kind = all[n].kind;
    if (kind == NodeKind::End) continue;
    begins_[n] = n > 1 && kind != NodeKind::LeftBranch && kind != NodeKind::RightBranch;
    ends_[n] = kind != NodeKind::Fork && all[all[n].child].kind != NodeKind::End;
  }
  const auto share = [](std::vector<float>& places, float total) {
    const auto count = static_cast<float>(std::ranges::count(places, 1.0F));
    std::ranges::replace(places, 1.0F, total / std::max(count, 1.0F));
  };
  share(begins_, model_.local_begin);
  share(ends_, model_.local_end);
  begins_[1] = 1 - model_.local_begin;
}

/// By state, in a derivation of the whole model.
std::vector<float> LocalModel::expected_visits() const {
  std::vector<float> visits(model_.states.size());
  for (const ModelNode& node : nodes()) {
    const NodeShape shape = shape_of(node.kind);
    if (node.kind == NodeKind::End || node.kind == NodeKind::Fork) continue;
    if (shape.choices == 1) visits[node.first_state] = 1;
    const ModelNode& child = nodes()[node.child];
    const std::uint32_t insertions = node.first_state + shape.choices;
    for (std::uint32_t s = 0; s < shape.states(); ++s) {
      const std::uint32_t v = node.first_state + s;
      const std::array<float, 6>& to = model_.states[v].to;
      if (s >= shape.choices) {
        const float stay = to[slot_of_insertion(shape.takes[s])];
        visits[v] /= std::max(1 - stay, 1e-4F);
      }
      const std::uint32_t right = insertions + shape.inserts_left;
      if (v < insertions) visits[insertions] += visits[v] * to[ModelState::kInsertLeft];
      if (v < right) visits[right] += visits[v] * to[ModelState::kInsertRight];
      for (std::uint32_t c = 0; c < shape_of(child.kind).choices; ++c) {
        visits[child.first_state + c] += visits[v] * to[ModelState::kChild + c];
      }
    }
  }
  return visits;
}

// A fragment comes about by a local begin and then a cut at any of that subtree's columns, or any
// two. Its derivation starts at the lowest node that holds all its columns. So a node inherits the
// chance per fragment from those above it whose fragments it can hold: a fragment cut at its start
// alone passes down only through nodes that have no right column. The node then shares that chance
// with the insertions just above it, by how often each is visited.
void LocalModel::share_cut_begins(const std::vector<float>& visits) {
  cut_begins_.assign(visits.size(), {});
  std::vector<std::array<float, 3>> inherited(nodes().size());
  for (std::uint32_t n = 1; n < nodes().size(); ++n) {
    const ModelNode& node = nodes()[n];
    if (node.kind == NodeKind::End) continue;
    if (node.kind == NodeKind::LeftBranch || node.kind == NodeKind::RightBranch) {
      inherited[node.child] = inherited[n];
      continue;
    }
    const auto width = static_cast<float>(std::max(node.right_gap - node.left_gap, 1U));
    const std::array<float, 3> chance = {inherited[n][0] + begins_[n] / width,
                                         inherited[n][1] + begins_[n] / width,
                                         inherited[n][2] + 2 * begins_[n] / (width * (width + 1))};
    const ModelNode& above = nodes()[n - 1];
    const std::uint32_t first = above.first_state + shape_of(above.kind).choices;
    float all_visits = 1e-30F;
    for (std::uint32_t v = first; v <= node.first_state; ++v) all_visits += visits[v];
    for (std::uint32_t v = first; v <= node.first_state; ++v) {
      for (std::size_t cut = 0; cut < 3; ++cut) {
        cut_begins_[v][cut] = chance[cut] * visits[v] / all_visits;
      }
    }
    if (node.kind == NodeKind::Fork) {
      const std::array<float, 3>& own = cut_begins_[node.first_state];
      inherited[node.child] = {0, own[1], own[2]};
      inherited[node.right_child] = {own[0], 0, own[2]};
    } else {
      inherited[node.child] = {node.kind == NodeKind::Left ? chance[0] : 0,
                               node.kind == NodeKind::Right ? chance[1] : 0, chance[2]};
    }
  }
}

void LocalModel::lengthen_insertions(const std::vector<float>& visits) {
  for (const ModelNode& node : nodes()) {
    const NodeShape shape = shape_of(node.kind);
    for (std::uint32_t s = shape.choices; s < shape.states(); ++s) {
      const std::uint32_t v = node.first_state + s;
      const ModelNode& child = nodes()[node.child];
      const float stay = model_.states[v].to[slot_of_insertion(shape.takes[s])];
      grammar::Profile::Column& gap =
          profile_.columns[shape.takes[s].left ? child.left_gap : child.right_gap];
      if (visits[v] == 0 || stay <= gap.insert_insert || stay >= 1) continue;
      gap.match_insert = std::max(gap.match_insert, visits[v] * (1 - stay));
      gap.insert_insert = stay;
      gap.insert_match = 1 - stay;
    }
  }
}

}  // namespace gramatrix::models
