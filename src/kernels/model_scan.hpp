#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

/// The Inside algorithm of a covariance model over every span of a text, with each lane in another
/// stripe of it. A step takes one more letter, and finds the odds of the spans that end there, by
/// length. A cell is a float for each lane.
namespace gramatrix::kernels {

/// The steps that a node takes before the next node does, and the starts that a fork works on at
/// once. A fork then reads its left branch, which is too large for the nearest cache, once for all.
inline constexpr std::ptrdiff_t kScanSteps = 4;
inline constexpr std::ptrdiff_t kForkBlock = 4;

struct ScanNode {
  enum class Kind : std::uint8_t { Pair, Left, Right, Fork, LeftBranch, RightBranch, End };

  Kind kind = Kind::End;
  std::uint32_t child_choices = 0;
  std::uint32_t shortest = 0;  ///< The lengths that are tried, both inclusive.
  std::uint32_t longest = 0;
  float begin = 0;  ///< The weights of a local begin and a local end at the first state.
  float end = 0;
  /// By state: to the left insertion, the right insertion and each choice of the child. For a state
  /// that takes a letter, that to the first choice must be 1.
  std::array<std::array<float, 6>, 6> to{};
  /// For the choices, by base or by 4 * right + left. An inserted letter has the odds 1.
  std::array<std::array<float, 16>, 3> odds{};

  std::size_t kept = 0;    ///< Where its cells are in the memory: `kept_cells` of them.
  std::uint32_t left = 0;  ///< Of a fork: its branches.
  std::uint32_t right = 0;
  std::uint32_t steps_kept = 0;  ///< Of a left branch: the right one's longest, and kScanSteps.

  std::size_t lengths() const { return longest - shortest + 1; }
  std::size_t kept_cells() const {
    if (kind == Kind::LeftBranch) return steps_kept * (lengths() + kForkBlock) + kForkBlock;
    if (kind == Kind::RightBranch) return kScanSteps * (lengths() + kScanSteps) + kScanSteps;
    return lengths() * (kind == Kind::Pair ? 3 : kind == Kind::Right ? 2 : 0);
  }
};

struct ModelScan {
  std::span<const ScanNode> nodes;     ///< The child of a node other than a fork is the next one.
  const float* loop_powers = nullptr;  ///< The odds of a local end's letters, by their number.
  float* memory = nullptr;             ///< Zero before the first step.
  float* choices = nullptr;            ///< `choice_cells` for each of kScanSteps.
  std::size_t choice_cells = 0;        ///< Four for each length.
};

std::size_t model_scan_lanes();

/// Takes the steps [first, last), which are multiples of kScanSteps. Step j reads the bases (0 to
/// 3) in row j of `letters`, and the longest span's worth of rows before it, even before row 0, and
/// the row after it. Row j of `best` becomes the highest odds of a local derivation that ends with
/// that base. Once odds have overflowed, those of the spans around them mean nothing.
void scan_model(const ModelScan& scan, const std::int32_t* letters, std::size_t first,
                std::size_t last, float* best);

}  // namespace gramatrix::kernels
