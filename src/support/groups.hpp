#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "gramatrix/error.hpp"
#include "support/context.hpp"

namespace gramatrix {

/// Items sorted into numbered groups, in compressed sparse row form.
template <typename Item>
class Groups {
 public:
  /// `each(put)` calls `put(group, item)` for every item. It runs twice, to count and to fill.
  template <typename Each>
  Groups(std::uint32_t count, const Context& context, Each each)
      : memory_(context, "an index of the graph", 4 * (std::uint64_t{count} + 2)),
        starts_(std::size_t{count} + 2) {
    std::uint64_t total = 0;
    each([&](std::uint32_t group, const Item&) {
      ++starts_[group + 2];
      ++total;
    });
    if (total >> 32 != 0) throw LimitError("the query needs a table of over 2^32 entries");
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the items may be pointers.
    memory_.resize(memory_.bytes() + total * sizeof(Item));
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    items_.resize(total);
    each([&](std::uint32_t group, const Item& item) { items_[starts_[group + 1]++] = item; });
    starts_.pop_back();
  }

  std::uint32_t size() const { return static_cast<std::uint32_t>(starts_.size() - 1); }
  std::span<const Item> operator[](std::uint32_t group) const {
    return {items_.data() + starts_[group], starts_[group + 1] - starts_[group]};
  }

  const std::vector<std::uint32_t>& starts() const { return starts_; }
  const std::vector<Item>& items() const { return items_; }

 private:
  Reservation memory_;
  std::vector<std::uint32_t> starts_;
  std::vector<Item> items_;
};

}  // namespace gramatrix
