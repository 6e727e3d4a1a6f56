#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <deque>
#include <limits>
#include <utility>
#include <vector>

#include "support/assert.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix {

/// A priority queue for Dijkstra's algorithm: no item's `rank`, a double, is below zero or below
/// that of the last one popped. Among equals the oldest goes first. It stands beside `Heap` because
/// it moves an item a few times in all, in order through memory, and equal ranks not at all.
///
/// The bits of such doubles ascend as they do. An item lies in the bucket for the highest digit in
/// which it differs from the current rank, and its own value of that digit. When the current rank
/// runs out, the first bucket holds the next one, and is spread over lower digits.
template <typename Item>
class RadixHeap {
 public:
  RadixHeap(const Context& context, std::string_view what)
      : context_(context), what_(what), current_(take_list()) {}

  bool empty() const { return size_ == 0; }

  /// Inlined, an item's fields are written once, and not first to the stack, where reading them
  /// back whole would wait for every earlier store.
  [[gnu::always_inline]] void push(Item item) {
    ++size_;
    list_for(item.rank).push_back(item);
  }

  /// Infinite if it is empty.
  double least_rank() const {
    if (taken_ < current_->size()) return std::bit_cast<double>(key_);
    if (empty()) return std::numeric_limits<double>::infinity();
    const int digit = first_digit();
    return std::bit_cast<double>(buckets_[digit][std::countr_zero(filled_[digit])].least);
  }

  /// The item so many places after the next one, if it has the same rank. It is for prefetching.
  const Item* ahead(std::uint32_t places) const {
    return taken_ + places < current_->size() ? &(*current_)[taken_ + places] : nullptr;
  }

  Item pop() {
    return pop([](const Item&) { return true; });
  }

  /// Where ranks differ, this calls `prepare(item)` for items that are among the next few hundred.
  /// That may prefetch for the item, or return false to drop it.
  template <typename Prepare>
  Item pop(Prepare prepare) {
    GRAMATRIX_ASSERT(!empty());
    if (taken_ == current_->size()) advance(prepare);
    --size_;
    return (*current_)[taken_++];
  }

 private:
  using List = CountedVector<Item>;
  static constexpr int kDigitBits = 6;
  static constexpr int kDigits = 11;

  struct Bucket {
    List* items = nullptr;
    std::uint64_t least = ~std::uint64_t{0};
    std::uint64_t most = 0;
  };

  [[gnu::noinline]] List* take_list() {
    if (spare_.empty()) return &lists_.emplace_back(context_, what_);
    List* const list = spare_.back();
    spare_.pop_back();
    return list;
  }

  List& list_for(double rank) {
    const auto key = std::bit_cast<std::uint64_t>(rank);
    GRAMATRIX_ASSERT(rank >= 0 && key >= key_);
    if (key == key_) return *current_;
    const int digit = (63 - std::countl_zero(key ^ key_)) / kDigitBits;
    const std::uint64_t value = key >> digit * kDigitBits & 63;
    Bucket& bucket = buckets_[digit][value];
    if (bucket.items == nullptr) {
      bucket.items = take_list();
      filled_[digit] |= std::uint64_t{1} << value;
    }
    bucket.least = std::min(bucket.least, key);
    bucket.most = std::max(bucket.most, key);
    return *bucket.items;
  }

  int first_digit() const {
    int digit = 0;
    while (filled_[digit] == 0) ++digit;
    return digit;
  }

  template <typename Prepare>
  void advance(Prepare& prepare) {
    constexpr std::uint32_t kFewItems = 256;
    const int digit = first_digit();
    const Bucket bucket = std::exchange(buckets_[digit][std::countr_zero(filled_[digit])], {});
    filled_[digit] &= filled_[digit] - 1;
    key_ = bucket.least;
    current_->clear();
    taken_ = 0;
    if (bucket.least == bucket.most) return spare_.push_back(std::exchange(current_, bucket.items));
    const bool is_near = bucket.items->size() <= kFewItems;
    for (const Item& item : *bucket.items) {
      // Those of the least rank stay, since `least_rank` has promised one.
      if (is_near && !prepare(item) && std::bit_cast<std::uint64_t>(item.rank) != key_) {
        --size_;
      } else {
        list_for(item.rank).push_back(item);
      }
    }
    bucket.items->clear();
    spare_.push_back(bucket.items);
  }

  const Context& context_;
  std::string_view what_;
  std::deque<List> lists_;
  std::vector<List*> spare_;  ///< Empty, with their memory.
  List* current_;             ///< The items whose rank has the bits `key_`.
  std::uint32_t taken_ = 0;   ///< From `current_`.
  std::uint64_t key_ = 0;
  std::uint64_t size_ = 0;
  std::array<std::uint64_t, kDigits> filled_ = {};  ///< A bit for each bucket that has items.
  std::array<std::array<Bucket, 64>, kDigits> buckets_;
};

}  // namespace gramatrix
