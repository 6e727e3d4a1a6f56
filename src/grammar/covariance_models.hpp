#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

/// Covariance models (Eddy and Durbin, 1994): stochastic grammars of a fixed shape. A model is a
/// tree of nodes that follows a consensus structure, and each node is a few states, or rules.
///
/// The consensus has the columns 1 to n. Gap g lies between the columns g and g + 1.
/// Bases are numbered A, C, G, U.
namespace gramatrix::grammar {

enum class NodeKind : std::uint8_t { Root, Pair, Left, Right, Fork, LeftBranch, RightBranch, End };

/// The states of a node. A derivation that passes through it visits exactly one of its choices, and
/// then its insertions any number of times, left before right.
struct NodeShape {
  /// The letters that a state takes from each end of its span.
  struct Takes {
    std::uint8_t left = 0;
    std::uint8_t right = 0;
  };
  std::uint32_t choices = 1;  ///< The first is the consensus; the others delete columns.
  bool inserts_left = false;
  bool inserts_right = false;
  std::array<Takes, 6> takes{};  ///< For the choices, then the insertions.

  constexpr std::uint32_t states() const { return choices + inserts_left + inserts_right; }
};

constexpr NodeShape shape_of(NodeKind kind) {
  constexpr NodeShape::Takes kNeither{0, 0}, kLeft{1, 0}, kRight{0, 1}, kBoth{1, 1};
  switch (kind) {
    case NodeKind::Root:
      return {1, true, true, {kNeither, kLeft, kRight}};
    case NodeKind::Pair:
      return {4, true, true, {kBoth, kLeft, kRight, kNeither, kLeft, kRight}};
    case NodeKind::Left:
      return {2, true, false, {kLeft, kNeither, kLeft}};
    case NodeKind::Right:
      return {2, false, true, {kRight, kNeither, kRight}};
    case NodeKind::RightBranch:
      return {1, true, false, {kNeither, kLeft}};
    default:
      return {};
  }
}

struct ModelState {
  /// Places in `to`.
  static constexpr std::uint32_t kInsertLeft = 0, kInsertRight = 1, kChild = 2;

  /// The chances of going to the node's own insertions, and to each choice of its child.
  std::array<float, 6> to{};
  /// Against the background, by base or by 4 * left + right.
  std::array<float, 16> odds{};
};

struct ModelNode {
  NodeKind kind = NodeKind::End;
  std::uint32_t first_state = 0;
  std::uint32_t child = 0;        ///< Later than the node. Of a fork, its left branch.
  std::uint32_t right_child = 0;  ///< Of a fork.
  /// The node and those below it hold the columns between these gaps.
  std::uint32_t left_gap = 0;
  std::uint32_t right_gap = 0;
  /// All but a ten-millionth of the texts that the node derives have lengths in this range.
  std::uint32_t shortest = 0;
  std::uint32_t longest = 0;
};

/// A profile hidden Markov model of the same columns, which knows nothing of their pairs.
struct Profile {
  /// Column k, and the steps from it across gap k. Column 0 has no odds.
  struct Column {
    std::array<float, 4> odds{};
    float match_match = 0, match_insert = 0, match_delete = 0;
    float insert_match = 0, insert_insert = 0;
    float delete_match = 0, delete_delete = 0;
  };
  /// Where the scores of random text lie: the chance of x bits is about exp(-slope * (x - place)).
  struct Tail {
    float place = 0;
    float slope = 0;
  };

  std::vector<Column> columns;
  Tail ungapped;  ///< For the best ungapped alignment.
  Tail forward;   ///< For the sum over local alignments.
};

struct CovarianceModel {
  std::string name;
  std::string accession;  ///< May be empty, like the next.
  std::string description;
  std::uint32_t columns = 0;
  std::uint32_t window = 0;  ///< The longest text that it expects.

  std::vector<ModelNode> nodes;  ///< The root first.
  std::vector<ModelState> states;
  std::array<float, 4> background{};

  /// A local derivation starts below the top with the chance `local_begin`. With the chance
  /// `local_end` it leaves a subtree out, and takes any letters at `local_loop` each instead.
  float local_begin = 0;
  float local_end = 0;
  float local_loop = 0;
  float bias_prior = 0;  ///< The prior odds that a text only has an unusual composition.

  std::optional<float> gathering;  ///< The curators' threshold, in bits.
  /// Random text has `hits_per_letter * exp(-slope * (x - place))` hits of x bits or more.
  struct Calibration {
    double slope = 0;
    double place = 0;
    double hits_per_letter = 0;

    double evalue(double bits, double letters) const {
      return letters * hits_per_letter * std::exp(-slope * std::max(bits - place, 0.0));
    }
    double bits_for(double evalue, double letters) const {
      return place + std::max(std::log(letters * hits_per_letter / evalue), 0.0) / slope;
    }
  } calibration;

  Profile profile;
};

struct CovarianceModels {
  std::vector<CovarianceModel> models;
};

}  // namespace gramatrix::grammar
