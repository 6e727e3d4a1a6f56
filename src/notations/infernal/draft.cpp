#include "notations/infernal/draft.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace gramatrix::notations::infernal {
namespace {

using grammar::CovarianceModel;
using grammar::ModelNode;
using grammar::ModelState;
using grammar::NodeKind;
using grammar::NodeShape;

struct NodeType {
  NodeKind kind;
  std::array<std::string_view, 6> states;
};

/// In the order of `kNodeNames`.
constexpr std::array<NodeType, 8> kNodeTypes = {{
    {NodeKind::Fork, {"B"}},
    {NodeKind::Pair, {"MP", "ML", "MR", "D", "IL", "IR"}},
    {NodeKind::Left, {"ML", "D", "IL"}},
    {NodeKind::Right, {"MR", "D", "IR"}},
    {NodeKind::LeftBranch, {"S"}},
    {NodeKind::RightBranch, {"S", "IL"}},
    {NodeKind::Root, {"S", "IL", "IR"}},
    {NodeKind::End, {"E"}},
}};

bool is_chance(float p) { return p >= 0 && p <= 1.001F; }

/// The text form rounds, so its sums are a little off.
bool is_distribution(std::span<const float> chances) {
  return std::ranges::all_of(chances, is_chance) &&
         std::abs(std::accumulate(chances.begin(), chances.end(), 0.0F) - 1) < 0.05F;
}

bool starts_tree(NodeKind kind) {
  return kind == NodeKind::Root || kind == NodeKind::LeftBranch || kind == NodeKind::RightBranch;
}

class Assembler {
 public:
  explicit Assembler(const Draft& draft) : draft_(draft), model_(draft.model) {}

  CovarianceModel run() && {
    check_header();
    check_profile();
    list_nodes();
    link_nodes();
    place_columns();
    model_.states.resize(draft_.states.size());
    for (const ModelNode& node : model_.nodes) fill_states(node);
    return std::move(model_);
  }

 private:
  void require(bool condition, std::string_view cause) const {
    if (!condition) throw Flaw{draft_.place, std::string(cause)};
  }
  [[noreturn]] void fail_at(std::size_t state, std::string_view cause) const {
    throw Flaw{draft_.states[state].place, fmt::format("state {}: {}", state, cause)};
  }

  void check_header() const {
    require(!model_.name.empty(), "it has no NAME");
    require(draft_.calibrated,
            "it is not calibrated, so its scores have no E-values; run Infernal's `cmcalibrate` "
            "on the file");
    const CovarianceModel::Calibration& fit = model_.calibration;
    require(fit.slope > 0.01 && fit.slope < 100 && std::abs(fit.place) < 1e6 &&
                fit.hits_per_letter > 0 && std::isfinite(fit.hits_per_letter),
            "its calibration (ECMLI) is impossible");
    require(model_.columns >= 1 && model_.columns <= kMostColumns, "CLEN is missing or too large");
    require(model_.window >= 1 && model_.window <= kLongestWindow, "W is missing or too large");
    require(is_distribution(model_.background) && std::ranges::min(model_.background) > 1e-3F,
            "the chances of NULL do not add up to 1");
    require(is_chance(model_.local_begin) && is_chance(model_.local_end) &&
                is_chance(model_.local_loop) && is_chance(model_.bias_prior),
            "PBEGIN, PEND, ELSELF or N3OMEGA is no probability");
    require(std::isfinite(model_.gathering.value_or(0)), "GA is no number");
  }

  void check_profile() const {
    const grammar::Profile& profile = model_.profile;
    require(profile.columns.size() == model_.columns + 1,
            "its filter HMM has another length than CLEN");
    for (const grammar::Profile::Tail tail : {profile.ungapped, profile.forward}) {
      require(tail.slope > 0.01F && tail.slope < 100 && std::abs(tail.place) < 1e3F,
              "its filter HMM has no usable STATS");
    }
    for (std::size_t k = 0; k < profile.columns.size(); ++k) {
      const grammar::Profile::Column& c = profile.columns[k];
      const std::array bases = {c.odds[0] / 4, c.odds[1] / 4, c.odds[2] / 4, c.odds[3] / 4};
      if ((k > 0 && !is_distribution(bases)) ||
          !is_distribution(std::array{c.match_match, c.match_insert, c.match_delete}) ||
          !is_distribution(std::array{c.insert_match, c.insert_insert}) ||
          !is_distribution(std::array{c.delete_match, c.delete_delete})) {
        throw Flaw{draft_.place,
                   fmt::format("the chances in column {} of its filter HMM do not add up to 1", k)};
      }
    }
  }

  void list_nodes() {
    const std::vector<ListedState>& states = draft_.states;
    require(!states.empty(), "it has no states");
    for (std::uint32_t first = 0; first < states.size();) {
      const std::uint32_t node_type = states[first].node_type;
      const NodeType& type = kNodeTypes[node_type];
      ModelNode node{.kind = type.kind, .first_state = first, .shortest = model_.window};
      const std::uint32_t count = shape_of(type.kind).states();
      for (std::uint32_t s = 0; s < count; ++s) {
        if (first + s == states.size()) fail_at(first, "its node lacks states");
        const ListedState& state = states[first + s];
        if (kStateNames[state.type] != type.states[s] || state.opens_node != (s == 0)) {
          fail_at(first + s, fmt::format("expected the state {} of a node {}", type.states[s],
                                         kNodeNames[node_type]));
        }
        if (state.shortest < 0 || state.longest < 0) fail_at(first + s, "a length is negative");
        node.shortest = std::min<std::int64_t>(node.shortest, state.shortest);
        node.longest = std::clamp<std::int64_t>(state.longest, node.longest, model_.window);
      }
      node.longest = std::max(node.longest, node.shortest);
      model_.nodes.push_back(node);
      first += count;
    }
  }

  std::uint32_t branch_at(std::int64_t state, NodeKind kind, std::uint32_t fork_state) const {
    const auto found = std::ranges::lower_bound(model_.nodes, state, {}, &ModelNode::first_state);
    if (state <= fork_state || found == model_.nodes.end() || found->first_state != state ||
        found->kind != kind) {
      fail_at(fork_state, "its children are not a later BEGL and BEGR");
    }
    return static_cast<std::uint32_t>(found - model_.nodes.begin());
  }

  /// Each node but the first must be the child of exactly one earlier node.
  void link_nodes() {
    std::vector<ModelNode>& nodes = model_.nodes;
    if (nodes[0].kind != NodeKind::Root) fail_at(0, "the first node is not the ROOT");
    std::vector<std::uint32_t> parents(nodes.size());
    for (std::uint32_t n = 0; n < nodes.size(); ++n) {
      ModelNode& node = nodes[n];
      if (parents[n] != (n == 0 ? 0 : 1)) fail_at(node.first_state, "the nodes are not a tree");
      if (node.kind == NodeKind::End) continue;
      if (node.kind == NodeKind::Fork) {
        const ListedState& state = draft_.states[node.first_state];
        node.child = branch_at(state.first_child, NodeKind::LeftBranch, node.first_state);
        node.right_child = branch_at(state.children, NodeKind::RightBranch, node.first_state);
        ++parents[node.right_child];
      } else {
        node.child = n + 1;
        if (node.child == nodes.size() || starts_tree(nodes[node.child].kind)) {
          fail_at(node.first_state, "its node is not followed by a child");
        }
      }
      ++parents[node.child];
    }
  }

  void place_columns() {
    std::vector<ModelNode>& nodes = model_.nodes;
    std::vector<std::uint32_t> widths(nodes.size());
    for (std::size_t n = nodes.size(); n-- > 0;) {
      if (nodes[n].kind == NodeKind::End) continue;
      const NodeShape::Takes own = shape_of(nodes[n].kind).takes[0];
      widths[n] = own.left + own.right + widths[nodes[n].child];
      if (nodes[n].kind == NodeKind::Fork) widths[n] += widths[nodes[n].right_child];
    }
    require(widths[0] == model_.columns, "its nodes hold another number of columns than CLEN");
    for (std::size_t n = 0; n < nodes.size(); ++n) {
      ModelNode& node = nodes[n];
      node.right_gap = node.left_gap + widths[n];
      if (node.kind == NodeKind::End) continue;
      nodes[node.child].left_gap = node.left_gap + shape_of(node.kind).takes[0].left;
      if (node.kind == NodeKind::Fork) {
        nodes[node.right_child].left_gap = node.left_gap + widths[node.child];
      }
    }
  }

  void fill_states(const ModelNode& node) {
    if (node.kind == NodeKind::End || node.kind == NodeKind::Fork) return;
    const NodeShape shape = shape_of(node.kind);
    const std::uint32_t next_choices = shape_of(model_.nodes[node.child].kind).choices;
    for (std::uint32_t s = 0; s < shape.states(); ++s) {
      // A state goes to the node's insertions from its own on, then to the child's choices.
      const std::uint32_t v = node.first_state + s;
      const std::uint32_t first = std::max(s, shape.choices);
      const std::uint32_t count = shape.states() - first + next_choices;
      const ListedState& listed = draft_.states[v];
      if (listed.first_child != node.first_state + first || listed.children != count) {
        fail_at(v, "its children do not fit the next node");
      }
      const std::span chances(listed.transitions.data(), count);
      if (!is_distribution(chances)) fail_at(v, "its transitions do not add up to 1");
      const float sum = std::accumulate(chances.begin(), chances.end(), 0.0F);
      for (std::uint32_t target = first; target < first + count; ++target) {
        const std::uint32_t slot =
            target >= shape.states()
                ? ModelState::kChild + target - shape.states()
                : (shape.takes[target].left ? ModelState::kInsertLeft : ModelState::kInsertRight);
        model_.states[v].to[slot] = chances[target - first] / sum;
      }
      fill_odds(v, shape.takes[s].left + shape.takes[s].right);
    }
  }

  void fill_odds(std::uint32_t v, int letters) {
    if (letters == 0) return;
    const std::span chances(draft_.states[v].emissions.data(), letters == 2 ? 16 : 4);
    if (!is_distribution(chances)) fail_at(v, "its emissions do not add up to 1");
    const float sum = std::accumulate(chances.begin(), chances.end(), 0.0F);
    for (std::size_t x = 0; x < chances.size(); ++x) {
      const float left = letters == 2 ? model_.background[x / 4] : 1;
      model_.states[v].odds[x] = chances[x] / (sum * left * model_.background[x % 4]);
    }
  }

  const Draft& draft_;
  CovarianceModel model_;
};

}  // namespace

CovarianceModel assemble(const Draft& draft) { return Assembler(draft).run(); }

}  // namespace gramatrix::notations::infernal
