#include "derive/binary_form.hpp"

#include <fmt/core.h>

#include <bit>

#include "derive/lowering.hpp"
#include "support/assert.hpp"
#include "support/components.hpp"
#include "support/fixed_point.hpp"

namespace gramatrix::derive {
namespace {

constexpr std::string_view kFormMemory = "the grammar";

/// A bit for each bucket of letters that may stand at either end of a word.
struct Ends {
  std::uint16_t first = 0;
  std::uint16_t last = 0;

  bool operator==(const Ends&) const = default;
};

Ends ends_of(const BinaryForm& form, const Way& way, const std::vector<Ends>& of_part,
             const std::vector<std::uint16_t>& of_terminal) {
  if (way.kind == Way::Kind::Negation) return {0xFFFF, 0xFFFF};
  if (way.kind == Way::Kind::Conjunction) return of_part[way.first];
  const std::span<const grammar::TerminalId> terminals = form.terminals(way);
  // From one side: its letter if it has one, or else each part up to the first that is not empty.
  const auto from = [&](std::uint16_t Ends::*side, bool has_letter, PartId outer, PartId inner) {
    std::uint16_t buckets = 0;
    for (const PartId child : {outer, inner}) {
      if (has_letter || child == kNone) continue;
      buckets |= of_part[child].*side;
      if (form.part(child).min_length != 0) return buckets;
    }
    if (!terminals.empty()) {
      buckets |= of_terminal[side == &Ends::first ? terminals.front() : terminals.back()];
    }
    return buckets;
  };
  return {from(&Ends::first, way.lead != 0, way.first, way.second),
          from(&Ends::last, way.trail != 0, way.second, way.first)};
}

bool is_on_cycle(const Adjacency& edges, const Components& components, PartId id) {
  return std::ranges::any_of(edges[id],
                             [&](PartId next) { return components.of[next] == components.of[id]; });
}

}  // namespace

BinaryForm::BinaryForm(const grammar::LetterGrammar& grammar, const Context& context)
    : grammar_(grammar),
      parts_(context, kFormMemory),
      ways_(context, kFormMemory),
      terminals_(context, kFormMemory),
      filters_(context, kFormMemory),
      low_letters_(grammar.letters.size()) {
  for (std::size_t terminal = 0; terminal < low_letters_.size(); ++terminal) {
    for (const Letter letter : grammar.letters[terminal]) {
      if (letter < 64) low_letters_[terminal] |= std::uint64_t{1} << letter;
    }
  }
  Lowering(*this, context).run();
  const Strata strata = find_strata();
  find_floors(strata);
  find_cycles();
  find_filters(strata);
  if (grammar.codes.size <= kBuckets) find_shells();
}

void BinaryForm::fail(PartId part, std::string_view complaint) const {
  const grammar::Rule& rule = grammar_.rules.rules[parts_[part].rule];
  grammar::fail(rule.where, fmt::format("rule '{}' {}", rule.name, complaint));
}

BinaryForm::Strata BinaryForm::find_strata() {
  Adjacency children(size());
  for (PartId id = 0; id < size(); ++id) {
    for (const Way& way : ways(id)) {
      for (const PartId child : {way.first, way.second}) {
        if (child == kNone || (!children[id].empty() && children[id].back() == child)) continue;
        children[id].push_back(child);
      }
    }
  }
  const Components components = strong_components(children);
  for (PartId id = 0; id < size(); ++id) {
    parts_[id].is_recursive = is_on_cycle(children, components, id);
  }
  return components.members();
}

// Parts that recurse into each other share a floor. If none of their ways can lower a cost, it is
// that of the cheapest way out of the recursion, since every derivation takes one.
void BinaryForm::find_floors(const Strata& strata) {
  const auto floor_of = [&](const Way& way) {
    if (way.kind == Way::Kind::Negation) return way.cost;
    const auto below = [&](PartId child) { return child == kNone ? 0 : parts_[child].floor; };
    return times(way.cost, times(below(way.first), below(way.second)));
  };
  for (const std::vector<PartId>& members : strata) {
    const auto is_member = [&](PartId id) { return std::ranges::binary_search(members, id); };
    double floor = kInfiniteCost;
    for (const PartId id : members) {
      for (const Way& way : ways(id)) {
        // The members' own floors are still 0.
        const double own = floor_of(way);
        const bool is_exit =
            way.kind == Way::Kind::Negation || (!is_member(way.first) && !is_member(way.second));
        if (parts_[id].is_recursive && own < 0) floor = kDivergent;
        if (is_exit) floor = std::min(floor, own);
      }
    }
    for (const PartId id : members) parts_[id].floor = floor;
  }
  for (Way& way : ways_) way.floor = floor_of(way);
}

void BinaryForm::find_cycles() {
  const auto may_be_empty = [&](PartId id) { return id == kNone || parts_[id].min_length == 0; };
  Adjacency same_span(size());
  for (PartId id = 0; id < size(); ++id) {
    for (const Way& way : ways(id)) {
      if (way.first == kNone || way.lead + way.trail != 0) continue;
      if (!way.is_row() || may_be_empty(way.second)) same_span[id].push_back(way.first);
      if (way.second == kNone) continue;
      if (!way.is_row() || may_be_empty(way.first)) same_span[id].push_back(way.second);
    }
  }
  const Components components = strong_components(same_span);
  for (PartId id = 0; id < size(); ++id) {
    if (is_on_cycle(same_span, components, id)) parts_[id].cycle = components.of[id];
    GRAMATRIX_ASSERT(parts_[id].cycle == kNone || parts_[id].role != Part::Role::Negation);
  }
}

void BinaryForm::find_shells() {
  for (PartId id = 0; id < size(); ++id) {
    Part& part = parts_[id];
    const std::span<const Way> all = ways(id);
    if (part.is_recursive || part.budget != kInfiniteCost) continue;
    if (all.empty() || all.size() > kLastWayBit || all[0].lead > 1 || all[0].trail > 1) continue;
    const auto is_alike = [&](const Way& way) {
      return way.is_row() && way.first == all[0].first && way.second == kNone &&
             way.lead == all[0].lead && way.trail == all[0].trail;
    };
    if (!std::ranges::all_of(all, is_alike)) continue;
    part.shell = {all[0].first, static_cast<std::uint8_t>(all[0].lead),
                  static_cast<std::uint8_t>(all[0].trail),
                  std::ranges::all_of(all, [](const Way& way) { return way.cost == 0; })};
  }
}

void BinaryForm::find_filters(const Strata& strata) {
  std::vector<std::uint16_t> of_terminal(grammar_.letters.size());
  for (std::size_t terminal = 0; terminal < of_terminal.size(); ++terminal) {
    for (const Letter letter : grammar_.letters[terminal]) {
      of_terminal[terminal] |= 1U << letter % kBuckets;
    }
  }
  std::vector<Ends> of_part(size());
  const auto grows = [&](PartId id) {
    const Ends before = of_part[id];
    for (const Way& way : ways(id)) {
      const Ends ends = ends_of(*this, way, of_part, of_terminal);
      of_part[id].first |= ends.first;
      of_part[id].last |= ends.last;
    }
    return of_part[id] != before;
  };
  for (const std::vector<PartId>& members : strata) {
    // Both ways, since rules may be written from the top down or from the bottom up.
    while (std::count_if(members.rbegin(), members.rend(), grows) != 0 &&
           parts_[members[0]].is_recursive) {
      std::ranges::for_each(members, grows);
    }
  }
  filters_.resize(size());
  for (PartId id = 0; id < size(); ++id) {
    for (std::uint32_t i = 0; i < ways(id).size(); ++i) {
      const Ends ends = ends_of(*this, ways(id)[i], of_part, of_terminal);
      const auto mark = [&](std::array<std::uint64_t, kBuckets>& masks, unsigned buckets) {
        for (; buckets != 0; buckets &= buckets - 1) {
          masks[std::countr_zero(buckets)] |= std::uint64_t{1} << std::min(i, kLastWayBit);
        }
      };
      mark(filters_[id].by_first, ends.first);
      mark(filters_[id].by_last, ends.last);
    }
  }
}

}  // namespace gramatrix::derive
