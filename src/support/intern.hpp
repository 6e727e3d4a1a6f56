#pragma once

#include <cstdint>
#include <map>
#include <vector>

namespace gramatrix {

/// The place of `item` in `items`, where it is added if it is new. `ids` is their index.
template <typename Item>
std::uint32_t intern(const Item& item, std::map<Item, std::uint32_t>& ids,
                     std::vector<Item>& items) {
  const auto [entry, added] = ids.try_emplace(item, static_cast<std::uint32_t>(items.size()));
  if (added) items.push_back(item);
  return entry->second;
}

}  // namespace gramatrix
