// A step goes up the model's tree. `choices` holds the odds of the last node's choices by length,
// and each node rewrites it in place. All the states of a node read the same odds, so one pass over
// the lengths serves them all.
//
// A state's odds are its letters' odds times an inner sum over a shorter span. For a state that
// takes only a left letter, that span ends here too, and the sum waits in a register. For one that
// takes a right letter it ended a step ago, and the node has kept the sum since.

#include "kernels/model_scan.hpp"

#include <algorithm>

#include <hwy/highway.h>

#include "kernels/cpu/dispatch.hpp"
#include "kernels/cpu/lookup-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {

class ScanStep {
 public:
  HWY_INLINE ScanStep(const ModelScan& scan, const std::int32_t* letters, std::size_t step)
      : scan_(scan),
        choices_(scan.choices + step % kScanSteps * scan.choice_cells * kFloats),
        after_(letters + (step + 1) * kFloats),
        step_(step) {}

  /// Returns the highest odds of the node's first state. A fork must have had `fork`.
  HWY_INLINE Floats run(const ScanNode& node) const {
    if (node.kind == ScanNode::Kind::End) {
      StoreU(Set(d, 1), d, choices_);
      return Zero(d);
    }
    if (node.kind == ScanNode::Kind::Fork) return highest_first_choice(node);
    clear_beyond((&node)[1], node);
    return node.child_choices == 4 ? pass<4>(node)
                                   : (node.child_choices == 2 ? pass<2>(node) : pass<1>(node));
  }

  /// For this step and the rest of its group. Where the right branch takes k letters here, the left
  /// one ended k steps ago; j steps on, the same left branch goes with k + j letters.
  HWY_NOINLINE void fork(const ScanNode& node) const {
    const ScanNode& left = scan_.nodes[node.left];
    const ScanNode& right = scan_.nodes[node.right];
    constexpr std::ptrdiff_t kAhead = kScanSteps - 1, kCell = kFloats;
    const std::ptrdiff_t next_step = right_row(right, 1) - right_row(right, 0) + kCell;
    for (std::ptrdiff_t n = node.shortest - kAhead; n <= node.longest; n += kForkBlock) {
      Floats sums[kScanSteps * kForkBlock];
      HWY_UNROLL(16)
      for (Floats& sum : sums) sum = Zero(d);
      std::ptrdiff_t k = std::max(right.shortest - kAhead, n - left.longest);
      const std::ptrdiff_t most =
          std::min<std::ptrdiff_t>(right.longest, n + kForkBlock - 1 - left.shortest);
      for (std::size_t place = (step_ + left.steps_kept - k) % left.steps_kept; k <= most; ++k) {
        const float* after = right_row(right, 0) + (k - right.shortest) * kCell;
        const float* before = ring_row(left, place) + (n - k - left.shortest) * kCell;
        HWY_UNROLL(16)
        for (std::ptrdiff_t i = 0; i < kScanSteps * kForkBlock; ++i) {
          sums[i] = MulAdd(LoadU(d, before + i % kForkBlock * kCell),
                           LoadU(d, after + i / kForkBlock * next_step), sums[i]);
        }
        place = (place == 0 ? left.steps_kept : place) - 1;
      }
      HWY_UNROLL(16)
      for (std::ptrdiff_t i = 0; i < kScanSteps * kForkBlock; ++i) {
        const std::ptrdiff_t step = i / kForkBlock, length = n + i % kForkBlock + step;
        if (length < node.shortest || length > node.longest) continue;
        StoreU(sums[i], d, choices_ + step * scan_.choice_cells * kFloats + length * kLength);
      }
    }
  }

 private:
  static constexpr FloatTag d{};
  static constexpr std::size_t kLength = 4 * kFloats;  ///< The floats of a length in `choices`.
  using Weights = std::array<float, 6>;

  template <std::size_t kChoices>
  struct Below {
    HWY_INLINE explicit Below(const float* cells)
        : first(LoadU(d, cells)),
          second(kChoices > 1 ? LoadU(d, cells + kFloats) : first),
          third(kChoices > 2 ? LoadU(d, cells + 2 * kFloats) : first),
          fourth(kChoices > 2 ? LoadU(d, cells + 3 * kFloats) : first) {}

    HWY_INLINE Floats sum(const Weights& to) const {
      return add_others(Mul(first, Set(d, to[2])), to);
    }
    /// For a state that takes a letter, whose weight for the first choice is 1.
    HWY_INLINE Floats unit_sum(const Weights& to) const { return add_others(first, to); }
    HWY_INLINE Floats add_others(Floats sum, const Weights& to) const {
      if constexpr (kChoices > 1) sum = plus(sum, second, to[3]);
      if constexpr (kChoices > 2) sum = plus(plus(sum, third, to[4]), fourth, to[5]);
      return sum;
    }

    // Not an array, which GCC would copy through memory.
    Floats first, second, third, fourth;
  };

  static HWY_INLINE Floats plus(Floats sum, Floats odds, float weight) {
    return MulAdd(odds, Set(d, weight), sum);
  }
  /// The first base of the span of that length. For an empty span it does not matter.
  HWY_INLINE Indices first_base(std::size_t length) const {
    return LoadU(IndexTag(), after_ - length * kFloats);
  }
  HWY_INLINE float* kept_by(const ScanNode& node) const {
    return scan_.memory + node.kept * kFloats;
  }

  /// Gives 0 to the lengths that `node` tries and its child did not.
  HWY_INLINE void clear_beyond(const ScanNode& child, const ScanNode& node) const {
    const auto clear = [&](std::size_t from, std::size_t to) HWY_ATTR {
      for (std::size_t at = from * kLength; at < to * kLength; at += kFloats) {
        StoreU(Zero(d), d, choices_ + at);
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
    const auto both_odds = node.odds[kBoth], left_odds = node.odds[kLeft];
    const float end = node.end;
    const std::int32_t* after = after_;
    const Indices last = hn::ShiftLeft<2>(first_base(1));
    const Floats right_odds = look_up<4>(node.odds[kRight].data(), first_base(1));
    Floats highest = Zero(d), left = highest, right = highest, both = highest, next_both = highest;
    Floats insert_left = highest, insert_right = highest;
    float* cells = choices_ + node.shortest * kLength;
    float* kept = kept_by(node);
    const float* powers = scan_.loop_powers;
    const std::size_t longest = node.longest;
    for (std::size_t n = node.shortest; n <= longest; ++n, cells += kLength, kept += 3 * kFloats) {
      const Below<kChoices> below(cells);
      const Indices first = LoadU(IndexTag(), after - n * kFloats);
      const auto with_insertions = [&](Floats sum, int state) HWY_ATTR {
        return plus(plus(sum, insert_right, to[state][1]), insert_left, to[state][0]);
      };
      const auto inner = [&](int state)
                             HWY_ATTR { return with_insertions(below.unit_sum(to[state]), state); };
      const Floats paired = Mul(both, look_up<16>(both_odds.data(), Add(first, last)));
      highest = Max(highest, paired);
      StoreU(paired, d, cells);
      StoreU(Mul(left, look_up<4>(left_odds.data(), first)), d, cells + kFloats);
      StoreU(Mul(right, right_odds), d, cells + 2 * kFloats);
      StoreU(with_insertions(below.sum(to[kNeither]), kNeither), d, cells + 3 * kFloats);
      left = inner(kLeft);
      both = next_both;
      next_both = LoadU(d, kept);
      right = LoadU(d, kept + kFloats);
      const Floats next_insert_right = LoadU(d, kept + 2 * kFloats);
      StoreU(plus(inner(kBoth), Set(d, powers[n]), end), d, kept);
      StoreU(inner(kRight), d, kept + kFloats);
      StoreU(plus(below.unit_sum(to[kInsertRight]), insert_right, to[kInsertRight][1]), d,
             kept + 2 * kFloats);
      insert_left = inner(kInsertLeft);
      insert_right = next_insert_right;
    }
    return highest;
  }

  template <std::size_t kChoices>
  HWY_NOINLINE Floats left(const ScanNode& node) const {
    const Weights match_to = node.to[0], delete_to = node.to[1], insert_to = node.to[2];
    const auto odds = node.odds[0];
    const float end = node.end;
    Floats highest = Zero(d), match = highest, insert = highest;
    float* cells = choices_ + node.shortest * kLength;
    const float* powers = scan_.loop_powers;
    const std::size_t longest = node.longest;
    for (std::size_t n = node.shortest; n <= longest; ++n, cells += kLength) {
      const Below<kChoices> below(cells);
      const Floats matched = Mul(match, look_up<4>(odds.data(), first_base(n)));
      highest = Max(highest, matched);
      StoreU(matched, d, cells);
      StoreU(plus(below.sum(delete_to), insert, delete_to[0]), d, cells + kFloats);
      match = plus(plus(below.unit_sum(match_to), Set(d, powers[n]), end), insert, match_to[0]);
      insert = plus(below.unit_sum(insert_to), insert, insert_to[0]);
    }
    return highest;
  }

  template <std::size_t kChoices>
  HWY_NOINLINE Floats right(const ScanNode& node) const {
    const Weights match_to = node.to[0], delete_to = node.to[1], insert_to = node.to[2];
    const float end = node.end;
    const Floats odds = look_up<4>(node.odds[0].data(), first_base(1));
    Floats highest = Zero(d), match = highest, next_insert = highest;
    float* cells = choices_ + node.shortest * kLength;
    float* kept = kept_by(node);
    const float* powers = scan_.loop_powers;
    const std::size_t longest = node.longest;
    for (std::size_t n = node.shortest; n <= longest; ++n, cells += kLength, kept += 2 * kFloats) {
      const Below<kChoices> below(cells);
      const Floats insert = next_insert;
      const Floats matched = Mul(match, odds);
      highest = Max(highest, matched);
      StoreU(matched, d, cells);
      StoreU(plus(below.sum(delete_to), insert, delete_to[1]), d, cells + kFloats);
      match = LoadU(d, kept);
      next_insert = LoadU(d, kept + kFloats);
      StoreU(plus(plus(below.unit_sum(match_to), Set(d, powers[n]), end), insert, match_to[1]), d,
             kept);
      StoreU(plus(below.unit_sum(insert_to), insert, insert_to[1]), d, kept + kFloats);
    }
    return highest;
  }

  /// A left branch keeps a ring of rows, one for each recent step, with zeros between them.
  HWY_INLINE float* ring_row(const ScanNode& branch, std::size_t place) const {
    return kept_by(branch) + (place * (branch.lengths() + kForkBlock) + kForkBlock) * kFloats;
  }

  template <std::size_t kChoices>
  HWY_NOINLINE void left_branch(const ScanNode& node) const {
    float* row = ring_row(node, step_ % node.steps_kept);
    for (std::size_t n = node.shortest; n <= node.longest; ++n, row += kFloats) {
      const Floats sum = Below<kChoices>(choices_ + n * kLength).sum(node.to[0]);
      StoreU(plus(sum, Set(d, scan_.loop_powers[n]), node.end), d, row);
    }
  }

  /// A right branch keeps a row for each step of the group, also with zeros between them.
  HWY_INLINE float* right_row(const ScanNode& branch, std::size_t step) const {
    return kept_by(branch) + (step * (branch.lengths() + kScanSteps) + kScanSteps) * kFloats;
  }

  template <std::size_t kChoices>
  HWY_NOINLINE void right_branch(const ScanNode& node) const {
    float* row = right_row(node, step_ % kScanSteps);
    Floats insert = Zero(d);
    for (std::size_t n = node.shortest; n <= node.longest; ++n) {
      const Below<kChoices> below(choices_ + n * kLength);

      const Floats sum = plus(below.sum(node.to[0]), Set(d, scan_.loop_powers[n]), node.end);
      StoreU(plus(sum, insert, node.to[0][0]), d, row + (n - node.shortest) * kFloats);
      insert = plus(below.unit_sum(node.to[1]), insert, node.to[1][0]);
    }
  }

  HWY_INLINE Floats highest_first_choice(const ScanNode& node) const {
    Floats highest = Zero(d);
    for (std::size_t n = node.shortest; n <= node.longest; ++n) {
      highest = Max(highest, LoadU(d, choices_ + n * kLength));
    }
    return highest;
  }

  const ModelScan& scan_;
  float* const choices_;
  const std::int32_t* const after_;  ///< The row after the step's bases.
  const std::size_t step_;
};

std::size_t model_scan_lanes() { return kFloats; }

void scan_model(const ModelScan& scan, const std::int32_t* letters, std::size_t first,
                std::size_t last, float* best) {
  const FloatTag d;
  std::fill(best + first * kFloats, best + last * kFloats, 0.0F);
  for (std::size_t group = first; group < last; group += kScanSteps) {
    for (std::size_t n = scan.nodes.size(); n-- > 0;) {
      const ScanNode& node = scan.nodes[n];
      if (node.kind == ScanNode::Kind::Fork) ScanStep(scan, letters, group).fork(node);
      for (std::size_t step = group; step < group + kScanSteps; ++step) {
        const Floats odds = Mul(ScanStep(scan, letters, step).run(node), Set(d, node.begin));
        StoreU(Max(LoadU(d, best + step * kFloats), odds), d, best + step * kFloats);
      }
    }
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
