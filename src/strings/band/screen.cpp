#include "strings/band/screen.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/stripes.hpp"
#include "strings/band/interpreter.hpp"
#include "strings/band/unroller.hpp"

namespace gramatrix::strings::band {
namespace {

/// A test that passes more often than this is left out.
constexpr double kWeakTest = 0.5;

/// Of the exact program's work, which its few gathered letters take in any batch.
constexpr double kLeastShare = 0.05;

/// Builds screens for growing lengths. They share one circuit, and so their exact signals.
class ScreenBuilder {
 public:
  ScreenBuilder(const grammar::SpanForm& form, Target target)
      : form_(form), target_(target), unroller_(form, target, builder_) {}

  /// Returns the share of positions that the screen is expected to pass in random text.
  double build(ExactParts parts, const Context& context) {
    parts_ = parts;
    unroller_.advance_to(parts.max_length, context);
    // A node of a cycle reads some that come later. Nothing is known of those.
    starts_.assign(form_.nodes.size(), kAlways);
    const std::vector<bool> is_wanted = wanted_nodes();
    for (std::uint32_t id = 0; id < form_.nodes.size(); ++id) {
      if (is_wanted[id]) starts_[id] = is_exact(id) ? exact_starts(id) : possible_starts(id);
    }
    for (const std::uint32_t root : form_.roots) builder_.add_term({starts_[root]});
    const Signal any = builder_.close_sum();
    builder_.set_outputs(any == kNever ? std::vector<Output>{} : std::vector{Output{any, 1, 0}});
    return density_of(any);
  }

  /// Of the screen last built.
  Program program() const {
    return compile(builder_.circuit(), density_, form_.usual_letters,
                   stride_for(target_.max_length));
  }

 private:
  std::uint32_t longest(std::uint32_t id) const {
    return std::min(form_.nodes[id].max_length, target_.max_length);
  }
  bool is_exact(std::uint32_t id) const {
    return longest(id) <= parts_.max_length &&
           (!parts_.only_rigid || longest(id) <= form_.nodes[id].min_length);
  }

  std::vector<bool> wanted_nodes() const {
    std::vector<bool> is_wanted(form_.nodes.size());
    for (const std::uint32_t root : form_.roots) is_wanted[root] = true;
    for (auto id = static_cast<std::uint32_t>(is_wanted.size()); id-- > 0;) {
      if (!is_wanted[id] || is_exact(id)) continue;
      for (const std::uint32_t operand : form_.nodes[id].operands) is_wanted[operand] = true;
    }
    return is_wanted;
  }

  double density_of(Signal signal) {
    density_ = densities(builder_.circuit(), form_.usual_letters, std::move(density_));
    return density_[signal.gate];
  }

  Signal unless_weak(Signal test) { return density_of(test) > kWeakTest ? kAlways : test; }

  /// Where a span of an exact node starts, and `next` holds at its end.
  Signal exact_starts(std::uint32_t id, Signal next = kAlways) {
    for (const std::uint32_t length : unroller_.lengths(id)) {
      builder_.add_term({unroller_.at(id, length), shifted(next, length)});
    }
    return builder_.close_sum();
  }

  Signal possible_starts(std::uint32_t id) {
    using Kind = grammar::SpanNode::Kind;
    const grammar::SpanNode& node = form_.nodes[id];
    if (node.kind == Kind::Concat) return concat_starts(node.operands[0], node.operands[1]);
    if (node.kind == Kind::Wrap) return shifted(starts_[node.operands[0]], 1);
    if (node.kind == Kind::Or) {
      for (const std::uint32_t operand : node.operands) builder_.add_term({starts_[operand]});
    } else if (node.kind == Kind::And) {
      std::vector<Signal> tests;
      tests.reserve(node.operands.size());
      for (const std::uint32_t operand : node.operands)
        tests.push_back(unless_weak(starts_[operand]));
      builder_.add_term(tests);
    } else {
      return kAlways;
    }
    return builder_.close_sum();
  }

  Signal concat_starts(std::uint32_t left, std::uint32_t right) {
    const Signal second = unless_weak(starts_[right]);
    if (is_exact(left) && mean_density(left) <= kWeakTest) return exact_starts(left, second);
    const grammar::SpanNode& first = form_.nodes[left];
    const auto lengths = static_cast<std::uint32_t>(first.length_count(target_.max_length));
    const bool is_weak = 1 - std::pow(1 - density_of(second), lengths) > kWeakTest;
    const Signal later = is_weak ? kAlways : spread(second, lengths, first.stride);
    builder_.add_term({unless_weak(starts_[left]), shifted(later, first.min_length)});
    return builder_.close_sum();
  }

  double mean_density(std::uint32_t id) {
    double sum = 0;
    for (const std::uint32_t length : unroller_.lengths(id)) {
      sum += density_of(unroller_.at(id, length));
    }
    return sum / std::max(static_cast<double>(unroller_.lengths(id).size()), 1.0);
  }

  /// The OR of `count` shifts of `signal`, `step` apart. Each gate takes in four times as many.
  Signal spread(Signal signal, std::uint32_t count, std::uint32_t step) {
    for (std::uint32_t covered = 1; covered < count;) {
      const std::uint32_t goal = std::min(4 * covered, count);
      for (std::uint32_t at = 0; at < goal; at += covered) {
        builder_.add_term({shifted(signal, std::min(at, goal - covered) * step)});
      }
      signal = builder_.close_sum();
      covered = goal;
    }
    return count == 0 ? kNever : signal;
  }

  const grammar::SpanForm& form_;
  Target target_;
  CircuitBuilder builder_;
  LengthUnroller unroller_;
  ExactParts parts_;
  std::vector<Signal> starts_;  ///< By node: set wherever a span of it starts.
  std::vector<double> density_;
};

/// What is left to do after `screen` in a block like `text`, in the units of `Program::loads`.
double work_after(const std::shared_ptr<const Program>& screen, const Program& exact,
                  std::uint32_t max_length, std::span<const Letter> text, const Context& context) {
  // The exact program skips less where all text is promising.
  constexpr double kLoadsPerCandidate = 0.4, kCrowding = 1.5;
  const std::size_t starts = text.size() - max_length;
  Block block{.stride = starts / kernels::kStripes, .starts = starts, .letters = text.size()};
  Interpreter interpreter(screen, context);
  interpreter.run(text, block);
  const double listing = kLoadsPerCandidate * static_cast<double>(count_matches(block));
  if (listing > exact.loads) return listing;
  double covered = 0;
  StartLister lister;
  for (std::uint32_t end = 0; const std::uint32_t start : lister.list(block)) {
    covered += start + max_length - std::max(end, start);
    end = start + max_length;
  }
  return listing + (kLeastShare + kCrowding * covered / static_cast<double>(starts)) * exact.loads;
}

/// The greatest lengths of nodes, no two of them close.
std::vector<std::uint32_t> lengths_to_try(const grammar::SpanForm& form, std::uint32_t max_length,
                                          bool only_rigid) {
  constexpr std::uint32_t kLongestExact = 128;
  std::vector<bool> is_longest(std::min(max_length, kLongestExact));
  for (const grammar::SpanNode& node : form.nodes) {
    if (only_rigid && node.min_length != node.max_length) continue;
    if (node.max_length < is_longest.size()) is_longest[node.max_length] = true;
  }
  std::vector<std::uint32_t> lengths;
  for (std::uint32_t length = 4; length < is_longest.size(); ++length) {
    if (is_longest[length] && (lengths.empty() || length > lengths.back() * 17 / 16)) {
      lengths.push_back(length);
    }
  }
  return lengths;
}

}  // namespace

Program compile_screen(const grammar::SpanForm& form, Target target, ExactParts parts,
                       const Context& context) {
  ScreenBuilder builder(form, target);
  builder.build(parts, context);
  return builder.program();
}

std::shared_ptr<const Program> choose_screen(const grammar::SpanForm& form, Target target,
                                             const Program& exact, const Workload& workload,
                                             const Context& context) {
  constexpr double kLeastLoads = 40, kWorthwhileShare = 0.75, kClearGain = 0.95;
  // The estimate takes the parts of a motif to be independent, which makes it far too high at
  // times.
  constexpr double kHopelessShare = 0.5;
  constexpr int kMostIdleTries = 3;
  if (exact.loads < kLeastLoads) return nullptr;
  const std::vector<Letter> text =
      workload.trial_text(kernels::kStripes * exact.stride + target.max_length, form.usual_letters);
  ScreenBuilder builder(form, target);
  std::shared_ptr<const Program> best;
  double least = kWorthwhileShare * exact.loads;
  for (const bool only_rigid : {true, false}) {
    int idle_tries = 0;
    for (const std::uint32_t length : lengths_to_try(form, target.max_length, only_rigid)) {
      if (builder.build({length, only_rigid}, context) > kHopelessShare) continue;
      const auto screen = std::make_shared<const Program>(builder.program());
      if (screen->loads + kLeastShare * exact.loads >= least) break;
      const double after = work_after(screen, exact, target.max_length, text, context);
      const double work = screen->loads + after;
      // While much is left to do, a longer part may still change all.
      if (work > kClearGain * least && after < least && ++idle_tries == kMostIdleTries) break;
      if (work >= least) continue;
      least = work;
      best = screen;
      if (after < 2 * kLeastShare * exact.loads) return best;
    }
  }
  return best;
}

}  // namespace gramatrix::strings::band
