// A step goes up the model's tree. `choices` holds the odds of the last node's choices by length,
// and each node rewrites it in place. All the states of a node read the same odds, so one pass over
// the lengths serves them all.
//
// A state's odds are its letters' odds times an inner sum over a shorter span. For a state that
// takes only a left letter, that span ends here too, and the sum waits in a register. For one that
// takes a right letter it ended a step ago, and the node has kept the sum since.

#include "kernels/model_scan.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/model_scan.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#include "kernels/cpu/dispatch.hpp"
#include "kernels/cpu/lookup-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {

class ScanStep {
 public:
  HWY_INLINE ScanStep(const ModelScan& scan, const std::int32_t* letters, std::size_t step)
      : scan_(scan), after_(letters + (step + 1) * kFloats), step_(step) {}

  Floats run() const {
    Floats best = Zero(d);
    for (std::size_t n = scan_.nodes.size(); n-- > 0;) {
      const ScanNode& node = scan_.nodes[n];
      Floats highest = Zero(d);
      if (node.kind == ScanNode::Kind::End) {
        StoreU(Set(d, 1), d, scan_.choices);
      } else if (node.kind == ScanNode::Kind::Fork) {
        highest = fork(node);
      } else {
        clear_beyond(scan_.nodes[n + 1], node);
        highest = node.child_choices == 4
                      ? pass<4>(node)
                      : (node.child_choices == 2 ? pass<2>(node) : pass<1>(node));
      }
      best = Max(best, Mul(highest, Set(d, node.begin)));
    }
    return best;
  }

 private:
  static constexpr FloatTag d{};
  static constexpr std::size_t kLength = 4 * kFloats;  ///< The floats of a length in `choices`.
  using Weights = std::array<float, 6>;

  template <std::size_t kChoices>
  struct Below {
    HWY_INLINE explicit Below(const float* cells) {
      for (std::size_t c = 0; c < kChoices; ++c) choices[c] = LoadU(d, cells + c * kFloats);
    }
    HWY_INLINE Floats sum(const Weights& to) const {
      Floats sum = Mul(choices[0], Set(d, to[2]));
      for (std::size_t c = 1; c < kChoices; ++c) sum = MulAdd(choices[c], Set(d, to[2 + c]), sum);
      return sum;
    }
    Floats choices[kChoices];
  };

  static HWY_INLINE Floats plus(Floats sum, Floats odds, float weight) {
    return MulAdd(odds, Set(d, weight), sum);
  }
  /// The first base of the span of that length.
  HWY_INLINE Indices first_base(std::size_t length) const {
    return LoadU(IndexTag(), after_ - std::max<std::size_t>(length, 1) * kFloats);
  }
  HWY_INLINE float* kept_by(const ScanNode& node) const {
    return scan_.memory + node.kept * kFloats;
  }

  /// Gives 0 to the lengths that `node` tries and its child did not.
  HWY_INLINE void clear_beyond(const ScanNode& child, const ScanNode& node) const {
    const auto clear = [&](std::size_t from, std::size_t to) HWY_ATTR {
      for (std::size_t at = from * kLength; at < to * kLength; at += kFloats) {
        StoreU(Zero(d), d, scan_.choices + at);
      }
    };
    clear(node.shortest, child.shortest);
    clear(child.longest + 1, node.longest + 1);
  }

  /// Returns the highest odds of the node's first state.
  template <std::size_t kChoices>
  HWY_INLINE Floats pass(const ScanNode& node) const {
    if (node.kind == ScanNode::Kind::Pair) return pair<kChoices>(node);
    if (node.kind == ScanNode::Kind::Left) return left<kChoices>(node);
    if (node.kind == ScanNode::Kind::Right) return right<kChoices>(node);
    if (node.kind == ScanNode::Kind::LeftBranch) left_branch<kChoices>(node);
    if (node.kind == ScanNode::Kind::RightBranch) right_branch<kChoices>(node);
    return Zero(d);
  }

  template <std::size_t kChoices>
  HWY_NOINLINE Floats pair(const ScanNode& node) const {
    enum { kBoth, kLeft, kRight, kNeither, kInsertLeft, kInsertRight };
    const auto to = node.to;
    const float end = node.end;
    const Indices last = first_base(1);
    const Floats right_odds = look_up<4>(node.odds[kRight].data(), last);
    const Floats insert_odds = look_up<4>(node.odds[kInsertRight].data(), last);
    Floats highest = Zero(d), left = highest, right = highest, both = highest, next_both = highest;
    Floats insert_left = highest, insert_right = highest;
    float* cells = scan_.choices + node.shortest * kLength;
    float* kept = kept_by(node);
    const float* powers = scan_.loop_powers;
    const std::size_t longest = node.longest;
    for (std::size_t n = node.shortest; n <= longest; ++n, cells += kLength, kept += 3 * kFloats) {
      const Below<kChoices> below(cells);
      const Indices first = first_base(n);
      const Floats il = Mul(insert_left, look_up<4>(node.odds[kInsertLeft].data(), first));
      const Floats ir = Mul(insert_right, insert_odds);
      const auto inner = [&](int state) HWY_ATTR {
        return plus(plus(below.sum(to[state]), ir, to[state][1]), il, to[state][0]);
      };
      const Indices bases = Add(hn::ShiftLeft<2>(first), last);
      const Floats paired = Mul(both, look_up<16>(node.odds[kBoth].data(), bases));
      highest = Max(highest, paired);
      StoreU(paired, d, cells);
      StoreU(Mul(left, look_up<4>(node.odds[kLeft].data(), first)), d, cells + kFloats);
      StoreU(Mul(right, right_odds), d, cells + 2 * kFloats);
      StoreU(inner(kNeither), d, cells + 3 * kFloats);
      left = inner(kLeft);
      insert_left = inner(kInsertLeft);
      both = next_both;
      next_both = LoadU(d, kept);
      right = LoadU(d, kept + kFloats);
      insert_right = LoadU(d, kept + 2 * kFloats);
      StoreU(plus(inner(kBoth), Set(d, powers[n]), end), d, kept);
      StoreU(inner(kRight), d, kept + kFloats);
      StoreU(plus(below.sum(to[kInsertRight]), ir, to[kInsertRight][1]), d, kept + 2 * kFloats);
    }
    return highest;
  }

  template <std::size_t kChoices>
  HWY_NOINLINE Floats left(const ScanNode& node) const {
    const Weights match_to = node.to[0], delete_to = node.to[1], insert_to = node.to[2];
    const auto match_odds = node.odds[0], insert_odds = node.odds[2];
    const float end = node.end;
    Floats highest = Zero(d), match = highest, insert = highest;
    float* cells = scan_.choices + node.shortest * kLength;
    const float* powers = scan_.loop_powers;
    const std::size_t longest = node.longest;
    for (std::size_t n = node.shortest; n <= longest; ++n, cells += kLength) {
      const Below<kChoices> below(cells);
      const Indices first = first_base(n);
      const Floats inserted_odds = look_up<4>(insert_odds.data(), first);
      const Floats il = Mul(insert, inserted_odds);
      const Floats matched = Mul(match, look_up<4>(match_odds.data(), first));
      highest = Max(highest, matched);
      StoreU(matched, d, cells);
      StoreU(plus(below.sum(delete_to), il, delete_to[0]), d, cells + kFloats);
      match = plus(plus(below.sum(match_to), Set(d, powers[n]), end), il, match_to[0]);
      // Not from `il`, so that one length waits for only one operation of the last.
      insert = MulAdd(insert, Mul(inserted_odds, Set(d, insert_to[0])), below.sum(insert_to));
    }
    return highest;
  }

  template <std::size_t kChoices>
  HWY_NOINLINE Floats right(const ScanNode& node) const {
    const Weights match_to = node.to[0], delete_to = node.to[1], insert_to = node.to[2];
    const float end = node.end;
    const Floats match_odds = look_up<4>(node.odds[0].data(), first_base(1));
    const Floats insert_odds = look_up<4>(node.odds[2].data(), first_base(1));
    Floats highest = Zero(d), match = highest, insert = highest;
    float* cells = scan_.choices + node.shortest * kLength;
    float* kept = kept_by(node);
    const float* powers = scan_.loop_powers;
    const std::size_t longest = node.longest;
    for (std::size_t n = node.shortest; n <= longest; ++n, cells += kLength, kept += 2 * kFloats) {
      const Below<kChoices> below(cells);
      const Floats ir = Mul(insert, insert_odds);
      const Floats matched = Mul(match, match_odds);
      highest = Max(highest, matched);
      StoreU(matched, d, cells);
      StoreU(plus(below.sum(delete_to), ir, delete_to[1]), d, cells + kFloats);
      match = LoadU(d, kept);
      insert = LoadU(d, kept + kFloats);
      StoreU(plus(plus(below.sum(match_to), Set(d, powers[n]), end), ir, match_to[1]), d, kept);
      StoreU(plus(below.sum(insert_to), ir, insert_to[1]), d, kept + kFloats);
    }
    return highest;
  }

  /// A left branch keeps its odds by start, in a ring, and then by length.
  HWY_INLINE std::size_t ring_place(const ScanNode& branch, std::size_t length) const {
    return (step_ + branch.starts - length) % branch.starts;
  }

  template <std::size_t kChoices>
  HWY_NOINLINE void left_branch(const ScanNode& node) const {
    std::size_t place = ring_place(node, node.shortest);
    for (std::size_t n = node.shortest; n <= node.longest; ++n) {
      const Floats sum = Below<kChoices>(scan_.choices + n * kLength).sum(node.to[0]);
      StoreU(plus(sum, Set(d, scan_.loop_powers[n]), node.end), d,
             kept_by(node) + (place * node.lengths() + n - node.shortest) * kFloats);
      place = (place == 0 ? node.starts : place) - 1;
    }
  }

  template <std::size_t kChoices>
  HWY_NOINLINE void right_branch(const ScanNode& node) const {
    Floats insert = Zero(d);
    for (std::size_t n = node.shortest; n <= node.longest; ++n) {
      const Below<kChoices> below(scan_.choices + n * kLength);
      const Floats il = Mul(insert, look_up<4>(node.odds[1].data(), first_base(n)));
      const Floats sum = plus(below.sum(node.to[0]), Set(d, scan_.loop_powers[n]), node.end);
      StoreU(plus(sum, il, node.to[0][0]), d, kept_by(node) + (n - node.shortest) * kFloats);
      insert = plus(below.sum(node.to[1]), il, node.to[1][0]);
    }
  }

  HWY_NOINLINE Floats fork(const ScanNode& node) const {
    const ScanNode& left = scan_.nodes[node.left];
    const ScanNode& right = scan_.nodes[node.right];
    Floats highest = Zero(d);
    std::size_t place = ring_place(left, node.shortest);
    for (std::ptrdiff_t n = node.shortest; n <= node.longest; ++n) {
      // The left branch takes `from` to `to` letters.
      const std::ptrdiff_t from = std::max<std::ptrdiff_t>(left.shortest, n - right.longest);
      const std::ptrdiff_t to = std::min<std::ptrdiff_t>(left.longest, n - right.shortest);
      Floats sum = Zero(d);
      if (from <= to) {
        sum = convolve(kept_by(left) + (place * left.lengths() + from - left.shortest) * kFloats,
                       kept_by(right) + (n - to - right.shortest) * kFloats, to - from + 1);
      }
      StoreU(sum, d, scan_.choices + n * kLength);
      highest = Max(highest, sum);
      place = (place == 0 ? left.starts : place) - 1;
    }
    return highest;
  }

  /// The sum of a[k] * b[count - 1 - k].
  static HWY_INLINE Floats convolve(const float* a, const float* b, std::size_t count) {
    const auto term = [&](std::size_t k, Floats sum) HWY_ATTR {
      return MulAdd(LoadU(d, a + k * kFloats), LoadU(d, b + (count - 1 - k) * kFloats), sum);
    };
    Floats sums[4] = {Zero(d), Zero(d), Zero(d), Zero(d)};
    std::size_t k = 0;
    for (; k + 4 <= count; k += 4) {
      for (std::size_t s = 0; s < 4; ++s) sums[s] = term(k + s, sums[s]);
    }
    for (; k < count; ++k) sums[0] = term(k, sums[0]);
    return Add(Add(sums[0], sums[1]), Add(sums[2], sums[3]));
  }

  const ModelScan& scan_;
  const std::int32_t* const after_;  ///< The row after the step's bases.
  const std::size_t step_;
};

std::size_t model_scan_lanes() { return kFloats; }

void scan_model(const ModelScan& scan, const std::int32_t* letters, std::size_t first,
                std::size_t last, float* best) {
  for (std::size_t step = first; step < last; ++step) {
    StoreU(ScanStep(scan, letters, step).run(), FloatTag(), best + step * kFloats);
  }
}

}  // namespace gramatrix::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gramatrix::kernels {

std::size_t model_scan_lanes() { return GRAMATRIX_DISPATCH(model_scan_lanes)(); }

void scan_model(const ModelScan& scan, const std::int32_t* letters, std::size_t first,
                std::size_t last, float* best) {
  GRAMATRIX_DISPATCH(scan_model)(scan, letters, first, last, best);
}

}  // namespace gramatrix::kernels
#endif
