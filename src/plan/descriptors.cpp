#include "plan/descriptors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "gramatrix/error.hpp"
#include "motifs/order.hpp"

// Placing takes a time that goes with the partial placements, and `band` one that goes with the
// lengths that the parts can have. The grammar can take seconds just to make, so its size is told
// from the descriptor.

namespace gramatrix::plan {
namespace {

// In nanoseconds.
constexpr double kGateTime = 0.004;  ///< At one letter of one strand.
constexpr double kGateCompileTime = 500;
constexpr double kLayoutCompileTime = 20'000;
constexpr double kPlacedHitTime = 40;  ///< What a hit takes longer than with `band`.
constexpr double kDerivedHitTime = 3'000;
/// A schedule counts random bases, and real ones have more helices. A near tie goes to `band`,
/// whose time depends less on the text.
constexpr double kScheduleMargin = 3.5;
/// Measured. To find the positions of a site, the grammar has to fix lengths.
constexpr double kGrowthBySite = 4;

/// The grammar of a pseudoknot with more is too large to be of use.
constexpr double kMostLayouts = 20'000;

/// The size of a descriptor's grammar, as a circuit.
class GrammarSize {
 public:
  GrammarSize(const motifs::Motif& motif, double longest) : motif_(motif), longest_(longest) {
    add_stretch(0, motif.distances().last_boundary());
    gates *= 1 + kGrowthBySite * static_cast<double>(motif.descriptor().sites.size());
  }

  double gates = 0;
  double layouts = 0;  ///< The ways to fix the lengths in its pseudoknots.

 private:
  double length_count(std::uint32_t from, std::uint32_t to) const {
    return std::min<double>(motif_.distances().between(from, to).spread() + 1, longest_);
  }

  void add_stretch(std::uint32_t first, std::uint32_t end) {
    const grammar::Descriptor& descriptor = motif_.descriptor();
    bool has_helix = false;
    for (std::uint32_t at = first; at < end;) {
      const std::vector<std::uint32_t> frame = motifs::frame_from(descriptor, at);
      const std::uint32_t next = frame.back() + 1;
      for (std::size_t i = 1; i < frame.size(); ++i) add_stretch(frame[i - 1] + 1, frame[i]);
      if (frame.size() > 1) add_frame(frame);
      // A gap widens what stands beside it in a few steps. Two helices meet at each two lengths.
      gates += frame.size() > 1 && has_helix ? length_count(first, at) * length_count(at, next)
                                             : 2 * length_count(first, next);
      has_helix = has_helix || frame.size() > 1;
      at = next;
    }
  }

  void add_frame(const std::vector<std::uint32_t>& frame) {
    const grammar::Descriptor& descriptor = motif_.descriptor();
    double ways = 1, widest = 1;
    for (std::size_t i = 0; i < frame.size(); ++i) {
      const grammar::Descriptor::Element& strand = descriptor.elements[frame[i]];
      const grammar::Descriptor::Helix& helix = descriptor.helices[*strand.helix];
      if (i > 0) {
        const double gap = motif_.distances().as_written(frame[i - 1] + 1, frame[i]).spread() + 1;
        ways *= gap;
        widest = std::max(widest, gap);
      }
      if (helix.strands[0] != frame[i]) continue;
      ways *= strand.max - strand.min + 1;
      gates += 1.5 * strand.max * (helix.mispairs_in(strand.max) + 1) *
               length_count(frame[i] + 1, helix.strands[1]);
    }
    if (frame.size() == 2) return;
    gates += ways;
    layouts += ways / widest;
  }

  const motifs::Motif& motif_;
  double longest_;
};

}  // namespace

bool asks_for_an_engine(const Context& context) {
  const RunOptions& options = context.options();
  return (options.algorithm != "auto" && options.algorithm != "anchored") ||
         options.backend != "cpu";
}

bool prefers_placements(const motifs::Motif& motif, const DescriptorWork& work,
                        const Context& context) {
  if (!motif.descriptor().beyond_grammars.empty()) {
    require_placements(motif.descriptor(), context);
    return true;
  }
  if (asks_for_an_engine(context)) return false;
  if (context.options().algorithm == "anchored") return true;
  const GrammarSize size(motif, static_cast<double>(work.longest_record));
  constexpr double kMostGates = 2e6;
  if (size.layouts > kMostLayouts || (size.layouts > 0 && size.gates > kMostGates)) return true;
  const motifs::Schedule& schedule = motif.schedule();
  const auto letters = static_cast<double>(work.letters);
  const double hits = std::min<double>(schedule.yield, motif.lengths().spread() + 1) * letters;
  const double placing = schedule.nanoseconds * kScheduleMargin * letters + hits * kPlacedHitTime;
  const double band = size.gates * (kGateTime * letters + kGateCompileTime) +
                      size.layouts * kLayoutCompileTime +
                      (work.with_structure ? hits * kDerivedHitTime : 0);
  return placing < band;
}

void require_placements(const grammar::Descriptor& descriptor, const Context& context) {
  if (!asks_for_an_engine(context)) return;
  throw InputError(fmt::format(
      "{}: only --algorithm anchored, on --backend cpu, runs a descriptor with {}", descriptor.file,
      descriptor.beyond_grammars.empty() ? "--format rnamotif" : descriptor.beyond_grammars));
}

}  // namespace gramatrix::plan
