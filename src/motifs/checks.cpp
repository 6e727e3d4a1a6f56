#include "motifs/checks.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "grammar/iupac.hpp"

namespace gramatrix::motifs {
namespace {

/// Lets each base of a pattern also take the ambiguity codes that stand for it.
void widen(grammar::StrandPattern& pattern) {
  for (grammar::StrandPattern::Atom& atom : pattern.atoms) {
    const bool is_negated = !atom.takes_only_bases();
    const unsigned named = is_negated ? ~atom.bases() & 15 : atom.bases();
    for (char code = 'a'; code <= 'z'; ++code) {
      if ((grammar::bases_of(code) & named) != 0) atom.characters[code] = !is_negated;
    }
  }
}

/// Like `^gc.*u$`: fixed letters at both ends, and anything between them.
bool has_free_middle(const grammar::StrandPattern& pattern) {
  const auto varies = [](const auto& atom) { return atom.shortest() != atom.longest(); };
  return pattern.at_start && pattern.at_end && pattern.mismatches == 0 &&
         std::ranges::count_if(pattern.atoms, varies) == 1 &&
         std::ranges::find_if(pattern.atoms, varies)->characters.all();
}

/// The columns of a helix that do not pair, in the order in which RNAMotif reads them.
struct Mispairs {
  std::uint32_t count = 0;
  bool at_first = false;
  bool at_last = false;

  bool fit_ends_of(const Descriptor::Helix& helix) const {
    return !(at_first && helix.outer_pairs) && !(at_last && helix.inner_pairs);
  }
  bool is_only_first() const { return count == 1 && at_first; }
};

template <typename Pairs>
Mispairs mispairs_of(int length, bool from_last, const Pairs& pairs) {
  Mispairs found;
  for (int step = 0; step < length; ++step) {
    found.at_last = !pairs(from_last ? length - 1 - step : step);
    if (step == 0) found.at_first = found.at_last;
    found.count += found.at_last ? 1 : 0;
  }
  return found;
}

int length_of(const Descriptor::Helix& helix, const Placement& placement) {
  return placement.element(helix.strands[0]).spread();
}

}  // namespace

Checks::Checks(const Descriptor& descriptor, const Distances& distances, const Sieve& sieve,
               Range lengths, bool ambiguous_match)
    : descriptor_(descriptor), distances_(distances), sieve_(sieve), lengths_(lengths) {
  const std::uint32_t last = distances.last_boundary();
  checks_.push_back({Check::Kind::Length, 0, {0, last}});
  for (std::size_t index = 0; index < descriptor.listed_count(); ++index) {
    patterns_.push_back(descriptor.listed(index).pattern);
    if (ambiguous_match && patterns_.back()) widen(*patterns_.back());
  }
  add_element_checks();
  std::vector<std::uint32_t> every_boundary(last + 1);
  std::iota(every_boundary.begin(), every_boundary.end(), 0);
  for (std::uint32_t index = 0; index < descriptor.helices.size(); ++index) {
    const Descriptor::Helix& helix = descriptor.helices[index];
    grammar::BaseTuples outer;
    for (const auto& tuple : helix.tuples) outer.push_back({tuple.front(), tuple.back()});
    helix_tuples_.emplace_back(helix.tuples);
    outer_pairs_.emplace_back(outer);
    Check check{Check::Kind::Helix, index};
    for (const std::uint32_t strand : helix.strands) {
      check.boundaries.insert(check.boundaries.end(), {strand, strand + 1});
    }
    if (!is_plain(helix)) checks_.push_back(std::move(check));
    if (helix.strict_outside || helix.strict_inside) {
      checks_.push_back({Check::Kind::Strict, index, every_boundary});
    }
  }
  for (std::uint32_t index = 0; index < descriptor.sites.size(); ++index) {
    site_tuples_.emplace_back(descriptor.sites[index].tuples);
    Check& check = checks_.emplace_back(Check{Check::Kind::Site, index});
    for (const Descriptor::Site::Position& position : descriptor.sites[index].positions) {
      check.boundaries.insert(check.boundaries.end(), {position.element, position.element + 1});
    }
  }
}

void Checks::add_element_checks() {
  const std::vector<Sieve::Word>& words = sieve_.words();
  for (std::uint32_t index = 0; index < descriptor_.elements.size(); ++index) {
    if (!descriptor_.elements[index].pattern) continue;
    const grammar::StrandPattern& pattern = *descriptor_.elements[index].pattern;
    const auto first = std::ranges::lower_bound(words, index, {}, &Sieve::Word::element);
    const auto end = std::ranges::upper_bound(words, index, {}, &Sieve::Word::element);
    const bool is_one_word = end - first == 1 && pattern.shortest() == pattern.longest();
    const bool is_two_ends = end - first == 2 && has_free_middle(pattern);
    if (!(is_one_word || is_two_ends) || !std::ranges::all_of(first, end, &Sieve::Word::is_exact)) {
      checks_.push_back({Check::Kind::Pattern, index, {index, index + 1}});
    } else if (!pattern.at_start && !pattern.at_end) {
      // An anchored word needs none, being in the mask of its boundary.
      const auto number = static_cast<std::uint32_t>(first - words.begin());
      checks_.push_back({Check::Kind::Word, number, {index, index + 1}});
    }
  }
  if (descriptor_.before) checks_.push_back({Check::Kind::Before, 0, {0}});
  if (descriptor_.after) checks_.push_back({Check::Kind::After, 0, {distances_.last_boundary()}});
}

bool Checks::holds(const Check& check, const Placement& placement, const SievedText& text) const {
  switch (check.kind) {
    case Check::Kind::Length:
      return lengths_.holds(placement.at.back() - placement.at.front());
    case Check::Kind::Word:
      return has_word(sieve_.words()[check.index], placement, text);
    case Check::Kind::Pattern:
      return listed_holds(check.index + (descriptor_.before ? 1 : 0), placement);
    case Check::Kind::Helix:
      return helix_holds(check.index, placement);
    case Check::Kind::Strict: {
      const Descriptor::Helix& helix = descriptor_.helices[check.index];
      return !(helix.strict_outside && can_grow(check.index, -1, placement)) &&
             !(helix.strict_inside &&
               can_grow(check.index, length_of(helix, placement), placement));
    }
    case Check::Kind::Site:
      return site_holds(check.index, placement);
    case Check::Kind::Before:
      return listed_holds(0, placement);
    case Check::Kind::After:
      return listed_holds(patterns_.size() - 1, placement);
  }
  return false;
}

bool Checks::pairs(std::uint32_t helix, int column, const Placement& placement) const {
  return helix_tuples_[helix].holds(column_of(placement, descriptor_.helices[helix], column));
}

int Checks::mispairs(std::uint32_t helix, const Placement& placement) const {
  // The column at which it starts to read a quadruplex is free.
  const int free = descriptor_.helices[helix].strands.size() == 4 ? 1 : 0;
  const int length = length_of(descriptor_.helices[helix], placement) - free;
  const auto column_pairs = [&](int column) { return pairs(helix, column, placement); };
  return static_cast<int>(mispairs_of(length, false, column_pairs).count);
}

int Checks::mismatches(std::size_t listed, const Placement& placement) const {
  if (!patterns_[listed]) return 0;
  const std::string_view text = placement.text(placement.listed(descriptor_, listed));
  return static_cast<int>(patterns_[listed]->match(text).value_or(0));
}

bool Checks::has_word(const Sieve::Word& word, const Placement& placement,
                      const SievedText& text) const {
  const Range element = placement.element(word.element);
  const int last = element.max - word.length;
  for (int start = element.min; start <= last; start += SievedText::kLanes) {
    const int first = std::countr_zero(text.bits(word.starts, start));
    if (first < SievedText::kLanes) return start + first <= last;
  }
  return false;
}

bool Checks::listed_holds(std::size_t listed, const Placement& placement) const {
  const std::string_view text = placement.text(placement.listed(descriptor_, listed));
  return text.size() >= descriptor_.listed(listed).min &&
         (!patterns_[listed] || patterns_[listed]->match(text));
}

/// RNAMotif takes a helix of three or four strands in two steps, each with its own reading of
/// `ends` and `pairfrac`: first the two outer strands, and then whole tuples.
bool Checks::helix_holds(std::uint32_t index, const Placement& placement) const {
  const Descriptor::Helix& helix = descriptor_.helices[index];
  const bool is_quadruplex = helix.strands.size() == 4;
  if (is_quadruplex && !quadruplex_loops_hold(helix, placement)) return false;
  if ((helix.parallel || helix.strands.size() == 3) && !is_tried_length(index, placement)) {
    return false;
  }
  if (!outer_strands_hold(index, placement)) return false;
  if (helix.strands.size() == 2) return true;
  const int length = length_of(helix, placement);
  const Mispairs found = mispairs_of(length, is_quadruplex,
                                     [&](int column) { return pairs(index, column, placement); });
  const std::uint32_t counted = found.count - (is_quadruplex && found.at_first ? 1 : 0);
  return found.fit_ends_of(helix) &&
         (counted <= rounded_mispairs(helix, length) || found.is_only_first());
}

bool Checks::outer_strands_hold(std::uint32_t index, const Placement& placement) const {
  const Descriptor::Helix& helix = descriptor_.helices[index];
  const std::size_t last = helix.strands.size() - 1;
  const int length = length_of(helix, placement);
  const Mispairs found = mispairs_of(length, helix.parallel || last == 2, [&](int column) {
    return outer_pairs_[index].holds({placement.bases[placement.position(helix, 0, column)],
                                      placement.bases[placement.position(helix, last, column)]});
  });
  return found.fit_ends_of(helix) && (found.count <= helix.mispairs_in(length) ||
                                      (helix.outer_is_free && found.is_only_first()));
}

/// Where the outer strands are parallel, RNAMotif tries one length between two given ends: the
/// greatest for which it sees room and, unless they may mispair, their last bases pair.
bool Checks::is_tried_length(std::uint32_t index, const Placement& placement) const {
  const Descriptor::Helix& helix = descriptor_.helices[index];
  const std::uint32_t first = helix.strands.front(), last = helix.strands.back();
  const Range lengths = distances_.as_written(first, first + 1);
  // It reckons with the least length for the middle strand of a triplex, or with none.
  Range inner = distances_.as_written(first + 1, last);
  if (helix.strands.size() == 3) inner = {inner.min - lengths.min, inner.max - lengths.spread()};
  const int start = placement.at[first], end = placement.at[last + 1];
  const int length = length_of(helix, placement);
  if (length < lengths.max && end - start - 2 * length > inner.max) return false;
  for (int longer = std::min((end - start - inner.min) / 2, lengths.max); longer > length;
       --longer) {
    const Column ends = {placement.bases[start + longer - 1], placement.bases[end - 1]};
    if (!helix.outer_pairs || outer_pairs_[index].holds(ends)) return false;
  }
  return true;
}

/// RNAMotif leaves out the greatest length of the outer loops, and the least of the middle one.
bool Checks::quadruplex_loops_hold(const Descriptor::Helix& helix,
                                   const Placement& placement) const {
  for (std::size_t loop = 0; loop < 3; ++loop) {
    const std::uint32_t from = helix.strands[loop] + 1, to = helix.strands[loop + 1];
    const Range lengths = distances_.as_written(from, to);
    if (placement.at[to] - placement.at[from] == (loop == 1 ? lengths.min : lengths.max))
      return false;
  }
  return true;
}

/// Whether a column just beyond a helix pairs, with none of its bases in a helix.
bool Checks::can_grow(std::uint32_t index, int column, const Placement& placement) const {
  const Descriptor::Helix& helix = descriptor_.helices[index];
  for (std::size_t strand = 0; strand < helix.strands.size(); ++strand) {
    const int position = placement.position(helix, strand, column);
    if (position < placement.record.min || position >= placement.record.max) return false;
    const auto next = std::ranges::upper_bound(placement.at, position);
    if (next == placement.at.begin() || next == placement.at.end()) continue;
    if (descriptor_.elements[next - placement.at.begin() - 1].helix) return false;
  }
  return pairs(index, column, placement);
}

bool Checks::site_holds(std::uint32_t index, const Placement& placement) const {
  Column column{};
  std::size_t place = 0;
  for (const Descriptor::Site::Position& position : descriptor_.sites[index].positions) {
    const Range element = placement.element(position.element);
    const auto offset = static_cast<int>(position.offset);
    if (offset >= element.spread()) return false;
    column[place++] =
        placement.bases[position.from_end ? element.max - 1 - offset : element.min + offset];
  }
  return site_tuples_[index].holds(column);
}

}  // namespace gramatrix::motifs
