#include "notations/descriptors/motif.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "gramatrix/error.hpp"
#include "notations/descriptors/knot.hpp"

namespace gramatrix::notations::descriptors {
namespace {

/// Cuts the row of strands into blocks that no helix or site leaves.
class MotifCompiler {
 public:
  MotifCompiler(const Motif& motif, Pieces& pieces)
      : motif_(motif), pieces_(pieces), links_(motif.strands.size()) {
    for (std::size_t a = 0; a < links_.size(); ++a) {
      for (std::size_t b = 0; b < links_.size(); ++b) {
        if (a != b && motif.strands[a] == motif.strands[b]) links_[a].insert(b);
      }
    }
    for (const Site& site : motif.sites) {
      for (const Site::Position& a : site.positions) {
        on_site_.insert(a.element);
        for (const Site::Position& b : site.positions) links_[a.element].insert(b.element);
      }
    }
  }

  /// The strands from `first` up to `end`, which have no links outside.
  Piece stretch(std::size_t first, std::size_t end) {
    std::vector<Piece> blocks;
    while (first < end) {
      const std::set<std::size_t> frame = frame_from(first);
      blocks.push_back(block(frame));
      first = *frame.rbegin() + 1;
    }
    return pieces_.row_of(blocks);
  }

 private:
  /// The fewest strands, `first` among them, such that no link leaves the stretch between two.
  std::set<std::size_t> frame_from(std::size_t first) const {
    std::set<std::size_t> frame = {first};
    for (std::size_t size = 0; size != frame.size();) {
      size = frame.size();
      for (std::size_t strand = first; strand <= *frame.rbegin(); ++strand) {
        for (const std::size_t other : links_[strand]) {
          const auto between = frame.lower_bound(std::min(strand, other));
          if (between == frame.end() || *between > std::max(strand, other)) continue;
          frame.insert({strand, other});
        }
      }
    }
    return frame;
  }

  Piece block(const std::set<std::size_t>& frame) {
    const std::size_t first = *frame.begin(), last = *frame.rbegin();
    const Element& element = motif_.elements[motif_.strands[first]];
    if (frame.size() > 2 || on_site_.contains(first) || on_site_.contains(last)) return knot(frame);
    if (!element.helix) return single(element);
    const Piece inner = stretch(first + 1, last);
    Piece whole = element.any_form ? element.any_form(inner)
                                   : any_of_forms(element.helix(inner), inner, pieces_);
    whole.expr = pieces_.named(element.name, whole.expr);
    return whole;
  }

  Piece single(const Element& element) {
    return {pieces_.named(element.name, element.single.expr), element.single.min,
            element.single.max};
  }

  Piece knot(const std::set<std::size_t>& frame) {
    std::vector<Slot> slots;
    std::size_t next = *frame.begin();
    for (const std::size_t strand : frame) {
      if (next < strand) slots.push_back({.piece = stretch(next, strand)});
      const Element& element = motif_.elements[motif_.strands[strand]];
      slots.push_back(element.helix ? Slot{strand, &element}
                                    : Slot{strand, nullptr, single(element)});
      next = strand + 1;
    }
    return compile_knot(slots, motif_.sites, pieces_,
                        motif_.elements[motif_.strands[*frame.begin()]].where);
  }

  const Motif& motif_;
  Pieces& pieces_;
  std::vector<std::set<std::size_t>>
      links_;  ///< By strand: those that it shares a constraint with.
  std::set<std::size_t> on_site_;
};

}  // namespace

Piece any_of_forms(const HelixForms& forms, const Piece& inner, Pieces& pieces) {
  Piece whole{.min = kUnbounded};
  std::vector<ExprId> ways;
  for (const auto& [lengths, expr] : forms) {
    if (expr != pieces.nothing()) ways.push_back(expr);
    whole.min = std::min(whole.min, lengths.first + inner.min + lengths.second);
    whole.max = std::max(whole.max, lengths.first + inner.max + lengths.second);
  }
  std::ranges::reverse(ways);
  return {pieces.choice(std::move(ways)), std::min(whole.min, whole.max), whole.max};
}

std::string motif_name(const Source& source) {
  const std::string stem = std::filesystem::path(source.name).stem().string();
  return stem.starts_with('<') ? "motif" : stem;
}

void check_size(std::size_t strands, std::size_t sites,
                const std::shared_ptr<const Source>& source) {
  if (strands <= Descriptor::kMaxElements && sites <= Descriptor::kMaxSites) return;
  throw LimitError(locate({source}, fmt::format("a motif has at most {} strands and {} sites",
                                                Descriptor::kMaxElements, Descriptor::kMaxSites)));
}

Rules compile(const Motif& motif, Pieces& pieces, const std::string& name,
              const std::shared_ptr<const Source>& source) {
  check_size(motif.strands.size(), motif.sites.size(), source);
  const Piece whole = MotifCompiler(motif, pieces).stretch(0, motif.strands.size());
  const RuleId start = pieces.declare(name, {source});
  pieces.define(start, pieces.trimmed(whole, 0, motif.max_length).expr);
  Rules rules = std::move(pieces).finish(start, motif.defaults);
  for (const Element& element : motif.elements) rules.part_names.push_back(element.name);
  return rules;
}

}  // namespace gramatrix::notations::descriptors
