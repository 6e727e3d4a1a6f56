#pragma once

#include <cstdint>
#include <vector>

#include "kernels/odds.hpp"
#include "models/cells.hpp"
#include "models/local_model.hpp"

namespace gramatrix::models {

/// For each gap of a consensus, the positions of a text that a derivation may put there.
using Bands = std::vector<kernels::Extent>;

/// Aligns a model's profile with a text, to learn where a derivation is worth looking for (Brown,
/// 2000). The profile is set up as the model is: it prefers to run from end to end, and may skip
/// the columns of a subtree. One thread's scratch memory; call the members in their order.
class BandFinder {
 public:
  explicit BandFinder(const Context& context);

  /// The alignments that end around the likeliest end.
  struct Locus {
    std::uint32_t end = 0;
    float bits = 0;        ///< Of them all together.
    float other_bits = 0;  ///< Of the alignments that end elsewhere.
  };

  /// The Forward algorithm. The model and the text must last until the bands have been taken.
  /// Odds are against a background with the given frequencies of bases.
  Locus find_locus(const LocalModel& model, Text text, const Frequencies& background = kEven);

  /// The Backward algorithm, for the alignments of the locus.
  void weigh_positions();

  /// For each gap, the positions that are at least `share` times as likely as its likeliest.
  const Bands& bands(float share);

 private:
  /// A local end, which takes any letters in place of the columns between two gaps.
  struct Skip {
    std::uint32_t from;
    std::uint32_t to;
    float chance;
  };

  /// The rows of a column hold odds by position, in units of 2^power.
  struct Column {
    int forward_power = 0;
    int backward_power = 0;
    float likeliest = 0;            ///< After `weigh_positions`: its highest weight.
    std::uint32_t skipped_row = 0;  ///< If some skip goes to the gap after it.
  };

  void lay_out(Text text);
  void list_skips();
  float* row(std::size_t index) const { return rows_ + index * stride_; }
  float* matches(std::uint32_t column) const;
  float* deletions(std::uint32_t column) const { return matches(column) + stride_; }
  kernels::WeightedSum sum_into(float* out, const float* factors = nullptr) const;
  void look_up(std::uint32_t column, std::size_t offset);
  float forward_column(std::uint32_t k, float largest);
  void add_skips_to(std::uint32_t k, std::size_t& next_skip);
  Locus choose_locus();
  float backward_column(std::uint32_t k, float largest, std::size_t& next_skip);
  void weigh_column(std::uint32_t k);

  Cells<float> memory_;
  std::vector<std::int32_t> letters_;  ///< By position: the letter before it.
  const LocalModel* model_ = nullptr;
  Text text_;
  Frequencies background_ = kEven;
  std::size_t width_ = 0;
  std::size_t stride_ = 0;
  float* rows_ = nullptr;
  std::vector<Column> columns_;
  std::vector<Skip> skips_by_end_;
  std::vector<Skip> skips_by_start_;
  Bands bands_;
};

}  // namespace gramatrix::models
