#include "motifs/energy.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace gramatrix::motifs {
namespace {

using grammar::EnergyTables;

enum BaseCode : int { kA, kC, kG, kU, kNoBase };
constexpr int kNoPair = 6;
constexpr int kFirstWobble = 4;

/// The columns of `loop_lengths`.
enum LoopKind : int { kInterior = 1, kBulge, kHairpin };

}  // namespace

double FoldingEnergy::of(std::string_view letters, std::span<const int> partner) {
  letters_ = letters;
  partner_ = partner;
  Energy energy = exterior_loop();
  for (int five = 0; five < static_cast<int>(partner.size()); ++five) {
    if (partner[five] > five) energy += loop_within(five, partner[five]);
  }
  return 0.01 * static_cast<double>(energy);
}

void FoldingEnergy::find_stems(int from, int to) {
  for (int at = from; at < to; ++at) {
    if (partner_[at] == kUnpaired) continue;
    stems_.push_back({at, partner_[at]});
    at = partner_[at];
  }
}

FoldingEnergy::Energy FoldingEnergy::loop_within(int five, int three) {
  if (five + 2 < three && partner_[five + 1] == three - 1) {
    return stack(tables_.stack, five, three, five + 1, three - 1);
  }
  stems_.assign(1, {three, five});
  find_stems(five + 1, three);
  if (stems_.size() == 1) return hairpin(five, three);
  return stems_.size() == 2 ? interior_loop(stems_[0], stems_[1]) : junction();
}

FoldingEnergy::Energy FoldingEnergy::exterior_loop() {
  const auto length = static_cast<int>(partner_.size());
  stems_.clear();
  find_stems(0, length);
  // `efn2` charges nothing for the end of a helix that closes the whole structure.
  if (stems_.empty() || (coaxial_ && partner_[0] == length - 1)) return 0;
  Energy energy = 0;
  for (const Stem stem : stems_) energy += terminal_penalty(stem);
  if (coaxial_) return energy + stacking(0, stems_.size(), true);
  if (stems_.front().in > 0) energy += dangle(stems_.front(), true);
  if (stems_.back().out + 1 < length) energy += dangle(stems_.back(), false);
  for (std::size_t i = 1; i < stems_.size(); ++i)
    energy += dangles_between(stems_[i - 1], stems_[i]);
  return energy;
}

FoldingEnergy::Energy FoldingEnergy::hairpin(int five, int three) const {
  const int length = three - five - 1;
  Energy energy = for_length(kHairpin, length);
  if (length > 3) {
    energy += stack(tables_.hairpin_mismatch, five, three, five + 1, three - 1);
  } else if (length == 3 || !coaxial_) {
    energy += terminal_penalty({three, five});
  }
  if (length == 3 || length == 4) {
    const auto special = tables_.special_loops.find(letters_.substr(five, length + 2));
    if (special != tables_.special_loops.end()) energy += special->second;
  }
  if (five >= 2 && letters_.substr(five - 2, 3) == "ggg" && base(three) == kU) {
    energy += tables_.ggg_hairpin;
  }
  // `efn` looks for the run of C from twice the position of the pair, so it seldom finds one.
  int run = 0;
  for (int at = coaxial_ ? five + 1 : 2 * five; at < three && base(at) == kC; ++at) ++run;
  if (run != length) return energy;
  return energy + (length == 3 ? tables_.poly_c_triloop
                               : tables_.poly_c_intercept + Energy{length} * tables_.poly_c_slope);
}

FoldingEnergy::Energy FoldingEnergy::bulge(Stem outer, Stem inner, int length) const {
  return for_length(kBulge, length) +
         (length == 1 ? stack(tables_.stack, outer.out, outer.in, inner.in, inner.out)
                      : terminal_penalty(outer) + terminal_penalty(inner));
}

FoldingEnergy::Energy FoldingEnergy::interior_loop(Stem outer, Stem inner) const {
  const int five_side = inner.in - outer.out - 1, three_side = outer.in - inner.out - 1;
  const int shorter = std::min(five_side, three_side), longer = std::max(five_side, three_side);
  if (shorter == 0) return bulge(outer, inner, longer);
  if (longer <= 2) {
    // The tables have the longer side at 3', which it is as seen from one of the two pairs.
    return five_side <= three_side ? small_interior_loop(outer, inner)
                                   : small_interior_loop(inner, outer);
  }
  const int each = tables_.asymmetry[std::min(shorter, coaxial_ ? 2 : 4) - 1];
  Energy energy = for_length(kInterior, shorter + longer) +
                  std::min<Energy>(tables_.most_asymmetry, Energy{longer - shorter} * each);
  for (const Stem stem : {outer, inner}) {
    if (shorter > 1 || !tables_.lopsided_rule) {
      energy += stack(tables_.interior_mismatch, stem.out, stem.in, stem.out + 1, stem.in - 1);
    } else if (base(stem.out) != kNoBase && base(stem.in) != kNoBase) {
      const int mismatch = coaxial_ ? kC : kA;
      energy += entry(tables_.interior_mismatch,
                      ((base(stem.out) * 4 + mismatch) * 4 + base(stem.in)) * 4 + mismatch);
    }
  }
  return energy;
}

/// With one or two bases on the side that follows `outer`, and no fewer on the other.
FoldingEnergy::Energy FoldingEnergy::small_interior_loop(Stem outer, Stem inner) const {
  const int first = pair(outer.out, outer.in), second = pair(inner.in, inner.out);
  const int p = base(outer.out + 1), q = base(outer.in - 1);
  const int r = base(inner.in - 1), s = base(inner.out + 1);
  const int length = (inner.in - outer.out - 1) + (outer.in - inner.out - 1);
  const bool is_known = std::max({p, q, r, s}) != kNoBase;
  if (std::max(first, second) == kNoPair || (!is_known && (coaxial_ || length == 3))) {
    return coaxial_ && length == 2 ? 0 : forbidden();
  }
  if (length == 3) return tables_.one_by_two[((first * 4 + s) * 4 + p) * 24 + second * 4 + q];
  const auto energy = [&](int outer_bases, int inner_bases) {
    return length == 2
               ? tables_
                     .one_by_one[(first * 4 + outer_bases / 4) * 24 + second * 4 + outer_bases % 4]
               : tables_.two_by_two[((first * 6 + second) * 16 + outer_bases) * 16 + inner_bases];
  };
  if (is_known) return energy(p * 4 + q, r * 4 + s);
  int worst = energy(0, 0);
  for (int bases = 0; bases < 256; ++bases) worst = std::max(worst, energy(bases / 16, bases % 16));
  return worst;
}

FoldingEnergy::Energy FoldingEnergy::junction() {
  const std::size_t count = stems_.size();
  stems_.push_back(stems_[0]);
  Energy energy = tables_.junction + static_cast<Energy>(count) * tables_.junction_helix;
  Energy unpaired = 0;
  for (std::size_t i = 0; i < count; ++i) {
    unpaired += gap_after(i, false);
    // `efn2` spares the closing pair.
    if (i > 0 || !coaxial_) energy += terminal_penalty(stems_[i]);
    if (!coaxial_) energy += dangles_between(stems_[i], stems_[i + 1]);
  }
  if (!coaxial_) return energy + unpaired * tables_.junction_base;
  constexpr Energy kLinearBases = 6;
  energy += std::min(unpaired, kLinearBases) * tables_.junction_base;
  if (unpaired > kLinearBases) {
    energy += std::lround(11 * std::log(static_cast<double>(unpaired) / kLinearBases));
  }
  // The closing stem stacks with the one after it, or with the one before.
  return energy + std::min(stacking(0, count, false), stacking(1, count + 1, false));
}

/// A lone base between two stems dangles on the one that it helps more.
FoldingEnergy::Energy FoldingEnergy::dangles_between(Stem before, Stem after) const {
  const int gap = after.in - before.out - 1;
  if (gap == 0) return 0;
  const Energy left = dangle(before, false), right = dangle(after, true);
  return gap == 1 ? std::min(left, right) : left + right;
}

/// The best way to leave each stem of a range alone, or to stack it with a neighbour.
FoldingEnergy::Energy FoldingEnergy::stacking(std::size_t first, std::size_t end,
                                              bool is_exterior) const {
  Energy before_last = 0, best = 0;
  for (std::size_t i = first; i < end; ++i) {
    Energy next = best + stacking_alone(i, is_exterior);
    if (i > first) next = std::min(next, before_last + stacking_together(i - 1, is_exterior));
    before_last = best;
    best = next;
  }
  return best;
}

FoldingEnergy::Energy FoldingEnergy::stacking_alone(std::size_t index, bool is_exterior) const {
  const Stem stem = stems_[index];
  const bool has_before = gap_before(index, is_exterior) > 0;
  const bool has_after = gap_after(index, is_exterior) > 0;
  if (has_before && has_after && !is_exterior) {
    return stack(tables_.junction_mismatch, stem.out, stem.in, stem.out + 1, stem.in - 1);
  }
  return (has_before ? dangle(stem, true) : 0) + (has_after ? dangle(stem, false) : 0);
}

/// Of a stem and the next: flush, or through a mismatch on the end of either.
FoldingEnergy::Energy FoldingEnergy::stacking_together(std::size_t index, bool is_exterior) const {
  const Stem a = stems_[index], b = stems_[index + 1];
  const int gap = gap_after(index, is_exterior), between = a.out + 1;
  if (gap == 0) return stack(tables_.coaxial, a.out, a.in, b.in, b.out);
  Energy best = forbidden();
  if (gap == 1 && gap_before(index, is_exterior) > 0) {
    // `efn2` reads the pair of a loop's first stem the other way round.
    const Stem read = index == 0 ? Stem{a.out, a.in} : a;
    best = stack(tables_.coaxial_mismatch, read.out, read.in, between, a.in - 1) +
           stack(tables_.coaxial_stack, between, a.in - 1, b.in, b.out);
  }
  if (gap == 1 && gap_after(index + 1, is_exterior) > 0) {
    best = std::min(best, stack(tables_.coaxial_mismatch, between, b.out + 1, b.in, b.out) +
                              stack(tables_.coaxial_stack, a.out, a.in, between, b.out + 1));
  }
  return best;
}

// In a junction, `stems_` has the closing stem at both ends.
int FoldingEnergy::gap_before(std::size_t index, bool is_exterior) const {
  if (index > 0) return gap_after(index - 1, is_exterior);
  return is_exterior ? stems_[0].in : gap_after(stems_.size() - 2, false);
}

int FoldingEnergy::gap_after(std::size_t index, bool is_exterior) const {
  if (index + 1 < stems_.size()) return stems_[index + 1].in - stems_[index].out - 1;
  return is_exterior ? static_cast<int>(partner_.size()) - stems_[index].out - 1
                     : gap_after(0, false);
}

int FoldingEnergy::base(int position) const {
  static constexpr auto kCodes = [] {
    std::array<std::uint8_t, 256> codes{};
    codes.fill(kNoBase);
    for (const int code : {kA, kC, kG, kU}) codes["acgt"[code]] = static_cast<std::uint8_t>(code);
    return codes;
  }();
  return kCodes[static_cast<unsigned char>(letters_[position])];
}

int FoldingEnergy::pair(int five, int three) const {
  const int x = base(five), y = base(three);
  if (x + y == kA + kU) return x;
  return std::min(x, y) == kG && std::max(x, y) == kU ? kFirstWobble + x - kG : kNoPair;
}

FoldingEnergy::Energy FoldingEnergy::forbidden() const { return coaxial_ ? 9'999'999 : 16'000; }

FoldingEnergy::Energy FoldingEnergy::entry(const EnergyTables::Table& table, int index) const {
  return table[index] == EnergyTables::kForbidden ? forbidden() : table[index];
}

/// For the pair x-y, with p after x and q before y.
FoldingEnergy::Energy FoldingEnergy::stack(const EnergyTables::Table& table, int x, int y, int p,
                                           int q) const {
  if (std::max({base(x), base(y), base(p), base(q)}) == kNoBase) return 0;
  return entry(table, ((base(x) * 4 + base(p)) * 4 + base(y)) * 4 + base(q));
}

/// Of the base before or after a stem. It is never above 0.
FoldingEnergy::Energy FoldingEnergy::dangle(Stem stem, bool is_before) const {
  const int x = base(stem.out), y = base(stem.in);
  const int dangling = base(is_before ? stem.in - 1 : stem.out + 1);
  if (std::max({x, y, dangling}) == kNoBase) return 0;
  return std::min<Energy>(
      0, entry(tables_.dangle, (((is_before ? 4 : 0) + x) * 4 + y) * 4 + dangling));
}

FoldingEnergy::Energy FoldingEnergy::terminal_penalty(Stem stem) const {
  const bool has_u = base(stem.in) == kU || base(stem.out) == kU;
  return has_u && (coaxial_ || pair(stem.in, stem.out) != kNoPair) ? tables_.terminal_au : 0;
}

FoldingEnergy::Energy FoldingEnergy::for_length(int column, int length) const {
  constexpr int kLongest = EnergyTables::kLongestLoop;
  if (length == 0) return forbidden();
  const Energy tabulated =
      entry(tables_.loop_lengths, (std::min(length, kLongest) - 1) * 4 + column);
  if (length <= kLongest) return tabulated;
  // RNAMotif scales this term by 10, although its other terms are in hundredths.
  const double extra = 10 * tables_.long_loop_factor * std::log(length / double{kLongest});
  return tabulated + (coaxial_ ? static_cast<Energy>(extra) : std::lround(extra));
}

}  // namespace gramatrix::motifs
