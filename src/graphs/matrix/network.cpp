#include "graphs/matrix/network.hpp"

#include <algorithm>
#include <utility>

#include "graphs/matrix/union_batch.hpp"
#include "support/assert.hpp"
#include "support/groups.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::string_view kNetworkMemory = "the dependencies between rows";

/// Threads pay from so many words united in a wave, and so many for each of its nodes.
constexpr std::uint64_t kHeavyWave = 1 << 17;
constexpr std::uint64_t kHeavyNode = 32;

}  // namespace

Network::Network(RowStore& store, const Context& context)
    : store_(store),
      context_(context),
      nodes_(context, kNetworkMemory),
      links_(context, kNetworkMemory),
      inputs_(context, kNetworkMemory),
      ready_(context, kNetworkMemory),
      changed_(context, kNetworkMemory),
      search_memory_(context, kNetworkMemory),
      order_(context, kNetworkMemory) {}

void Network::add_input(Node node, std::uint32_t source, std::uint64_t bits) {
  NodeState& state = nodes_[node];
  if (state.inputs == kNone && state.rank == 0) changed_.push_back(node);
  const Input input{bits, source, state.inputs};
  if (spare_inputs_ == kNone || !order_.empty()) {
    state.inputs = inputs_.push_back(input);
  } else {
    state.inputs = spare_inputs_;
    spare_inputs_ = std::exchange(inputs_[spare_inputs_], input).next;
  }
}

template <typename Operands>
void Network::include_inputs(const NodeState& state, Operands& operands) const {
  operands.include(state.row);
  for (std::uint32_t i = state.inputs; i != kNone; i = inputs_[i].next) {
    const Input& input = inputs_[i];
    if (input.bits != 0) {
      operands.include(Word{input.source, input.bits});
      continue;
    }
    Node source = input.source;
    while (nodes_[source].parent != source) source = nodes_[source].parent;
    operands.include(nodes_[source].row);
  }
}

/// Between waves, the inputs of a node that becomes final are used again.
void Network::drop_inputs(NodeState& state) {
  while (state.inputs != kNone) {
    std::swap(inputs_[state.inputs].next, spare_inputs_);
    std::swap(state.inputs, spare_inputs_);
  }
}

void Network::link(Node user, Node used) {
  user = find(user);
  used = find(used);
  NodeState& source = nodes_[used];
  GRAMATRIX_ASSERT(nodes_[user].waits != kFinal);
  if (user == used || (source.users != kNone && links_[source.users].target == user)) return;
  if (source.waits != kFinal) {
    source.users = links_.push_back({user, source.users});
    hold(user);
  }
  if (source.row != nullptr) add_input(user, used, 0);
}

void Network::feed(Node node, Word word) { add_input(find(node), word.index, word.bits); }

void Network::finalise_next(std::vector<std::uint32_t>& watchers) {
  const Node node = ready_.pop_back();
  if (node % 1024 == 0) context_.poll();
  NodeState& state = nodes_[node];
  GRAMATRIX_ASSERT(state.waits == 0 && state.parent == node);
  include_inputs(state, store_);
  drop_inputs(state);
  Row* const united = store_.unite();
  const bool grew = united != state.row;
  store_.release(std::exchange(state.row, united));
  state.waits = kFinal;
  for (auto i = state.users; i != kNone; i = links_[i].next) {
    const Node user = find(links_[i].target);
    if (grew) add_input(user, node, 0);
    release(user);
  }
  report(state, watchers);
}

void Network::report(const NodeState& state, std::vector<std::uint32_t>& watchers) const {
  for (auto i = state.watchers; i != kNone; i = links_[i].next) {
    watchers.push_back(links_[i].target);
  }
}

/// Appends the components downstream of `root` to `order_`.
void Network::order_from(Node root) {
  struct Users {
    Network& network;

    std::uint32_t& rank(Node node) const { return network.nodes_[node].rank; }
    std::uint32_t first_edge(Node node) const { return network.nodes_[node].users; }
    static bool has_edge(Node /*node*/, std::uint32_t link) { return link != kNone; }
    std::uint32_t next_edge(std::uint32_t link) const { return network.links_[link].next; }
    Node target(std::uint32_t link) const {
      return network.links_[link].target = network.find(network.links_[link].target);
    }
  };
  components_.run(Users{*this}, root, [&](Node node, bool is_first) {
    order_.push_back({node, is_first});
  });
}

void Network::run_wave(std::vector<std::uint32_t>& watchers) {
  for (const Node node : changed_) {
    if (nodes_[node].inputs != kNone && nodes_[node].rank == 0) order_from(node);
  }
  search_memory_.resize(components_.bytes());
  if (has_heavy_waves_) {
    context_.with_threads([&] { update_by_levels(watchers); });
  } else {
    const std::uint64_t before = store_.words_united();
    each_component([&](Component component) {
      if (leave_unchanged(component)) return;
      for (const Visit member : members(component)) include_inputs(nodes_[member.node], store_);
      update(component, store_.unite(), watchers);
    });
    const std::uint64_t words = store_.words_united() - before;
    has_heavy_waves_ =
        context_.threads() > 1 && words > kHeavyWave && words > kHeavyNode * order_.size();
  }
  changed_.clear();
  inputs_.clear();
  spare_inputs_ = kNone;
  order_.clear();
}

/// Those of the wave, each before its users.
template <typename Visitor>
void Network::each_component(Visitor visit) const {
  for (std::uint32_t end = order_.size(), at = end; at-- > 0;) {
    if (at % 1024 == 0) context_.poll();
    if (order_[at].ends_component) visit(Component{at, std::exchange(end, at)});
  }
}

/// Ends the component's part in the search. True if nothing has changed for it.
bool Network::leave_unchanged(Component component) {
  NodeState& state = nodes_[order_[component.first].node];
  state.rank = 0;
  return component.last - component.first == 1 && state.inputs == kNone;
}

/// Its level is past those of all components that it uses, which have raised its nodes' ranks.
std::uint32_t Network::assign_level(Component component) {
  std::uint32_t level = 0;
  for (const Visit member : members(component)) level = std::max(level, nodes_[member.node].rank);
  for (const Visit member : members(component)) {
    for (auto i = nodes_[member.node].users; i != kNone; i = links_[i].next) {
      std::uint32_t& rank = nodes_[links_[i].target].rank;
      rank = std::max(rank, level + 1);
    }
  }
  return level;
}

// No component uses another of its level, so their unions can be made together.
void Network::update_by_levels(std::vector<std::uint32_t>& watchers) {
  constexpr std::uint32_t kMostUnions = 512;  // What a batch makes should stay in the cache.
  for (const Visit visit : order_) nodes_[visit.node].rank = 1;
  CountedVector<std::pair<std::uint32_t, Component>> levelled(context_, kNetworkMemory);
  std::uint32_t deepest = 0;
  each_component([&](Component component) {
    levelled.push_back({assign_level(component), component});
    deepest = std::max(deepest, levelled.back().first);
  });
  const Groups<Component> levels(deepest + 1, context_, [&](auto put) {
    for (const auto& [level, component] : levelled) put(level, component);
  });
  UnionBatch batch(store_, context_);
  std::vector<Component> batched;
  const auto run_batch = [&] {
    context_.poll();
    const std::span<Row* const> rows =
        batch.run(batched.size(), [&](std::size_t i, UnionBatch::Operands& operands) {
          for (const Visit member : members(batched[i]))
            include_inputs(nodes_[member.node], operands);
        });
    for (std::size_t i = 0; i < rows.size(); ++i) update(batched[i], rows[i], watchers);
    batched.clear();
  };
  for (std::uint32_t level = 1; level <= deepest; ++level) {
    for (const Component component : levels[level]) {
      if (leave_unchanged(component)) continue;
      batched.push_back(component);
      if (batched.size() == kMostUnions) run_batch();
    }
    if (!batched.empty()) run_batch();
  }
}

/// Gives the component its new row, and makes it one node.
void Network::update(Component component, Row* united, std::vector<std::uint32_t>& watchers) {
  const Node node = order_[component.first].node;
  NodeState& state = nodes_[node];
  for (const Visit member : members(component)) nodes_[member.node].inputs = kNone;
  const bool grew = component.last - component.first > 1 || united != state.row;
  store_.release(std::exchange(state.row, united));
  for (std::uint32_t at = component.first + 1; at < component.last; ++at)
    merge(order_[at].node, node);
  if (!grew) return;
  notify_users(node);
  report(state, watchers);
}

void Network::merge(Node node, Node into) {
  NodeState& state = nodes_[node];
  GRAMATRIX_ASSERT(state.parent == node && state.inputs == kNone && state.waits != kFinal);
  state.parent = into;
  state.waits = nodes_[into].waits = kOnCycle;
  store_.release(std::exchange(state.row, nullptr));
  for (const auto list : {&NodeState::users, &NodeState::watchers}) {
    std::uint32_t* end = &(state.*list);
    while (*end != kNone) end = &links_[*end].next;
    *end = nodes_[into].*list;
    nodes_[into].*list = state.*list;
  }
}

/// Also drops the links that merging has turned into loops or repeats.
void Network::notify_users(Node node) {
  const std::uint32_t first_input = inputs_.size();
  for (std::uint32_t* at = &nodes_[node].users; *at != kNone;) {
    Link& link = links_[*at];
    const Node user = find(link.target);
    if (user == node || (nodes_[user].inputs != kNone && nodes_[user].inputs >= first_input)) {
      *at = link.next;
    } else {
      add_input(user, node, 0);
      at = &link.next;
    }
  }
}

}  // namespace gramatrix::graphs
