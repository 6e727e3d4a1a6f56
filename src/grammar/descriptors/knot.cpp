#include "grammar/descriptors/knot.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "gramatrix/error.hpp"

namespace gramatrix::grammar::descriptors {
namespace {

constexpr std::uint64_t kMaxLayouts = 250'000;

/// The lengths that a helix or a piece can give its slots. A piece has one slot, named twice.
struct Dial {
  std::size_t first_slot = 0;
  std::size_t last_slot = 0;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> lengths;
};

using Conjuncts = std::vector<ExprId>;

class Knot {
 public:
  Knot(std::span<const Slot> slots, std::span<const Site> sites, Pieces& pieces)
      : slots_(slots), pieces_(pieces), starts_(slots.size() + 1) {
    for (std::size_t slot = 0; slot < slots.size(); ++slot) {
      if (slots[slot].strand) slot_of_[*slots[slot].strand] = slot;
      add_dial(slot);
    }
    for (const Site& site : sites) {
      if (slot_of_.contains(site.positions[0].strand)) sites_.push_back(&site);
    }
  }

  /// Saturates just above `kMaxLayouts`.
  std::uint64_t layout_count() const {
    std::uint64_t count = 1;
    for (const Dial& dial : dials_) count = std::min(count * dial.lengths.size(), kMaxLayouts + 1);
    return count;
  }

  Piece compile() {
    Piece whole{.min = kUnbounded};
    std::vector<Conjuncts> layouts;
    for (std::uint64_t layout = 0, count = layout_count(); layout < count; ++layout) {
      place_slots(layout);
      Conjuncts conjuncts = constraints();
      if (std::ranges::count(conjuncts, pieces_.nothing()) != 0) continue;
      layouts.push_back(std::move(conjuncts));
      whole.min = std::min(whole.min, starts_.back());
      whole.max = std::max(whole.max, starts_.back());
    }
    if (layouts.empty()) return {pieces_.nothing()};
    whole.expr = factored(std::move(layouts));
    return whole;
  }

 private:
  void add_dial(std::size_t slot) {
    const Element* helix = slots_[slot].helix;
    Dial dial{slot, slot};
    if (helix == nullptr) {
      const Piece& piece = slots_[slot].piece;
      for (std::uint32_t n = piece.min; n <= piece.max; ++n) dial.lengths.emplace_back(n, n);
    } else {
      for (Dial& opened : dials_) {
        if (slots_[opened.first_slot].helix != helix) continue;
        opened.last_slot = slot;
        return;
      }
      for (const auto& form : forms(*helix, 1)) dial.lengths.push_back(form.first);
    }
    dials_.push_back(std::move(dial));
  }

  const HelixForms& forms(const Element& helix, std::uint32_t inner) {
    const auto [entry, added] = forms_.try_emplace({&helix, inner});
    if (added) entry->second = helix.helix({pieces_.gap(inner), inner, inner});
    return entry->second;
  }

  void place_slots(std::uint64_t layout) {
    for (const Dial& dial : dials_) {
      std::tie(starts_[dial.first_slot + 1], starts_[dial.last_slot + 1]) =
          dial.lengths[layout % dial.lengths.size()];
      layout /= dial.lengths.size();
    }
    for (std::size_t slot = 1; slot < starts_.size(); ++slot) starts_[slot] += starts_[slot - 1];
  }

  std::uint32_t length(std::size_t slot) const { return starts_[slot + 1] - starts_[slot]; }

  ExprId padded(std::uint32_t start, ExprId expr, std::uint32_t end) {
    return pieces_.row({pieces_.gap(start), expr, pieces_.gap(starts_.back() - end)});
  }

  /// Each helix, each site, and then all the pieces at once.
  Conjuncts constraints() {
    Conjuncts conjuncts;
    for (const Dial& dial : dials_) {
      const std::size_t five = dial.first_slot, three = dial.last_slot;
      if (five == three) continue;
      const Element& helix = *slots_[five].helix;
      const ExprId form =
          forms(helix, starts_[three] - starts_[five + 1]).at({length(five), length(three)});
      conjuncts.push_back(
          padded(starts_[five], pieces_.named(helix.name, form), starts_[three + 1]));
    }
    for (const Site* site : sites_) conjuncts.push_back(constraint(*site));
    std::vector<ExprId> row;
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
      const std::uint32_t n = length(slot);
      row.push_back(slots_[slot].helix != nullptr ? pieces_.gap(n)
                                                  : pieces_.trimmed(slots_[slot].piece, n, n).expr);
    }
    conjuncts.push_back(pieces_.row(std::move(row)));
    return conjuncts;
  }

  ExprId constraint(const Site& site) {
    std::vector<std::uint32_t> offsets;
    for (const Site::Position& position : site.positions) {
      const std::size_t slot = slot_of_.at(position.strand);
      if (position.offset >= length(slot)) return pieces_.nothing();
      offsets.push_back(position.from_end ? starts_[slot + 1] - 1 - position.offset
                                          : starts_[slot] + position.offset);
    }
    const auto [first, last] = std::ranges::minmax(offsets);
    std::vector<ExprId> ways;
    for (const std::vector<Bases>& tuple : site.tuples) {
      std::map<std::uint32_t, Bases> by_offset;
      for (std::size_t i = 0; i < tuple.size(); ++i) {
        by_offset.try_emplace(offsets[i], kAllBases).first->second &= tuple[i];
      }
      std::vector<ExprId> row;
      for (std::uint32_t next = first; const auto& [offset, bases] : by_offset) {
        row.insert(row.end(), {pieces_.gap(offset - next), pieces_.letter(bases)});
        next = offset + 1;
      }
      // Grouped so that it does not read as a base pair: a site need not be one.
      const ExprId tail = row.back();
      row.pop_back();
      ways.push_back(pieces_.row({pieces_.row(std::move(row)), tail}));
    }
    return padded(first, pieces_.any_of(std::move(ways)), last + 1);
  }

  /// The choice among the conjunctions, with `a & b | a & c` as `a & (b | c)`.
  ExprId factored(std::vector<Conjuncts> layouts) {
    for (std::size_t depth = layouts[0].size(); depth > 1; --depth) {
      std::map<Conjuncts, std::vector<ExprId>> tails;
      for (Conjuncts& layout : layouts) {
        const ExprId tail = layout.back();
        layout.pop_back();
        tails[std::move(layout)].push_back(tail);
      }
      layouts.clear();
      for (const auto& [head, choices] : tails) {
        layouts.push_back(head);
        layouts.back().back() = pieces_.conjunction({head.back(), pieces_.any_of(choices)});
      }
    }
    std::vector<ExprId> choices;
    choices.reserve(layouts.size());
    for (const Conjuncts& layout : layouts) choices.push_back(layout[0]);
    return pieces_.any_of(std::move(choices));
  }

  std::span<const Slot> slots_;
  Pieces& pieces_;
  std::vector<std::uint32_t> starts_;  ///< Of each slot in the current layout, then the end.
  std::map<std::size_t, std::size_t> slot_of_;
  std::vector<const Site*> sites_;
  std::vector<Dial> dials_;
  std::map<std::pair<const Element*, std::uint32_t>, HelixForms> forms_;
};

}  // namespace

Piece compile_knot(std::span<const Slot> slots, std::span<const Site> sites, Pieces& pieces,
                   const Location& where) {
  Knot knot(slots, sites, pieces);
  if (knot.layout_count() > kMaxLayouts) {
    throw LimitError(describe(
        where, fmt::format("the lengths in this pseudoknot or site combine in more than {} ways; "
                           "narrow the ranges of its helices and of the strands between them",
                           kMaxLayouts)));
  }
  return knot.compile();
}

}  // namespace gramatrix::grammar::descriptors
