// The part of `Product` that multiplies a set of columns, sharing the work through hubs.
//
// Many calls get the same columns from their callees. The product of a set of columns with a state
// does not depend on the caller, so from its second use on it is made once, in a node of its own (a
// hub) that each caller includes. A hub's key is an interned row, which the table keeps alive.
#include <algorithm>
#include <bit>
#include <utility>

#include "graphs/matrix/product.hpp"
#include "support/hash.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::uint64_t kHubBytes = 64;

constexpr std::size_t kMostFingerprints = 1 << 20;

/// Up to so many columns, a hub costs more than it saves. Renaming one is cheaper than linking it.
constexpr int kFewLinks = 3;
constexpr int kFewEnds = 24;
constexpr int kEndsInOnePart = 512;

bool has_at_most(int most, std::span<const Word> columns) {
  int count = 0;
  for (const Word word : columns) {
    for (std::uint64_t rest = word.bits; rest != 0; rest &= rest - 1) {
      if (++count > most) return false;
    }
  }
  return true;
}

}  // namespace

std::size_t Product::HubHash::operator()(const std::pair<const Row*, StateId>& key) const {
  return hash_mix(reinterpret_cast<std::uintptr_t>(key.first), std::uint64_t{key.second} << 40);
}

/// May be wrong either way, which only costs time.
bool Product::seen_before(StateId next, std::span<const Word> columns) {
  if (++fingerprints_taken_ > fingerprints_.size() && fingerprints_.size() < kMostFingerprints) {
    const std::size_t size = fingerprints_.size();  // Each old entry may belong in either half.
    fingerprints_.resize(2 * size);
    std::copy_n(fingerprints_.begin(), size, fingerprints_.begin() + size);
  }
  const std::uint64_t hash = hash_mix(hash_of(columns), next);
  // The low bits of the hash pick the place, and the high bits are what is kept there.
  const auto fingerprint = static_cast<std::uint32_t>(hash >> 32);
  return std::exchange(fingerprints_[hash & (fingerprints_.size() - 1)], fingerprint) ==
         fingerprint;
}

void Product::multiply(Node user, StateId next, std::span<const Word> columns) {
  const Program::State& state = program_.state(next);
  if (has_at_most(state.only_ends() ? kFewEnds : kFewLinks, columns) ||
      !seen_before(next, columns)) {
    return multiply_parts(user, next, columns);
  }
  Row* key = store_.intern(columns);
  const auto [entry, added] = hubs_.try_emplace({key, next});
  if (added) entry->second = new_node(next);
  const Node hub = entry->second;
  link(next, user, hub);
  if (!added) return store_.release(key);
  if (hubs_.size() * kHubBytes > hub_memory_.bytes())
    hub_memory_.resize(2 * hubs_.size() * kHubBytes);
  multiply_parts(hub, next, columns);
  feed_ways_out();
  if (!state.is_top) network_.release(hub);
}

/// Rows that differ in a few columns still share most of their aligned parts, so each part may have
/// a hub of its own: the method of Four Russians, with tables filled on demand. A part is an eighth
/// of the whole, so the recursion is at most ten deep.
void Product::multiply_parts(Node user, StateId next, std::span<const Word> columns) {
  const Program::State& state = program_.state(next);
  if (state.only_ends() && (state.is_top || has_at_most(kEndsInOnePart, columns))) {
    return end_at(user, next, columns);
  }
  const Word first = columns.front();
  const int first_byte = std::countr_zero(first.bits) / 8;
  const bool one_byte = first.bits >> 8 * first_byte <= 0xFF;
  if (has_at_most(kFewLinks, columns) || (columns.size() == 1 && one_byte)) {
    for (const Word word : columns) {
      word.each_column([&](Column c) { link(next, user, node_at(next, program_.vertex_of(c))); });
    }
  } else if (columns.size() == 1) {
    for (std::uint64_t mask = 0xFF; mask != 0; mask <<= 8) {
      const Word part{first.index, first.bits & mask};
      if (part.bits != 0) multiply(user, next, {&part, 1});
    }
  } else {
    // Word indices are read as octal numbers, and split at the highest digit in which they differ.
    const int shift =
        (static_cast<int>(std::bit_width(first.index ^ columns.back().index)) - 1) / 3 * 3;
    for (std::size_t begin = 0, end = 0; begin < columns.size(); begin = end) {
      while (end < columns.size() && columns[end].index >> shift == columns[begin].index >> shift)
        ++end;
      multiply(user, next, columns.subspan(begin, end - begin));
    }
  }
}

/// Where the box ends right after the call, the product is a renaming of columns.
void Product::end_at(Node user, StateId id, std::span<const Word> columns) {
  const Program::State& state = program_.state(id);
  if (state.is_top) {
    top_.end_sets.push_back({user, store_.intern(columns)});
    return;
  }
  if (user != ending_) feed_ways_out();
  ending_ = user;
  for (const Word word : columns) {  // In a sparse row, each word is a cache miss.
    program_.prefetch(program_.vertex_of(64 * word.index + std::countr_zero(word.bits)));
  }
  for (const Word word : columns) {
    word.each_column([&](Column column) {
      program_.each_way_out(state.box, program_.vertex_of(column),
                            [&](Column way_out) { ways_out_.add(Word::of(way_out)); });
    });
  }
}

void Product::feed_ways_out() {
  if (ways_out_.empty()) return;
  for (const Word word : ways_out_.take()) network_.feed(ending_, word);
}

}  // namespace gramatrix::graphs
