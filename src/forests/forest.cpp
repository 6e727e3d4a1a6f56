#include "forests/forest.hpp"

namespace gramatrix::forests {

void require_parsable(std::size_t letters) {
  if (letters < kMostItems) return;
  throw LimitError("a parser takes fewer than " + std::to_string(kMostItems) + " letters at once");
}

Reached reach_from(const Forest& forest, std::span<const NodeId> roots, const Context& context) {
  constexpr std::string_view kWhat = "a walk of the parse forest";
  enum class Mark : std::uint8_t { Unseen, Open, Closed };
  struct Visit {
    NodeId node;
    const Packed* packed;
  };
  Reached reached{{context, kWhat}};
  CountedVector<Mark> marks(context, kWhat, forest.size(), Mark::Unseen);
  CountedVector<Visit> visits(context, kWhat);
  const auto enter = [&](NodeId node) {
    if (!is_node(node)) return false;
    reached.cyclic |= marks[node] == Mark::Open;
    if (marks[node] != Mark::Unseen) return false;
    marks[node] = Mark::Open;
    visits.push_back({node, forest.first(node)});
    return true;
  };
  for (const NodeId root : roots) {
    for (enter(root); !visits.empty();) {
      const Packed* const packed = visits.back().packed;
      if (packed == nullptr) {
        marks[visits.back().node] = Mark::Closed;
        if (reached.nodes.push_back(visits.pop_back().node) % 4096 == 0) context.poll();
      } else if (!enter(packed->left) && !enter(packed->right)) {
        visits.back().packed = forest.next(packed);
      }
    }
  }
  return reached;
}

}  // namespace gramatrix::forests
