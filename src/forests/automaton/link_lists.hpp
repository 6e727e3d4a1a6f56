#pragma once

#include <algorithm>
#include <span>

#include "forests/general/machine.hpp"
#include "support/hash.hpp"

namespace gramatrix::forests {

/// A place to go on from: a slot of the machine, and the frame that says where its box returns.
/// Within a frame, `callee` is the box whose end leads there.
struct Link {
  BoxId callee;
  Slot slot;
  std::uint32_t frame;

  auto operator<=>(const Link&) const = default;
};

/// Numbers distinct lists of links from 0, in the order in which they come.
class LinkLists {
 public:
  explicit LinkLists(const Context& context)
      : links_(context, kWhat), ends_(context, kWhat, 1, 0), slots_(context, kWhat, 256, {}) {}

  std::uint32_t size() const { return ends_.size() - 1; }
  std::uint64_t bytes() const {
    return links_.size() * sizeof(Link) + size() * sizeof(ends_[0]) + slots_.size() * sizeof(Entry);
  }

  /// Valid until the next addition.
  std::span<const Link> operator[](std::uint32_t number) const {
    return {links_.data() + ends_[number], links_.data() + ends_[number + 1]};
  }

  std::uint32_t number_of(std::span<const Link> list) {
    std::uint64_t mixed = 0;
    for (const Link link : list) {
      mixed = hash_mix(mixed + link.callee, std::uint64_t{link.slot} << 32 | link.frame);
    }
    const auto hash = static_cast<std::uint32_t>(mixed);
    std::uint32_t at = hash & (slots_.size() - 1);
    for (; slots_[at].number != kNone; at = (at + 1) & (slots_.size() - 1)) {
      const Entry entry = slots_[at];
      if (entry.hash == hash && std::ranges::equal((*this)[entry.number], list))
        return entry.number;
    }
    slots_[at] = {hash, size()};
    for (const Link link : list) links_.push_back(link);
    ends_.push_back(links_.size());
    if (size() > slots_.size() / 2) grow();
    return size() - 1;
  }

 private:
  static constexpr std::string_view kWhat = "the states of the automaton";

  struct Entry {
    std::uint32_t hash = 0;
    std::uint32_t number = kNone;
  };

  void grow() {
    std::vector<Entry> entries;
    entries.reserve(size());
    for (const Entry entry : slots_) {
      if (entry.number != kNone) entries.push_back(entry);
    }
    slots_.assign(2 * std::size_t{slots_.size()}, {});
    for (const Entry entry : entries) {
      std::uint32_t at = entry.hash & (slots_.size() - 1);
      while (slots_[at].number != kNone) at = (at + 1) & (slots_.size() - 1);
      slots_[at] = entry;
    }
  }

  CountedVector<Link> links_;
  CountedVector<std::uint32_t> ends_;
  CountedVector<Entry> slots_;
};

}  // namespace gramatrix::forests
