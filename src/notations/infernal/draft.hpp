#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/covariance_models.hpp"

namespace gramatrix::notations::infernal {

/// Far above the largest model of Rfam, which has some 3,400 columns.
inline constexpr std::uint32_t kMostColumns = 100'000;
inline constexpr std::uint32_t kMostStates = 8 * kMostColumns;
inline constexpr std::uint32_t kLongestWindow = 1'000'000;

/// In the order of their numbers in the binary form.
inline constexpr std::array<std::string_view, 9> kStateNames = {"D",  "MP", "ML", "MR", "IL",
                                                                "IR", "S",  "E",  "B"};
inline constexpr std::array<std::string_view, 8> kNodeNames = {"BIF",  "MATP", "MATL", "MATR",
                                                               "BEGL", "BEGR", "ROOT", "END"};

/// A state as either form lists it.
struct ListedState {
  std::uint32_t type = 0;       ///< In `kStateNames`.
  std::uint32_t node_type = 0;  ///< In `kNodeNames`.
  bool opens_node = false;
  std::int64_t first_child = 0;
  std::int64_t children = 0;  ///< Of a fork: the state of its right branch instead.
  std::int64_t shortest = 0;
  std::int64_t longest = 0;
  std::array<float, 6> transitions{};  ///< Probabilities, like the next.
  std::array<float, 16> emissions{};
  std::uint64_t place = 0;  ///< Its line, or its model's offset, for messages.
};

/// A model that has been read but not checked. `model` lacks its nodes and states.
struct Draft {
  grammar::CovarianceModel model;
  std::vector<ListedState> states;
  bool calibrated = false;
  std::uint64_t place = 0;
};

/// What is wrong with a draft. The reader of each form adds the file and the model's name.
struct Flaw {
  std::uint64_t place = 0;
  std::string cause;
};

/// Checks everything that the engines rely on, or throws a Flaw.
grammar::CovarianceModel assemble(const Draft& draft);

}  // namespace gramatrix::notations::infernal
