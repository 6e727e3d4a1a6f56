#include "motifs/order.hpp"

#include <algorithm>
#include <ranges>

namespace gramatrix::motifs {
namespace {

/// The helix of which `element` is the first strand; null if there is none.
const Descriptor::Helix* helix_from(const Descriptor& descriptor, std::uint32_t element) {
  const std::optional<std::uint32_t> index = descriptor.elements[element].helix;
  return index && descriptor.helices[*index].strands[0] == element ? &descriptor.helices[*index]
                                                                   : nullptr;
}

}  // namespace

std::vector<std::uint32_t> frame_from(const Descriptor& descriptor, std::uint32_t first) {
  const std::optional<std::uint32_t> own = descriptor.elements[first].helix;
  if (!own) return {first};
  std::vector<std::uint32_t> frame = descriptor.helices[*own].strands;
  for (std::size_t size = 0; size != frame.size();) {
    size = frame.size();
    for (const Descriptor::Helix& helix : descriptor.helices) {
      const auto next = std::ranges::lower_bound(frame, helix.strands.front());
      if (next == frame.begin() || next == frame.end() || *next == helix.strands.front()) continue;
      if (*next > helix.strands.back()) continue;
      frame.insert(frame.end(), helix.strands.begin(), helix.strands.end());
      std::ranges::sort(frame);
    }
  }
  return frame;
}

PlacementOrder PlacementOrder::of_rnamotif(const Descriptor& descriptor) {
  PlacementOrder order;
  order.add_stretch(descriptor, 0, static_cast<std::uint32_t>(descriptor.elements.size()),
                    &PlacementOrder::add_rnamotif_keys);
  return order;
}

PlacementOrder PlacementOrder::of_preference(const Descriptor& descriptor) {
  PlacementOrder order;
  order.add_stretch(descriptor, 0, static_cast<std::uint32_t>(descriptor.elements.size()),
                    &PlacementOrder::add_preference_keys);
  return order;
}

void PlacementOrder::add_stretch(const Descriptor& descriptor, std::uint32_t first,
                                 std::uint32_t end, AddKeys add_keys) {
  while (first < end) {
    const Frame frame = frame_from(descriptor, first);
    (this->*add_keys)(descriptor, frame);
    for (std::size_t i = 1; i < frame.size(); ++i) {
      add_stretch(descriptor, frame[i - 1] + 1, frame[i], add_keys);
    }
    first = frame.back() + 1;
  }
}

/// It moves 5' strands up and 3' strands down, and tries the shortest helix first.
void PlacementOrder::add_rnamotif_keys(const Descriptor& descriptor, const Frame& frame) {
  const auto earliest = [&](std::uint32_t boundary) { keys_.push_back({0, boundary}); };
  const auto latest = [&](std::uint32_t boundary) { keys_.push_back({boundary, 0}); };
  latest(frame.back() + 1);
  for (const std::uint32_t element : frame) {
    const Descriptor::Helix* helix = helix_from(descriptor, element);
    if (helix == nullptr) continue;
    earliest(element);
    latest(helix->strands.back() + 1);
    earliest(element + 1);
    if (helix->strands.size() == 4) earliest(helix->strands[1]);
    if (helix->strands.size() > 2) latest(helix->strands[helix->strands.size() - 2]);
  }
}

void PlacementOrder::add_preference_keys(const Descriptor& descriptor, const Frame& frame) {
  keys_.push_back({0, frame.back() + 1});
  for (std::size_t i = frame.size(); i-- > 0;) {
    const std::uint32_t element = frame[i];
    if (helix_from(descriptor, element) != nullptr) keys_.push_back({element + 1, element});
  }
  for (std::size_t i = 1; i < frame.size(); ++i) keys_.push_back({frame[i], frame[i - 1] + 1});
}

}  // namespace gramatrix::motifs
