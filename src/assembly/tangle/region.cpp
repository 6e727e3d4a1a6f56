#include "assembly/tangle/region.hpp"

#include <algorithm>

#include "support/triple_index.hpp"

namespace gramatrix::assembly {

Region::Region(const Graph& graph, const Query& query, std::span<const Starts> starts,
               const Context& context)
    : places_(context, "a tangle"), moves_(context, "a tangle"), first_moves_(context, "a tangle") {
  TripleIndex index(context, "a tangle");
  const auto place_of = [&](Position position, std::uint32_t reach) {
    const auto [place, is_new] =
        index.insert({position.node, static_cast<std::uint32_t>(position.offset >> 32),
                      static_cast<std::uint32_t>(position.offset)});
    if (is_new) places_.push_back({position, reach, 0});
    return place;
  };
  for (const Starts& some : starts) {
    for (std::uint64_t offset = some.from; offset < some.to; ++offset)
      place_of({some.node, offset}, query.max_length);
  }

  const auto add_move = [&](Position before, StepId step, std::uint32_t reach) {
    char base = 0;
    graph.segments().spell(before.node, before.offset, before.offset + 1, &base);
    if (query.skip_masked && is_masked(base)) return;
    const Place to = place_of({before.node, before.offset + 1}, reach);
    const grammar::Letter letter = query.grammar.codes.by_byte[static_cast<unsigned char>(base)];
    places_[to].letter = letter;
    moves_.push_back({to, step});
    const auto at = std::ranges::lower_bound(letters_, letter);
    if (at == letters_.end() || *at != letter) letters_.insert(at, letter);
  };
  // Breadth first, so a place is first met with its greatest reach.
  for (Place place = 0; place < places_.size(); ++place) {
    context.poll();
    first_moves_.push_back(moves_.size());
    const Entry from = places_[place];
    if (from.reach == 0) continue;
    if (from.position.offset < graph.length(from.position.node)) {
      add_move(from.position, kStays, from.reach - 1);
      continue;
    }
    const StepRange steps = graph.steps(from.position.node);
    for (StepId id = steps.first; id < steps.last; ++id)
      add_move({graph.step(id).to, graph.step(id).offset}, id, from.reach - 1);
  }
  first_moves_.push_back(moves_.size());
}

}  // namespace gramatrix::assembly
