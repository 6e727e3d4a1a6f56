#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "models/inside.hpp"

namespace gramatrix::models {

/// That a state derives the letters [start, end), or what a cut leaves of its text. With a cut at
/// the start, `start` is 0; with one at the end, `end` is the text's. Only a fork has both.
struct Item {
  Cut cut = Cut::None;
  std::uint32_t node = 0;
  std::uint32_t state = 0;
  std::uint32_t start = 0;
  std::uint32_t end = 0;
};

/// How a text lies on the consensus.
struct Alignment {
  std::uint32_t first_column = 0;
  std::uint32_t last_column = 0;
  std::string structure;               ///< Dot-bracket: the model's pairs whose bases do pair.
  std::vector<std::uint32_t> columns;  ///< For each letter: its column, or the one before it.
};

/// Extends the odds of `Inside` to derivations that are cut short, and follows one down.
/// One thread's scratch memory.
class Derivations {
 public:
  explicit Derivations(const Inside& inside) : inside_(inside) {}

  /// After `Inside::start`, with the same arguments.
  void start(const LocalModel& model, Text text, const Bands& bands);

  /// The cuts that the text has and the bands allow.
  Cut cut() const { return cut_; }

  /// After `Inside::fill` for the node, and before its children are released.
  void fill(std::uint32_t node);

  long double odds(const Item& item) const;

  /// The node whose gaps are those of the state.
  const grammar::ModelNode& spanning(std::uint32_t node, std::uint32_t state) const;
  /// The bands of a state's starts and of its ends.
  kernels::Extent starts_of(std::uint32_t node, std::uint32_t state) const;
  kernels::Extent ends_of(std::uint32_t node, std::uint32_t state) const;

  /// Takes the likeliest step from each item. No deck may have been released.
  Alignment trace(const Item& top) const;

 private:
  /// One way to derive an item: the odds, and the items that it needs.
  struct Way {
    long double odds = 0;
    std::uint32_t count = 0;
    std::array<Item, 2> parts{};
  };

  /// The odds of a state with one cut, by the position of its other end.
  struct Row {
    std::size_t first = 0;  ///< In `odds_`.
    kernels::Extent positions;
  };

  void fill_row(Cut cut, std::uint32_t node, std::uint32_t state);
  long double sum_of_ways(const Item& item) const;
  long double letter_odds(const Item& item) const;
  template <typename Take>
  void list_ways(const Item& item, const Take& take) const;
  template <typename Take>
  void list_splits(const Item& item, const Take& take) const;
  void note_letters(const Item& item, Alignment& alignment) const;

  const Inside& inside_;
  const LocalModel* model_ = nullptr;
  Text text_;
  const Bands* bands_ = nullptr;
  Cut cut_ = Cut::None;
  std::uint32_t last_start_gap_ = 0;  ///< The last gap that may lie at the text's start.
  std::uint32_t first_end_gap_ = 0;
  std::vector<std::array<Row, 2>> rows_;  ///< By state, and cut at the start or at the end.
  std::vector<long double> odds_;
  std::vector<long double> loop_powers_;
};

}  // namespace gramatrix::models
