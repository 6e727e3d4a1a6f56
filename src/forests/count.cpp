#include <boost/multiprecision/cpp_int.hpp>
#include <vector>

#include "forests/forest.hpp"

namespace gramatrix::forests {

std::string count_derivations(const Forest& forest, NodeId root, const Context& context) {
  using Count = boost::multiprecision::cpp_int;
  if (!forest.has_choices()) return "1";
  const Reached reached = reach_from(forest, {&root, 1}, context);
  // Every node derives something, so a cycle can be taken any number of times.
  if (reached.cyclic) return "infinite";

  Reservation memory(context, "counting derivations", forest.size() * sizeof(Count));
  std::vector<Count> counts(forest.size());
  // A count is dropped after its last use: a long input has many, each as long as the input.
  CountedVector<NodeId> last_user(context, "counting derivations", forest.size(), kNone);
  const auto for_each_child = [&](NodeId node, auto visit) {
    for (const Packed* way = forest.first(node); way != nullptr; way = forest.next(way)) {
      if (is_node(way->left)) visit(way->left);
      if (is_node(way->right)) visit(way->right);
    }
  };
  for (const NodeId node : reached.nodes) {
    for_each_child(node, [&](NodeId child) { last_user[child] = node; });
  }
  const auto bytes_of = [](const Count& count) { return count.backend().size() * 8; };
  const Count one = 1;
  const auto count_of = [&](NodeId id) -> const Count& { return is_node(id) ? counts[id] : one; };
  Count product;
  for (const NodeId node : reached.nodes) {
    context.poll();
    for (const Packed* way = forest.first(node); way != nullptr; way = forest.next(way)) {
      multiply(product, count_of(way->left), count_of(way->right));
      counts[node] += product;
    }
    memory.resize(memory.bytes() + bytes_of(counts[node]));
    for_each_child(node, [&](NodeId child) {
      if (last_user[child] != node) return;
      last_user[child] = kNone;
      memory.resize(memory.bytes() - bytes_of(counts[child]));
      Count().swap(counts[child]);
    });
  }
  return counts[root].str();
}

}  // namespace gramatrix::forests
