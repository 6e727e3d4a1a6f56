#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

namespace gramatrix::forests {

/// A set of lookahead letters. Sets that meet must have one size.
class LetterBits {
 public:
  explicit LetterBits(std::size_t size = 0) : words_((size + 63) / 64) {}

  static LetterBits all(std::size_t size) {
    LetterBits bits(size);
    for (std::size_t letter = 0; letter < size; ++letter) bits.insert(letter);
    return bits;
  }

  bool contains(std::size_t letter) const { return (words_[letter / 64] >> letter % 64 & 1) != 0; }
  bool empty() const {
    return std::ranges::all_of(words_, [](std::uint64_t word) { return word == 0; });
  }
  void insert(std::size_t letter) { words_[letter / 64] |= std::uint64_t{1} << letter % 64; }

  /// Returns whether the set grew.
  bool unite(const LetterBits& other) {
    std::uint64_t added = 0;
    for (std::size_t i = 0; i < words_.size(); ++i) {
      added |= other.words_[i] & ~words_[i];
      words_[i] |= other.words_[i];
    }
    return added != 0;
  }

  std::vector<std::uint32_t> members() const {
    std::vector<std::uint32_t> letters;
    for (std::size_t i = 0; i < words_.size(); ++i) {
      for (std::uint64_t rest = words_[i]; rest != 0; rest &= rest - 1) {
        letters.push_back(static_cast<std::uint32_t>(i * 64 + std::countr_zero(rest)));
      }
    }
    return letters;
  }

  auto operator<=>(const LetterBits&) const = default;

 private:
  std::vector<std::uint64_t> words_;
};

}  // namespace gramatrix::forests
