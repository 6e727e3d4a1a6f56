#pragma once

#include <cstdint>
#include <utility>

#include "support/counted_vector.hpp"
#include "support/hash.hpp"

namespace gramatrix {

struct Triple {
  std::uint32_t a;
  std::uint32_t b;
  std::uint32_t c;

  bool operator==(const Triple&) const = default;
};

/// Numbers distinct triples from 0, in the order in which they come. Unlike a library's hash
/// table it clears in time proportional to its size, not its capacity: a parser clears it after
/// every letter, and one crowded position must not slow all the later ones.
class TripleIndex {
 public:
  TripleIndex(const Context& context, std::string_view what)
      : keys_(context, what), slots_(context, what, 64, kNone) {}

  /// The number of `key`, and whether it is new.
  std::pair<std::uint32_t, bool> insert(Triple key) {
    const std::uint32_t slot = slot_of(key);
    if (slots_[slot] != kNone) return {slots_[slot], false};
    const std::uint32_t number = slots_[slot] = keys_.push_back(key);
    if (keys_.size() > slots_.size() / 2) grow();
    return {number, true};
  }

  /// The number of `key`, or kNone.
  std::uint32_t find(Triple key) const { return slots_[slot_of(key)]; }

  Triple operator[](std::uint32_t number) const { return keys_[number]; }
  std::uint32_t size() const { return keys_.size(); }

  void clear() {
    // Newest first, so that no key loses a slot that its probe had to pass.
    while (!keys_.empty()) {
      slots_[slot_of(keys_.back())] = kNone;
      keys_.pop_back();
    }
  }

 private:
  std::uint32_t slot_of(Triple key) const {
    const std::uint32_t mask = slots_.size() - 1;
    std::uint32_t slot = hash_mix(hash_mix(std::uint64_t{key.a} << 32, key.b), key.c) & mask;
    while (slots_[slot] != kNone && keys_[slots_[slot]] != key) slot = (slot + 1) & mask;
    return slot;
  }

  [[gnu::noinline]] void grow() {
    slots_.assign(std::size_t{slots_.size()} * 2, kNone);
    for (std::uint32_t number = 0; number < keys_.size(); ++number) {
      slots_[slot_of(keys_[number])] = number;
    }
  }

  CountedVector<Triple> keys_;
  CountedVector<std::uint32_t> slots_;
};

}  // namespace gramatrix
