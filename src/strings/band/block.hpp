#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "strings/engine.hpp"

namespace gramatrix::strings::band {

/// What a program found in one block of a window, as striped vectors (kernels/stripes.hpp).
struct Block {
  struct Row {
    const std::uint8_t* bytes;
    std::uint32_t length;
    std::uint32_t root;
  };

  std::size_t offset = 0;  ///< Of the block in its window.
  std::size_t stride = 0;
  std::size_t starts = 0;   ///< Bits from here on mean nothing.
  std::size_t letters = 0;  ///< From the block to the window's end. A longer span is no match.
  std::vector<Row> rows;    ///< By length, then root. Empty ones may be left out.
};

std::uint64_t count_matches(const Block& block);

/// Lists the set bits of a block that has at most one row, such as a screen gives.
class StartLister {
 public:
  /// Their positions in the window, ascending. They last until the next call.
  std::span<const std::uint32_t> list(const Block& block);

 private:
  std::vector<std::uint32_t> indices_, starts_;
};

/// Turns blocks into sorted batches of matches, in bounded memory however many there are.
class MatchLister {
 public:
  void list(const Block& block, const MatchSink& sink) { list(block, 0, block.starts, sink); }

 private:
  void list(const Block& block, std::size_t from, std::size_t to, const MatchSink& sink);
  bool gather(const Block& block, std::size_t from, std::size_t to);
  void sort(std::size_t first_start, std::size_t starts);

  std::vector<Match> matches_, sorted_;
  std::vector<std::uint32_t> indices_;
};

}  // namespace gramatrix::strings::band
