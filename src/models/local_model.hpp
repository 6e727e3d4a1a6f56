#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "grammar/covariance_models.hpp"
#include "models/text.hpp"

namespace gramatrix::models {

/// A model set up for local search (Klein and Eddy, 2003): a derivation may begin at the first
/// state of an inner node, and may end there. In a text that is cut short it may also begin part of
/// the way through the consensus (Kolbe and Eddy, 2009).
class LocalModel {
 public:
  /// `model` must outlive this.
  explicit LocalModel(const grammar::CovarianceModel& model);

  const grammar::CovarianceModel& written() const { return model_; }
  const std::vector<grammar::ModelNode>& nodes() const { return model_.nodes; }
  /// The file's profile, with the model's own insertions wherever those run longer.
  const grammar::Profile& profile() const { return profile_; }
  std::uint32_t columns() const { return model_.columns; }
  /// No hit has more letters.
  std::uint32_t longest_hit() const { return longest_hit_; }

  /// `state` counts from the node's first.
  const float* odds(std::uint32_t node, std::uint32_t state) const {
    return model_.states[model_.nodes[node].first_state + state].odds.data();
  }
  /// As `ModelState::to`, less the share of a local end.
  std::array<float, 6> transitions(std::uint32_t node, std::uint32_t state) const;

  float begin(std::uint32_t node) const { return begins_[node]; }
  float end(std::uint32_t node) const { return ends_[node]; }

  /// The chance that a fragment with this cut has its derivation begin at the state.
  float cut_begin(Cut cut, std::uint32_t node, std::uint32_t state) const {
    return cut_begins_[model_.nodes[node].first_state + state][static_cast<int>(cut) - 1];
  }

 private:
  void share_begins_and_ends();
  std::vector<float> expected_visits() const;
  void share_cut_begins(const std::vector<float>& visits);
  void lengthen_insertions(const std::vector<float>& visits);

  const grammar::CovarianceModel& model_;
  grammar::Profile profile_;
  std::uint32_t longest_hit_;
  std::vector<float> begins_;
  std::vector<float> ends_;
  std::vector<std::array<float, 3>> cut_begins_;
};

}  // namespace gramatrix::models
