#include "grammar/descriptor.hpp"

#include <algorithm>

namespace gramatrix::grammar {

std::uint32_t Descriptor::Helix::mispairs_in(std::uint32_t length) const {
  constexpr double kTolerance = 1e-6;
  if (pair_fraction == 1) return std::min(mispairs, length);
  return static_cast<std::uint32_t>((1 - pair_fraction + kTolerance) * length);
}

const Descriptor::Element& Descriptor::listed(std::size_t index) const {
  if (before && index-- == 0) return *before;
  return index < elements.size() ? elements[index] : *after;
}

std::optional<std::size_t> Descriptor::find(std::string_view type, std::string_view tag) const {
  for (std::size_t index = 0; index < listed_count() && !tag.empty(); ++index) {
    if (listed(index).tag == tag && (type == "se" || listed(index).type == type)) return index;
  }
  return std::nullopt;
}

std::optional<std::size_t> Descriptor::find(std::string_view type, std::int64_t number) const {
  const auto index = static_cast<std::size_t>(number - 1);
  if (index >= listed_count() || (type != "se" && listed(index).type != type)) return std::nullopt;
  return index;
}

const Descriptor* descriptor_of(const Rules& rules) {
  const auto* held = std::get_if<std::shared_ptr<const Descriptor>>(&rules.refinement);
  return held == nullptr ? nullptr : held->get();
}

}  // namespace gramatrix::grammar
