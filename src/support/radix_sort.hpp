#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace gramatrix {

/// Sorts by `key(item)`, which is below `bound`. Takes as much memory again as `items`.
template <typename Item, typename Key>
void radix_sort(std::span<Item> items, std::uint64_t bound, Key key) {
  constexpr std::size_t kFewItems = 128;
  constexpr int kWidestDigit = 11;  // Its counters stay in the first-level cache.
  if (std::ranges::is_sorted(items, {}, key)) return;
  if (items.size() <= kFewItems) {
    std::ranges::sort(items, {}, key);
    return;
  }
  const int bits = static_cast<int>(std::bit_width(bound));
  const int passes = (bits + kWidestDigit - 1) / kWidestDigit;
  const int width = (bits + passes - 1) / passes;
  std::vector<Item> spare(items.size());
  std::vector<std::size_t> next(std::size_t{1} << width);
  std::span<Item> from = items, to = spare;
  for (int shift = 0; shift < bits; shift += width) {
    const auto digit = [&, mask = next.size() - 1](Item item) { return key(item) >> shift & mask; };
    std::ranges::fill(next, 0);
    for (const Item item : from) ++next[digit(item)];
    std::exclusive_scan(next.begin(), next.end(), next.begin(), std::size_t{0});
    for (const Item item : from) to[next[digit(item)]++] = item;
    std::swap(from, to);
  }
  if (from.data() != items.data()) std::ranges::copy(from, items.begin());
}

}  // namespace gramatrix
