#include "notations/descriptors/columns.hpp"

#include <algorithm>
#include <compare>

namespace gramatrix::notations::descriptors {
namespace {

/// What the columns from one onwards may still use.
struct Allowance {
  std::uint32_t mismatches = 0;
  std::uint32_t mispairs = 0;
  std::uint32_t insertions = 0;
  bool started = false;  ///< An earlier column has matched, so an insertion may come next.

  auto operator<=>(const Allowance&) const = default;
};

/// The alternatives for each pair of strand lengths. They stay apart until a column wraps them, so
/// that the many ways to skip optional columns collapse into one.
using Ways = std::map<std::pair<std::uint32_t, std::uint32_t>, std::vector<ExprId>>;

/// Adds the columns one by one, from the innermost outwards, for every allowance.
class ColumnCompiler {
 public:
  /// An insertion adds `insertion_length` to a strand. With 0, forms that differ only in their
  /// insertions are merged.
  ColumnCompiler(const Columns& element, ExprId inner, std::uint32_t insertion_length,
                 Pieces& pieces)
      : element_(element), insertion_length_(insertion_length), pieces_(pieces) {
    for (std::uint32_t m = 0; m <= element.mismatches; ++m) {
      for (std::uint32_t p = 0; p <= element.mispairs; ++p) {
        for (std::uint32_t n = 0; n <= element.insertions; ++n) {
          for (const bool started : {false, true}) rest_[{m, p, n, started}][{0, 0}] = {inner};
        }
      }
    }
  }

  HelixForms run() && {
    for (auto column = element_.columns.rbegin(); column != element_.columns.rend(); ++column) {
      std::map<Allowance, Ways> next;
      for (const auto& entry : rest_) next[entry.first] = with_column(*column, entry.first);
      rest_ = std::move(next);
    }
    HelixForms forms;
    for (const auto& [lengths, ways] :
         rest_.at({element_.mismatches, element_.mispairs, element_.insertions, false})) {
      forms[lengths] = pieces_.any_of(ways);
    }
    return forms;
  }

 private:
  Ways with_column(const Column& column, Allowance allowance) {
    Ways ways = column.optional ? rest_.at(allowance) : Ways{};
    for (const auto& [lengths, exprs] : matched(column, allowance)) {
      ways[lengths].insert(ways[lengths].end(), exprs.begin(), exprs.end());
    }
    if (allowance.started && allowance.insertions-- > 0) {
      const ExprId extra = pieces_.letter(element_.insertable);
      for (const auto& [lengths, exprs] : matched(column, allowance)) {
        const ExprId rest = pieces_.any_of(exprs);
        ways[{lengths.first + insertion_length_, lengths.second}].push_back(
            pieces_.row({extra, rest}));
        if (!element_.pairs) continue;
        ways[{lengths.first, lengths.second + insertion_length_}].push_back(
            pieces_.row({rest, extra}));
      }
    }
    for (auto& [lengths, exprs] : ways) {
      std::ranges::sort(exprs);
      exprs.erase(std::unique(exprs.begin(), exprs.end()), exprs.end());
    }
    return ways;
  }

  Ways matched(const Column& column, const Allowance& allowance) {
    Ways ways;
    const std::uint32_t mismatch = allowance.mismatches > 0 && column.five != kAnyLetter ? 1 : 0;
    for (std::uint32_t m = 0; m <= mismatch; ++m) {
      const Bases five = m == 0 ? column.five : kAnyLetter;
      for (std::uint32_t p = 0; p <= std::min(allowance.mispairs, 1U); ++p) {
        const Allowance left{allowance.mismatches - m, allowance.mispairs - p, allowance.insertions,
                             true};
        for (const auto& [lengths, exprs] : rest_.at(left)) {
          const ExprId rest = pieces_.any_of(exprs);
          ways[{lengths.first + 1, lengths.second + (element_.pairs ? 1 : 0)}].push_back(
              !element_.pairs ? pieces_.row({pieces_.letter(five), rest})
              : p == 0        ? pieces_.pair(*element_.pairs, rest, five, column.three)
                              : pieces_.mispair(rest, five, column.three));
        }
      }
    }
    return ways;
  }

  const Columns& element_;
  std::uint32_t insertion_length_;
  Pieces& pieces_;
  std::map<Allowance, Ways> rest_;
};

/// Equal neighbours become one repetition, so that a run of N and `*` is a plain gap.
Piece exact_strand(const std::vector<Column>& columns, Pieces& pieces) {
  std::vector<Piece> runs;
  for (std::size_t i = 0; i < columns.size();) {
    const Bases bases = columns[i].five;
    Piece run;
    for (; i < columns.size() && columns[i].five == bases; ++i) {
      run.min += columns[i].optional ? 0 : 1;
      ++run.max;
    }
    run.expr = pieces.repetition(pieces.letter(bases), run.min, run.max);
    runs.push_back(run);
  }
  return pieces.row_of(runs);
}

/// One strand of an element, from 5' to 3'.
Descriptor::Element strand_of(const Columns& element, bool is_second) {
  StrandPattern pattern{
      .at_start = true, .at_end = true, .mismatches = is_second ? 0 : element.mismatches};
  for (const Column& column : element.columns) {
    const Bases bases = is_second ? column.three : column.five;
    if (column.optional && !pattern.atoms.empty() && pattern.atoms.back().min == 0) {
      ++pattern.atoms.back().max;
      continue;
    }
    pattern.atoms.push_back({.characters = bases == kAnyLetter ? StrandPattern::Characters().set()
                                                               : characters_of(bases),
                             .min = column.optional ? 0U : 1U});
  }
  if (is_second) std::ranges::reverse(pattern.atoms);
  Descriptor::Element strand{.type = !element.pairs ? "ss"
                                     : is_second    ? "h3"
                                                    : "h5",
                             .min = pattern.shortest(),
                             .max = pattern.longest()};
  if (!std::ranges::all_of(pattern.atoms, [](const auto& atom) { return atom.characters.all(); })) {
    strand.pattern = std::move(pattern);
  }
  return strand;
}

/// The two strands of a helix are matched apart, so their columns must follow from their length.
bool can_be_placed(const Columns& element) {
  constexpr std::size_t kMostRuns = 100;
  std::size_t runs = 0;
  for (std::size_t i = 0; i < element.columns.size(); ++i) {
    if (element.columns[i].optional && (i == 0 || !element.columns[i - 1].optional)) ++runs;
  }
  return element.insertions == 0 && runs <= (element.pairs ? 1 : kMostRuns) &&
         (!element.pairs || element.columns.size() <= Descriptor::kMaxHelixLength);
}

}  // namespace

std::optional<Descriptor> placeable(const Motif& motif, std::span<const Columns> definitions) {
  if (!std::ranges::all_of(definitions, can_be_placed)) return std::nullopt;
  Descriptor descriptor;
  std::map<std::size_t, std::uint32_t> helix_of;
  for (const std::size_t id : motif.strands) {
    const Columns& element = definitions[id];
    const auto index = static_cast<std::uint32_t>(descriptor.elements.size());
    Descriptor::Element& strand =
        descriptor.elements.emplace_back(strand_of(element, helix_of.contains(id)));
    strand.name = motif.elements[id].name;
    strand.where = motif.elements[id].where;
    if (!element.pairs) continue;
    if (helix_of.try_emplace(id, descriptor.helices.size()).second) {
      Descriptor::Helix& helix = descriptor.helices.emplace_back(Descriptor::Helix{
          .mispairs = element.mispairs, .outer_pairs = false, .inner_pairs = false});
      for (unsigned pair = 0; pair < 16; ++pair) {
        const Bases five = 1U << pair / 4, three = 1U << pair % 4;
        if (((*element.pairs)[pair / 4] & three) != 0) helix.tuples.push_back({five, three});
      }
    }
    strand.helix = helix_of.at(id);
    descriptor.helices[helix_of.at(id)].strands.push_back(index);
  }
  return descriptor;
}

Piece single_strand(const Columns& element, Pieces& pieces) {
  if (element.mismatches == 0 && element.insertions == 0) {
    return exact_strand(element.columns, pieces);
  }
  return any_helix_form(element, {pieces.empty()}, pieces);
}

HelixForms helix_forms(const Columns& element, ExprId inner, Pieces& pieces) {
  return ColumnCompiler(element, inner, 1, pieces).run();
}

Piece any_helix_form(const Columns& element, const Piece& inner, Pieces& pieces) {
  Piece whole = any_of_forms(ColumnCompiler(element, inner.expr, 0, pieces).run(), inner, pieces);
  whole.max += element.insertions;
  return whole;
}

}  // namespace gramatrix::notations::descriptors
