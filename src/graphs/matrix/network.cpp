#include "graphs/matrix/network.hpp"

#include <utility>

#include "support/assert.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::string_view kNetworkMemory = "the dependencies between rows";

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

void Network::take_inputs(NodeState& state) {
  store_.include(state.row);
  while (state.inputs != kNone) {
    Input& input = inputs_[state.inputs];
    if (input.bits == 0) {
      store_.include(row(input.source));
    } else {
      store_.include(Word{input.source, input.bits});
    }
    std::swap(input.next, spare_inputs_);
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
  take_inputs(state);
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
  for (std::uint32_t end = order_.size(), at = end; at-- > 0;) {
    if (at % 1024 == 0) context_.poll();
    if (!order_[at].ends_component) continue;
    update(at, end, watchers);
    end = at;
  }
  changed_.clear();
  inputs_.clear();
  spare_inputs_ = kNone;
  order_.clear();
}

/// Gives the component `order_[first]` up to `order_[last]` its new row.
void Network::update(std::uint32_t first, std::uint32_t last,
                     std::vector<std::uint32_t>& watchers) {
  const Node node = order_[first].node;
  NodeState& state = nodes_[node];
  const bool cycle = last - first > 1;
  state.rank = 0;
  if (!cycle && state.inputs == kNone) return;
  for (std::uint32_t at = first; at < last; ++at) take_inputs(nodes_[order_[at].node]);
  Row* united = store_.unite();
  const bool grew = cycle || united != state.row;
  store_.release(std::exchange(state.row, united));
  for (std::uint32_t at = first + 1; at < last; ++at) merge(order_[at].node, node);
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
