#include "models/scan.hpp"

#include <algorithm>
#include <cmath>

namespace gramatrix::models {
namespace {

using kernels::ScanNode;

constexpr std::string_view kScanMemory = "the exhaustive scan of a model";

/// Odds above this may overflow in the nodes above them.
constexpr float kNearOverflow = 0x1p80F;

ScanNode::Kind scan_kind(grammar::NodeKind kind) {
  using enum ScanNode::Kind;
  // By `grammar::NodeKind`. A local derivation never visits the root.
  constexpr std::array kKinds = {End, Pair, Left, Right, Fork, LeftBranch, RightBranch, End};
  return kKinds[static_cast<std::size_t>(kind)];
}

/// The kernel saves a multiplication for each state that takes a letter: its weights are divided by
/// that of its first step to the child. A choice gets this back through its odds, and an insertion
/// through the weights that lead to it. An inserted letter gets the highest odds of any base.
void set_weights(const LocalModel& model, std::uint32_t n, ScanNode& node) {
  using grammar::ModelState;
  constexpr float kLeastWeight = 1e-8F;
  const grammar::NodeShape shape = shape_of(model.nodes()[n].kind);
  std::array<float, 2> insertion_factors{};
  for (std::uint32_t state = shape.states(); state-- > 0;) {
    std::array<float, 6>& to = node.to[state] = model.transitions(n, state);
    const auto [left, right] = shape.takes[state];
    const float unit = left || right ? std::max(to[ModelState::kChild], kLeastWeight) : 1;
    const float* odds = model.odds(n, state);
    if (state >= shape.choices) {
      insertion_factors[right] = unit * *std::max_element(odds, odds + kBases);
    } else if (left || right) {
      for (std::size_t x = 0; x < 16; ++x) {
        node.odds[state][x] = unit * odds[left && right ? x % kBases * kBases + x / kBases : x];
      }
    }
    to[ModelState::kInsertLeft] *= insertion_factors[0];
    to[ModelState::kInsertRight] *= insertion_factors[1];
    for (float& weight : to) weight /= unit;
    if (state == 0) node.end = model.end(n) / unit;
  }
}

}  // namespace

Scan::Scan(const Context& context)
    : context_(context),
      memory_(context, kScanMemory),
      choices_(context, kScanMemory),
      letters_(context, kScanMemory),
      best_(context, kScanMemory) {}

void Scan::lay_out_model(const LocalModel& model) {
  nodes_.assign(model.nodes().size(), {});
  kept_cells_ = 0;
  for (std::uint32_t n = 1; n < nodes_.size(); ++n) {
    const grammar::ModelNode& written = model.nodes()[n];
    const grammar::NodeShape shape = shape_of(written.kind);
    ScanNode& node = nodes_[n];
    node.kind = scan_kind(written.kind);
    if (node.kind == ScanNode::Kind::End) continue;
    // Its shortest text has inner spans that are shorter still.
    const std::uint32_t takes = shape.takes[0].left + shape.takes[0].right;
    node.shortest = std::max(written.shortest, takes) - takes;
    node.longest = written.longest;
    node.child_choices = shape_of(model.nodes()[written.child].kind).choices;
    node.begin = model.begin(n);
    set_weights(model, n, node);
    if (node.kind == ScanNode::Kind::Fork) {
      node.left = written.child;
      node.right = written.right_child;
      nodes_[node.left].steps_kept = model.nodes()[node.right].longest + kernels::kScanSteps;
    }
    node.kept = kept_cells_;
    kept_cells_ += node.kept_cells();
  }
  loop_powers_.assign(1, 1);
  while (loop_powers_.size() <= model.written().window) {
    loop_powers_.push_back(loop_powers_.back() * model.written().local_loop);
  }
}

// A span that runs from one text into the next only adds a false end.
std::vector<End> Scan::find_ends(const LocalModel& model, std::span<const Text> texts,
                                 double min_bits) {
  lay_out_model(model);
  line_.assign(1, 0);  // The step over this letter finds the empty spans before the first text.
  for (const Text& text : texts)
    line_.insert(line_.end(), text.letters.begin(), text.letters.end());
  const std::uint32_t window = model.written().window;
  std::vector<bool> is_end(line_.size());
  const auto least = static_cast<float>(std::exp2(min_bits - 0.01));
  scan_line(window, std::min(least, kNearOverflow), is_end);

  std::vector<End> ends;
  std::size_t at = 1;
  for (std::uint32_t t = 0; t < texts.size(); ++t) {
    // The spans that end before these positions may hold a letter other than N, and one that is
    // no base. Those that hold only N score nothing.
    std::uint32_t base_reach = 0, other_reach = 0;
    for (std::uint32_t letter = 0; letter < texts[t].size(); ++letter, ++at) {
      if (line_[at] < kLetters - 1) base_reach = letter + window;
      if (line_[at] >= kBases) other_reach = letter + window;
      if (letter < other_reach ? letter < base_reach : is_end[at]) ends.push_back({t, letter + 1});
    }
  }
  return ends;
}

/// Each stripe but the first starts a window early, so as to see the spans that reach back.
void Scan::scan_line(std::uint32_t window, float least, std::vector<bool>& is_end) {
  const std::size_t lanes = kernels::model_scan_lanes();
  const std::size_t length = line_.size();
  const std::size_t advance = (length - std::min<std::size_t>(length, window)) / lanes + 1;
  constexpr std::size_t kGroup = kernels::kScanSteps;
  const std::size_t steps = (std::min(advance + window, length) + kGroup - 1) / kGroup * kGroup;
  std::int32_t* letters = letters_.make_room((window + steps + 1) * lanes);
  std::fill_n(letters, (window + steps + 1) * lanes, 0);
  letters += window * lanes;
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    for (std::size_t step = 0; step < steps && lane * advance + step < length; ++step) {
      letters[step * lanes + lane] = line_[lane * advance + step] % kBases;
    }
  }
  const std::size_t choice_cells = 4 * (std::size_t{window} + 1);
  const kernels::ModelScan scan{nodes_, loop_powers_.data(), memory_.make_room(kept_cells_ * lanes),
                                choices_.make_room(kGroup * choice_cells * lanes), choice_cells};
  std::fill_n(scan.memory, kept_cells_ * lanes, 0.0F);
  float* best = best_.make_room(steps * lanes);
  constexpr std::size_t kStepsPerPoll = 4 * kGroup;
  for (std::size_t step = 0; step < steps; step += kStepsPerPoll) {
    context_.poll();
    kernels::scan_model(scan, letters, step, std::min(step + kStepsPerPoll, steps), best);
  }
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    std::size_t trusted_from = 0;
    for (std::size_t step = 0; step < steps && lane * advance + step < length; ++step) {
      const float odds = best[step * lanes + lane];
      if (!(odds < kNearOverflow)) trusted_from = step + window;
      const bool is_own = lane == 0 || step >= window;
      if (is_own && (odds >= least || step < trusted_from)) is_end[lane * advance + step] = true;
    }
  }
}

}  // namespace gramatrix::models
