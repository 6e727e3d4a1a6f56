#include <fmt/core.h>

#include <algorithm>

#include "io/assembly/draft.hpp"

namespace gramatrix::io {
namespace {

/// So many bases seldom agree by chance.
constexpr std::uint64_t kConvincingBases = 16;

/// Compares the ends of linked segments.
class LinkEnds {
 public:
  explicit LinkEnds(const assembly::Segments& segments) : segments_(segments) {}

  std::uint64_t shorter_length(const assembly::Link& link) const {
    return std::min(segments_.length(link.from), segments_.length(link.to));
  }

  bool agree(const assembly::Link& link, std::uint64_t overlap) {
    if (overlap > shorter_length(link)) return false;
    spell(link, overlap);
    return suffix_ == prefix_;
  }

  /// Every overlap of up to `most` bases that the link could have, longest first and ending in 0.
  /// They are the borders of the prefix and the suffix, as Knuth, Morris and Pratt find them.
  std::vector<std::uint64_t> possible_overlaps(const assembly::Link& link, std::uint64_t most) {
    spell(link, most);
    const std::string text = prefix_ + '\n' + suffix_;
    std::vector<std::uint32_t> borders(text.size() + 1);
    for (std::size_t i = 1, border = 0; i < text.size(); ++i) {
      while (border != 0 && text[i] != text[border]) border = borders[border];
      if (text[i] == text[border]) ++border;
      borders[i + 1] = static_cast<std::uint32_t>(border);
    }
    std::vector<std::uint64_t> overlaps{borders.back()};
    while (overlaps.back() != 0) overlaps.push_back(borders[overlaps.back()]);
    return overlaps;
  }

  /// Only an overlap that is shorter than both segments is inferred: each agrees with itself whole.
  std::uint64_t most_to_infer(const assembly::Link& link) const {
    return std::clamp<std::uint64_t>(shorter_length(link), 1, 1 << 24) - 1;
  }

  std::string names(const assembly::Link& link) const {
    return fmt::format("'{}' and '{}'", segments_.names[assembly::segment_of(link.from)],
                       segments_.names[assembly::segment_of(link.to)]);
  }

 private:
  void spell(const assembly::Link& link, std::uint64_t count) {
    const auto spell_plainly = [&](assembly::Node node, std::uint64_t from, std::string& out) {
      out.clear();
      segments_.append(node, from, from + count, out);
      for (char& base : out) base = (base | 0x20) == 'u' ? 't' : static_cast<char>(base | 0x20);
    };
    spell_plainly(link.from, segments_.length(link.from) - count, suffix_);
    spell_plainly(link.to, 0, prefix_);
  }

  const assembly::Segments& segments_;
  std::string suffix_;
  std::string prefix_;
};

/// One damaged link must not make a graph with overlaps pass for blunt.
void check_blunt(const std::vector<StatedLink*>& links, LinkEnds& ends,
                 const AssemblyDraft& draft) {
  for (const StatedLink* stated : links) {
    const std::uint64_t most = std::min<std::uint64_t>(ends.most_to_infer(stated->link), 1 << 10);
    const std::uint64_t own = ends.possible_overlaps(stated->link, most)[0];
    if (own < kConvincingBases) continue;
    const auto misfit = std::ranges::find_if(
        links, [&](const StatedLink* other) { return !ends.agree(other->link, own); });
    const StatedLink& at_fault = misfit == links.end() ? *stated : **misfit;
    draft.fail(at_fault.line,
               fmt::format("cannot infer the overlap: {} on line {} share {} bases, which does not "
                           "fit every link; give it with --overlap",
                           ends.names(stated->link), stated->line, own));
  }
}

/// The longest overlap that all of `links` could have.
std::uint64_t infer_overlap(std::vector<StatedLink*> links, LinkEnds& ends,
                            const AssemblyDraft& draft) {
  const std::uint64_t first_line = links[0]->line;
  std::uint64_t most = ends.most_to_infer(links[0]->link);
  for (const StatedLink* stated : links) most = std::min(most, ends.most_to_infer(stated->link));
  std::uint64_t overlap = 0;
  for (const std::uint64_t candidate : ends.possible_overlaps(links[0]->link, most)) {
    overlap = candidate;
    const auto misfit = std::ranges::find_if(
        links, [&](const StatedLink* stated) { return !ends.agree(stated->link, candidate); });
    if (misfit == links.end()) break;
    std::iter_swap(links.begin(), misfit);  // It is likely to refute the next one too.
  }
  if (overlap == 0) check_blunt(links, ends, draft);
  // Most files list each link twice.
  if (overlap < kConvincingBases && overlap * links.size() < 2 * kConvincingBases) {
    draft.warn(first_line, fmt::format("links that state no overlap are taken to have {}, the most "
                                       "that fits them all; if that is wrong, use --overlap",
                                       overlap));
  }
  return overlap;
}

}  // namespace

void settle_overlaps(const assembly::Segments& segments, std::vector<StatedLink>& links,
                     std::optional<std::uint64_t> given, const AssemblyDraft& draft) {
  LinkEnds ends(segments);
  const auto check_fit = [&](const StatedLink& stated) {
    if (stated.link.overlap <= ends.shorter_length(stated.link)) return;
    draft.fail(stated.line,
               fmt::format("an overlap of {} is longer than the shorter of {}, which has {} bases",
                           stated.link.overlap, ends.names(stated.link),
                           ends.shorter_length(stated.link)));
  };
  std::vector<StatedLink*> unstated;
  bool has_warned = false;
  for (StatedLink& stated : links) {
    if (stated.link.overlap == StatedLink::kUnstated) {
      unstated.push_back(&stated);
      continue;
    }
    check_fit(stated);
    if (has_warned || ends.agree(stated.link, stated.link.overlap)) continue;
    has_warned = true;
    draft.warn(stated.line, fmt::format("{} differ in their overlap; across any such link, a walk "
                                        "reads the bases of the segment that it leaves",
                                        ends.names(stated.link)));
  }
  if (unstated.empty()) return;
  const std::uint64_t overlap = given ? *given : infer_overlap(unstated, ends, draft);
  for (StatedLink* stated : unstated) {
    stated->link.overlap = overlap;
    check_fit(*stated);
    if (!given || ends.agree(stated->link, overlap)) continue;
    draft.fail(stated->line, fmt::format("{} do not share the {} bases that --overlap gives",
                                         ends.names(stated->link), overlap));
  }
}

}  // namespace gramatrix::io
