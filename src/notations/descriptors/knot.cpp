#include "notations/descriptors/knot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "gramatrix/error.hpp"

namespace gramatrix::notations::descriptors {
namespace {

/// The first bounds the size of the grammar. The second counts the lengths of the elastic slot too,
/// and bounds the work on each letter.
constexpr double kMaxLayouts = 100'000;
constexpr double kMaxPlacements = 2'000'000;

/// The lengths that a helix or a piece can give its slots. A piece has one slot, named twice.
struct Dial {
  std::size_t first_slot = 0;
  std::size_t last_slot = 0;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> lengths;
};

using Conjuncts = std::vector<ExprId>;

/// The choice among the layouts' conjuncts, taken in `order`, with `a & b | a & c` as `a & (b |
/// c)`. Alternatives keep the order in which they first appear.
ExprId factored(const std::vector<const Conjuncts*>& layouts, std::span<const std::size_t> order,
                Pieces& pieces) {
  std::map<ExprId, std::size_t> group_of;
  std::vector<std::vector<const Conjuncts*>> groups;
  for (const Conjuncts* layout : layouts) {
    const auto [entry, added] = group_of.try_emplace((*layout)[order[0]], groups.size());
    if (added) groups.emplace_back();
    groups[entry->second].push_back(layout);
  }
  std::vector<ExprId> ways;
  for (const std::vector<const Conjuncts*>& group : groups) {
    const ExprId head = (*group[0])[order[0]];
    ways.push_back(order.size() == 1
                       ? head
                       : pieces.conjunction({head, factored(group, order.subspan(1), pieces)}));
  }
  return pieces.choice(std::move(ways));
}

/// Puts first the conjuncts that the most layouts share.
ExprId factored(const std::vector<Conjuncts>& layouts, Pieces& pieces) {
  std::vector<std::set<ExprId>> variants(layouts[0].size());
  std::vector<const Conjuncts*> all;
  for (const Conjuncts& layout : layouts) {
    all.push_back(&layout);
    for (std::size_t i = 0; i < layout.size(); ++i) variants[i].insert(layout[i]);
  }
  std::vector<std::size_t> order(variants.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return variants[i].size(); });
  return factored(all, order, pieces);
}

/// A layout fixes the length of every slot but the elastic one, the piece with the widest range.
/// Slots before that are placed from the start of the word, and those after it from the end.
class Knot {
 public:
  Knot(std::span<const Slot> slots, std::span<const Site> sites, Pieces& pieces)
      : slots_(slots.begin(), slots.end()), pieces_(pieces), starts_(slots.size() + 1) {
    for (std::size_t slot = 0; slot < slots.size(); ++slot) {
      if (slots[slot].strand) slot_of_[*slots[slot].strand] = slot;
    }
    for (const Site& site : sites) {
      if (slot_of_.contains(site.positions[0].element)) add_site(site);
    }
    for (std::size_t slot = 0; slot < slots.size(); ++slot) {
      if (spread(slot) > (elastic_ ? spread(*elastic_) : 0)) elastic_ = slot;
    }
    for (std::size_t slot = 0; slot < slots.size(); ++slot) add_dial(slot);
    // The last dial turns slowest, so the layouts with the longest helices come first.
    std::ranges::reverse(dials_);
    std::stable_partition(dials_.begin(), dials_.end(),
                          [](const Dial& d) { return d.first_slot == d.last_slot; });
  }

  double layout_count() const {
    double count = 1;
    for (const Dial& dial : dials_) count *= static_cast<double>(dial.lengths.size());
    return count;
  }

  std::uint32_t slack() const { return elastic_ ? spread(*elastic_) : 0; }

  Piece compile() {
    Piece whole{.min = kUnbounded};
    std::vector<Conjuncts> layouts;
    for (auto layout = static_cast<std::uint64_t>(layout_count()); layout-- > 0;) {
      place_slots(layout);
      longest_ = std::max(longest_, starts_.back() + slack());
      Conjuncts conjuncts = constraints();
      if (std::ranges::count(conjuncts, pieces_.nothing()) != 0) continue;
      layouts.push_back(std::move(conjuncts));
      whole.min = std::min(whole.min, starts_.back());
    }
    if (layouts.empty()) return {pieces_.nothing()};
    return {factored(layouts, pieces_), whole.min, longest_};
  }

 private:
  std::uint32_t spread(std::size_t slot) const {
    return slots_[slot].piece.max - slots_[slot].piece.min;
  }

  /// A single strand must be long enough to have the positions of its sites.
  void add_site(const Site& site) {
    sites_.push_back(&site);
    for (const Site::Position& position : site.positions) {
      Slot& slot = slots_[slot_of_.at(position.element)];
      if (slot.helix != nullptr) continue;
      slot.piece = pieces_.trimmed(slot.piece, position.offset + 1, kUnbounded);
    }
  }

  void add_dial(std::size_t slot) {
    const Element* helix = slots_[slot].helix;
    Dial dial{slot, slot};
    if (helix == nullptr) {
      const Piece& piece = slots_[slot].piece;
      const std::uint32_t last = slot == elastic_ ? piece.min : piece.max;
      for (std::uint32_t n = piece.min; n <= last; ++n) dial.lengths.emplace_back(n, n);
    } else {
      for (Dial& opened : dials_) {
        if (slots_[opened.first_slot].helix != helix) continue;
        opened.last_slot = slot;
        return;
      }
      for (const auto& form : forms(*helix, 1, 1)) dial.lengths.push_back(form.first);
    }
    dials_.push_back(std::move(dial));
  }

  /// The helix around any `min` to `max` letters.
  const HelixForms& forms(const Element& helix, std::uint32_t min, std::uint32_t max) {
    const auto [entry, added] = forms_.try_emplace({&helix, min, max});
    if (added) entry->second = helix.helix({pieces_.gap(min, max), min, max});
    return entry->second;
  }

  /// The elastic slot is placed at its shortest.
  void place_slots(std::uint64_t layout) {
    for (const Dial& dial : dials_) {
      std::tie(starts_[dial.first_slot + 1], starts_[dial.last_slot + 1]) =
          dial.lengths[layout % dial.lengths.size()];
      layout /= dial.lengths.size();
    }
    for (std::size_t slot = 1; slot < starts_.size(); ++slot) starts_[slot] += starts_[slot - 1];
  }

  std::uint32_t length(std::size_t slot) const { return starts_[slot + 1] - starts_[slot]; }

  /// A choice of one. The span form would otherwise take a wide gap apart again in every sequence.
  ExprId shared(ExprId expr) { return pieces_.add({.op = Op::Choice, .children = {expr}}); }

  /// `expr` from `start` to `end`. On a side where it is not anchored any number of letters will
  /// do, so that many layouts share it: the conjunct of the pieces checks the length.
  ExprId padded(std::optional<std::uint32_t> start, ExprId expr, std::optional<std::uint32_t> end) {
    const ExprId any = shared(pieces_.gap(0, longest_));
    return pieces_.row(
        {start ? pieces_.gap(*start) : any, expr, end ? pieces_.gap(starts_.back() - *end) : any});
  }

  bool precedes_elastic(std::size_t slot) const { return !elastic_ || slot < *elastic_; }

  /// Each helix, each site, and then all the pieces at once.
  Conjuncts constraints() {
    Conjuncts conjuncts;
    for (const Dial& dial : dials_) {
      if (dial.first_slot != dial.last_slot) conjuncts.push_back(constraint(dial));
    }
    for (const Site* site : sites_) conjuncts.push_back(constraint(*site));
    std::vector<ExprId> row;
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
      const std::uint32_t n = length(slot);
      const Piece& piece = slots_[slot].piece;
      row.push_back(slots_[slot].helix != nullptr ? pieces_.gap(n)
                    : slot == elastic_            ? shared(piece.expr)
                                                  : pieces_.trimmed(piece, n, n).expr);
    }
    conjuncts.push_back(pieces_.row(std::move(row)));
    return conjuncts;
  }

  ExprId constraint(const Dial& dial) {
    const std::size_t five = dial.first_slot, three = dial.last_slot;
    const Element& helix = *slots_[five].helix;
    std::optional<std::uint32_t> start, end;
    if (precedes_elastic(five)) start = starts_[five];
    if (!precedes_elastic(three)) end = starts_[three + 1];
    const std::uint32_t inner = starts_[three] - starts_[five + 1];
    const HelixForms& all = start && end ? forms(helix, 0, longest_) : forms(helix, inner, inner);
    return padded(start, pieces_.named(helix.name, all.at({length(five), length(three)})), end);
  }

  ExprId base_at(const Site::Position& position, Bases bases) {
    const std::size_t slot = slot_of_.at(position.element);
    if (position.offset >= length(slot)) return pieces_.nothing();
    const std::uint32_t at = position.from_end ? starts_[slot + 1] - 1 - position.offset
                                               : starts_[slot] + position.offset;
    const bool from_start = slot == elastic_ ? !position.from_end : precedes_elastic(slot);
    return from_start ? padded(at, pieces_.letter(bases), {})
                      : padded({}, pieces_.letter(bases), at + 1);
  }

  ExprId constraint(const Site& site) {
    std::vector<ExprId> ways;
    for (const std::vector<Bases>& tuple : site.tuples) {
      Conjuncts bases;
      for (std::size_t i = 0; i < tuple.size(); ++i) {
        bases.push_back(base_at(site.positions[i], tuple[i]));
        if (bases.back() == pieces_.nothing()) return bases.back();
      }
      ways.push_back(pieces_.conjunction(std::move(bases)));
    }
    return pieces_.any_of(std::move(ways));
  }

  std::vector<Slot> slots_;
  Pieces& pieces_;
  std::optional<std::size_t> elastic_;
  std::vector<std::uint32_t> starts_;  ///< Of each slot in the current layout, then the end.
  std::uint32_t longest_ = 0;          ///< Of the words of all layouts so far.
  std::map<std::size_t, std::size_t> slot_of_;
  std::vector<const Site*> sites_;
  std::vector<Dial> dials_;
  std::map<std::tuple<const Element*, std::uint32_t, std::uint32_t>, HelixForms> forms_;
};

}  // namespace

Piece compile_knot(std::span<const Slot> slots, std::span<const Site> sites, Pieces& pieces,
                   const Location& where) {
  Knot knot(slots, sites, pieces);
  const double placements = knot.layout_count() * (knot.slack() + 1.0);
  if (knot.layout_count() > kMaxLayouts || placements > kMaxPlacements) {
    throw LimitError(describe(
        where, fmt::format("the lengths in this pseudoknot or site combine in too many ways "
                           "({:.0f}); narrow the ranges of its helices and of the strands "
                           "between them",
                           placements)));
  }
  return knot.compile();
}

}  // namespace gramatrix::notations::descriptors
