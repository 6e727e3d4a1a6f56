#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "models/band_finder.hpp"
#include "models/cells.hpp"
#include "models/local_model.hpp"

namespace gramatrix::models {

/// The odds that a state derives the letters [start, end): a row for each start in the band of its
/// left gap, and a column for each end in that of its right gap, and a few more to fill a vector.
struct Deck {
  kernels::Extent starts;
  std::uint32_t first_end = 0;
  std::uint32_t width = 0;
  float* cells = nullptr;

  std::size_t rows() const { return starts.to - starts.from; }
  std::size_t size() const { return rows() * width; }
  bool holds(std::uint32_t start, std::uint32_t end) const {
    return start - starts.from < rows() && end - first_end < width;
  }
  /// The span need not be one that it holds.
  float* at(std::ptrdiff_t start, std::ptrdiff_t end) const {
    return cells + ((start - starts.from) * width + (end - first_end));
  }
};

/// The Inside algorithm within bands, for derivations that no end of the text cuts short. One
/// thread's scratch memory.
class Inside {
 public:
  explicit Inside(const Context& context);

  /// The cells of all the decks together.
  static std::uint64_t cells_for(const LocalModel& model, const Bands& bands);

  /// The arguments must last while the odds are used.
  void start(const LocalModel& model, Text text, const Bands& bands);

  /// Fills the decks of a node. Its children must have theirs.
  void fill(std::uint32_t node);
  /// Lets later nodes have the memory of this one's children.
  void release_children(std::uint32_t node);

  Deck deck(std::uint32_t node, std::uint32_t state) const;
  /// The decks of a node are in units of 2^power.
  int power(std::uint32_t node) const { return blocks_[node].power; }
  /// The highest cell of the node's first state.
  float highest(std::uint32_t node) const { return blocks_[node].highest; }

  /// 0 outside the bands.
  long double odds(std::uint32_t node, std::uint32_t state, std::uint32_t start,
                   std::uint32_t end) const {
    const Block& block = blocks_[node];
    const bool chosen = state < block.choice_count;
    const Deck& first = chosen ? block.choices : block.insertions;
    if (!first.holds(start, end)) return 0;
    return block.unit *
           first.at(start, end)[(chosen ? state : state - block.choice_count) * first.size()];
  }

 private:
  /// The decks of a node. Those of its insertions have the bands of its child.
  struct Block {
    Deck choices;  ///< The first of them, like the next.
    Deck insertions;
    std::uint32_t choice_count = 0;
    int power = 0;
    long double unit = 1;
    float highest = 0;
    float highest_choice = 0;
    Cells<float>* memory = nullptr;
  };

  void allocate(std::uint32_t node);
  void fill_end(Block& block) const;
  void fill_fork(std::uint32_t node);
  float fill_state(std::uint32_t node, std::uint32_t state);
  void add_terms(std::uint32_t node, std::uint32_t state, std::uint32_t start, std::ptrdiff_t end,
                 kernels::WeightedSum& sum) const;
  void set_factors(std::uint32_t node, std::uint32_t state, const Deck& out, kernels::Extent ends,
                   kernels::WeightedSum& sum);

  const Context& context_;
  std::deque<Cells<float>> memories_;
  std::vector<Cells<float>*> unused_;
  const LocalModel* model_ = nullptr;
  Text text_;
  const Bands* bands_ = nullptr;
  Letter letter_kinds_ = kBases;  ///< `kLetters` if the text has any that is no base.
  std::vector<Block> blocks_;
  std::vector<float> loop_powers_;  ///< The middle one is for no letters; those before it are 0.
  Cells<float> column_factors_;
  std::array<float, kLetters> row_factors_{};
};

}  // namespace gramatrix::models
