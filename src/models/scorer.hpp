#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "models/band_finder.hpp"
#include "models/derivations.hpp"
#include "models/inside.hpp"

namespace gramatrix::models {

/// The letters [start, end) of a text, and their score.
struct ScoredSpan {
  std::uint32_t start = 0;
  std::uint32_t end = 0;
  float bits = 0;  ///< After `bias` is taken off.
  float bias = 0;
  Cut cut = Cut::None;
};

/// The exact score. That of a span is its local Inside odds from the best place to begin, less a
/// correction for its composition: the odds of a second null model that has the span's own
/// frequencies of bases (Infernal's "null3"). One thread's scratch memory.
class Scorer {
 public:
  explicit Scorer(const Context& context) : context_(context), inside_(context) {}

  /// Bands that leave nothing out.
  static Bands whole_bands(const LocalModel& model, Text text);

  /// The span of the highest score, if that is `min_bits` or more.
  std::optional<ScoredSpan> best_span(const LocalModel& model, Text text, const Bands& bands,
                                      double min_bits);

  /// How the best span lies on the model. It needs `Inside::cells_for` the bands.
  Alignment align(const LocalModel& model, Text text, const Bands& bands);

 private:
  void run(const LocalModel& model, Text text, const Bands& bands, double min_bits, bool keep);
  void count_bases();
  float bias_of(std::uint32_t start, std::uint32_t end) const;
  void offer(const Item& item, Cut cut, double bits);
  bool runs_past(Cut cut, const Item& item) const;
  void offer_deck(std::uint32_t node, std::uint32_t state, Cut cut, float chance);
  void offer_fragments(std::uint32_t node, std::uint32_t state, Cut cut);

  const Context& context_;
  Inside inside_;
  Derivations derivations_{inside_};
  const LocalModel* model_ = nullptr;
  Text text_;
  std::vector<std::array<std::uint32_t, kBases>> twelfths_;  ///< Of each base, before a position.
  double bar_ = 0;                                           ///< What a span must reach.
  std::optional<ScoredSpan> best_;
  Item best_item_;
};

}  // namespace gramatrix::models
