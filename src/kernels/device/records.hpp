#pragma once

#include <array>
#include <cstdint>

/// What the host and kernels.cl agree on. The fields are explained there.
namespace gramatrix::kernels::device {

enum class Kernel {
  ClearTiles,
  MultiplySquares,
  FinishTiles,
  RunBand,
  MultiplyRelations,
  MergeRelations
};

inline constexpr std::array kKernelNames = {"clear_tiles", "multiply_squares",   "finish_tiles",
                                            "run_band",    "multiply_relations", "merge_relations"};

inline constexpr std::uint32_t kSide = 64;
inline constexpr std::uint32_t kStripes = 32;

/// `kind` is a `grammar::SpanNode::Kind`.
struct Node {
  std::uint32_t kind, min_length, max_length;
  std::uint32_t first, count;
  std::uint32_t diagonals, first_tile;
};

/// `kind` is a `strings::band::Gate::Kind`.
struct Gate {
  std::uint32_t kind, slot, reach;
  std::uint32_t first, last;
};

struct Signal {
  std::uint32_t slot, shift, ends_term;
};

}  // namespace gramatrix::kernels::device
