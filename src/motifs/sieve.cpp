#include "motifs/sieve.hpp"

#include <bit>
#include <cmath>
#include <functional>
#include <numeric>

#include "grammar/iupac.hpp"
#include "kernels/text.hpp"
#include "support/assert.hpp"

namespace gramatrix::motifs {
namespace {

static_assert(std::endian::native == std::endian::little, "rows are read at any byte");

constexpr std::string_view kSieveMemory = "the bit rows of a descriptor";

constexpr int kLongestWord = 256;
constexpr int kMostSievedColumns = 10;
constexpr int kWidestSievedGap = 200;
/// A mask that is denser saves less than it costs.
constexpr double kUsefulDensity = 0.6;
/// A mask that is sparser is empty in most windows.
constexpr double kDecisiveDensity = 2e-5;

Mask shifted(Mask mask, int shift) { return {mask.row, mask.shift + shift, mask.density}; }

int capped(std::uint64_t length, int most) {
  return static_cast<int>(std::min<std::uint64_t>(length, most));
}

/// The columns that `narrow_by` tests, from the last.
int sieved_columns(const Ladder& ladder) {
  return std::min(ladder.lengths.min, kMostSievedColumns);
}

/// From the last base of `five` to its partner.
Range last_pair_distances(const Ladder& ladder) {
  return ladder.parallel ? ladder.gap + ladder.lengths : ladder.gap + 1;
}

bool must_pair(const Ladder& ladder, int column_from_last) {
  return (column_from_last == 0 && ladder.last_pairs) || ladder.mispairs.back() == 0 ||
         (column_from_last + 1 == ladder.lengths.max && ladder.first_pairs);
}

}  // namespace

Sieve::Sieve(const Descriptor& descriptor, const Distances& distances)
    : boundaries_(descriptor.elements.size() + 1), row_count_(kFirstBaseRow + 4) {
  const std::uint32_t last = distances.last_boundary();
  for (std::uint32_t k = 0; k < last; ++k) {
    const auto& pattern = descriptor.elements[k].pattern;
    if (pattern) add_words(k, *pattern, distances.between(k, k + 1));
  }
  // What the words before a boundary say, and then also those after it.
  for (std::uint32_t k = 0; k < last; ++k) {
    boundaries_[k + 1] = near(boundaries_[k], -distances.between(k, k + 1));
    for (const Word& word : words_) {
      if (word.element != k) continue;
      boundaries_[k + 1] = both(boundaries_[k + 1], near(word.starts, -word.to_end));
    }
  }
  Mask ahead;
  for (std::uint32_t k = last; k-- > 0;) {
    ahead = near(ahead, distances.between(k, k + 1));
    for (const Word& word : words_) {
      if (word.element == k) ahead = both(ahead, near(word.starts, word.from_start));
    }
    boundaries_[k] = both(boundaries_[k], ahead);
  }
}

void Sieve::add_words(std::uint32_t element, const grammar::StrandPattern& pattern, Range lengths) {
  if (pattern.mismatches > kernels::kMostMissing) return;
  const auto& atoms = pattern.atoms;
  Range before{0, pattern.at_start ? 0 : lengths.max};
  for (std::size_t first = 0, end = 0; first < atoms.size(); first = end) {
    // A word takes the least count of each atom, and ends with one whose count varies.
    Word word{.element = element, .from_start = before};
    Pass pass{.most_missing = pattern.mismatches};
    double log_chance = 0;
    for (bool is_fixed = true; is_fixed && end < atoms.size(); ++end) {
      const grammar::StrandPattern::Atom& atom = atoms[end];
      const auto count = static_cast<int>(atom.shortest());
      const bool is_tested = atom.takes_only_bases() && word.length + count <= kLongestWord;
      for (int i = 0; is_tested && i < count; ++i) {
        pass.wanted.push_back(shifted(bases(atom.bases()), word.length + i));
        log_chance += std::log(std::max(pass.wanted.back().density, 1e-9));
      }
      word.length += count;
      is_fixed = atom.shortest() == atom.longest();
      word.is_exact &= is_tested || atom.characters.all();
      before = (before + Range{count, capped(atom.longest(), lengths.max)}) & Range{0, lengths.max};
    }
    if (pass.wanted.empty()) continue;
    std::uint64_t longest = pattern.at_end ? 0 : lengths.max;
    for (std::size_t i = first; i < atoms.size(); ++i) longest += atoms[i].longest();
    word.to_end = {static_cast<int>(pattern.shortest()) - word.from_start.min,
                   capped(longest, lengths.max - word.from_start.min)};
    word.from_start.max = std::min(word.from_start.max, lengths.max - word.to_end.min);
    word.is_exact &= word.length <= kLongestWord;
    const auto tests = static_cast<std::uint32_t>(pass.wanted.size());
    const double chance = chance_within(tests, pattern.mismatches, std::exp(log_chance / tests));
    word.starts = add_pass(std::move(pass), chance);
    words_.push_back(word);
  }
}

Mask Sieve::bases(unsigned set) {
  if (set == 0) return {kNowhereRow, 0, 0};
  if (std::has_single_bit(set)) return base(std::countr_zero(set));
  if (!bases_[set]) {
    Pass any{.most_missing = static_cast<unsigned>(std::popcount(set) - 1)};
    for (unsigned left = set; left != 0; left &= left - 1)
      any.wanted.push_back(bases(left & -left));
    bases_[set] = add_pass(std::move(any), std::popcount(set) / 4.0);
  }
  return *bases_[set];
}

Mask Sieve::add_pass(Pass pass, double density) {
  pass.out = row_count_++;
  pass.is_decisive = density < kDecisiveDensity;
  passes_.push_back(std::move(pass));
  return {passes_.back().out, 0, density};
}

Mask Sieve::both(Mask a, Mask b) {
  if (a.is_everywhere() || b.is_everywhere()) return a.is_everywhere() ? b : a;
  return add_pass({.required = {a, b}}, a.density * b.density);
}

Mask Sieve::near(Mask mask, Range offsets) {
  const int width = offsets.spread() + 1;
  const int reach =
      std::max(std::abs(mask.shift + offsets.min), std::abs(mask.shift + offsets.max));
  if (mask.is_everywhere() || reach > kReach || width > kReach) return {};
  if (width > 1 && 1 - std::pow(1 - mask.density, width) > kUsefulDensity) return {};
  const int sign = offsets.min < 0 ? -1 : 1;
  // The row is widened before it is shifted, and towards the offsets, so that each bit in between
  // is for a position within the placement.
  Mask wide{mask.row, 0, mask.density};
  for (int covered = 1; covered < width; covered = std::min(2 * covered, width)) {
    const Mask other = shifted(wide, sign * std::min(covered, width - covered));
    wide = add_pass({.wanted = {wide, other}, .most_missing = 1},
                    1 - std::pow(1 - mask.density, width));
  }
  return shifted(wide, mask.shift + (sign < 0 ? offsets.max : offsets.min));
}

std::optional<Sieve::Forecast> Sieve::forecast(const Ladder& ladder) {
  const int columns = sieved_columns(ladder);
  const Range distances = last_pair_distances(ladder);
  if (columns == 0 || distances.max > kWidestSievedGap ||
      ladder.mispairs.back() > kernels::kMostMissing) {
    return std::nullopt;
  }
  int required = 0;
  for (int column = 0; column < columns; ++column) required += must_pair(ladder, column) ? 1 : 0;
  const double each =
      std::pow(ladder.pair_chance(), required) *
      chance_within(columns - required, ladder.mispairs.back(), ladder.pair_chance());
  const int count = distances.spread() + 1;
  constexpr double kLoadsForPairs = 16;
  return Forecast{.loads = (count + (ladder.parallel ? 0 : 2 * columns)) * kLoadsForPairs +
                           count * (columns + 3.0),
                  .kept = 1 - std::pow(1 - each, count)};
}

/// Bit p of the row `out` becomes whether the letters p and p + `distance` pair.
void Sieve::add_pairs(const Ladder& ladder, int distance, std::uint32_t out) {
  bool merges = false;
  for (const unsigned set : {1, 2, 4, 8}) {
    if (ladder.partners[0][set] == 0) continue;
    const Mask partners = shifted(bases(ladder.partners[0][set]), distance);
    passes_.push_back({.required = {bases(set), partners}, .merges = merges, .out = out});
    merges = true;
  }
}

void Sieve::narrow_by(const Ladder& ladder, std::uint32_t seed, Range offsets) {
  const int columns = sieved_columns(ladder);
  const Range distances = last_pair_distances(ladder);
  // Each column of an antiparallel ladder spans two letters more than the next, so the rows of
  // pairs serve many distances. They take turns in a ring.
  const int growth = ladder.parallel ? 0 : 2;
  const int ring_size = growth * (columns - 1) + 1;
  const std::uint32_t out = row_count_, ring = out + 1;
  row_count_ += 1 + ring_size;
  const Mask mate = boundaries_[ladder.parallel ? ladder.three + 1 : ladder.three];
  std::vector<bool> is_made(distances.max + ring_size);
  for (int distance = distances.min; distance <= distances.max; ++distance) {
    Pass pass{
        .most_missing = ladder.mispairs.back(), .merges = distance > distances.min, .out = out};
    for (int column = 0; column < columns; ++column) {
      const int span = distance + growth * column;
      const Mask pairs{ring + span % ring_size, -1 - column};
      if (!is_made[span]) add_pairs(ladder, span, pairs.row);
      is_made[span] = true;
      (must_pair(ladder, column) ? pass.required : pass.wanted).push_back(pairs);
    }
    if (!mate.is_everywhere()) {
      pass.required.push_back(shifted(mate, ladder.parallel ? distance : distance - 1));
    }
    passes_.push_back(std::move(pass));
  }
  const Mask ends{out, 0, forecast(ladder)->kept};
  boundaries_[ladder.five + 1] = both(boundaries_[ladder.five + 1], ends);
  if (seed != ladder.five + 1) boundaries_[seed] = both(boundaries_[seed], near(ends, offsets));
}

SievedText::SievedText(const Sieve& sieve, bool ambiguous_match, const Context& context)
    : sieve_(sieve),
      letters_(context, kSieveMemory),
      sets_(context, kSieveMemory),
      rows_(context, kSieveMemory) {
  // As in RNAMotif, the reverse strand has n for each letter that stands for no base.
  complements_.fill('n');
  for (char letter = 'A'; letter <= 'Z'; ++letter) {
    const unsigned set = grammar::bases_of(letter);
    if (set == 0 || !(ambiguous_match || std::has_single_bit(set))) continue;
    sets_by_letter_[letter & 31] = static_cast<std::uint8_t>(set);
    complements_[letter] = complements_[letter | 0x20] =
        grammar::kIupacCodes[grammar::complement_bases(set)];
  }
}

bool SievedText::load(std::string_view text, bool reverse) {
  constexpr std::size_t kBlock = kernels::kRowBlockWords;
  const std::size_t words = (text.size() / 64 / kBlock + 1) * kBlock;
  if (words + 2 * kMarginWords > stride_) {
    stride_ = words + 2 * kMarginWords;
    rows_.assign(stride_ * sieve_.row_count(), 0);
    std::fill_n(rows_.data(), stride_, ~std::uint64_t{0});
    letters_.resize(words * 64);
    sets_.resize(words * 64);
  }
  if (reverse) {
    kernels::translate_bases_backwards(text, complements_.data(), letters_.data());
    text = {letters_.data(), text.size()};
  }
  kernels::BaseRows out{letters_.data(), sets_.data(), {}};
  for (std::uint32_t base = 0; base < 4; ++base) out.planes[base] = row(Sieve::base(base).row);
  kernels::classify_bases(text, sets_by_letter_, out);
  for (const Sieve::Pass& pass : sieve_.passes()) {
    run(pass, words);
    const std::uint64_t* const made = row(pass.out);
    if (pass.is_decisive && std::reduce(made, made + words, std::uint64_t{0}, std::bit_or()) == 0)
      return false;
  }
  return true;
}

void SievedText::run(const Sieve::Pass& pass, std::size_t words) {
  operands_.clear();
  for (const std::vector<Mask>* masks : {&pass.required, &pass.wanted}) {
    for (const Mask& mask : *masks) {
      GRAMATRIX_ASSERT(mask.row != pass.out && std::abs(mask.shift) <= 2 * Sieve::kReach);
      operands_.push_back({&rows_[bit_of(mask) / 64], static_cast<unsigned>(bit_of(mask) % 64)});
    }
  }
  const std::span operands(operands_);
  kernels::test_rows({operands.first(pass.required.size()), operands.last(pass.wanted.size()),
                      pass.most_missing, pass.merges},
                     row(pass.out), words);
}

}  // namespace gramatrix::motifs
