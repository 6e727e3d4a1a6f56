#include "plan/estimates.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/row_steps.hpp"
#include "kernels/stripes.hpp"
#include "strings/band/program.hpp"
#include "strings/matrix/parse_tables.hpp"

namespace gramatrix::plan {
namespace {

// Fitted on a Zen 3 core, over the grammars of `make bench SUITES=tables` and others.
constexpr double kSecondsToCompileSignal = 6e-8;
constexpr double kSecondsToReadByte = 2.4e-11;
constexpr double kSecondsToTouchByte = 2e-10;  ///< Page faults.
constexpr double kSecondsToListHit = 8e-9;
constexpr double kLeastSecondsForRow = 2.5e-9;
constexpr double kUsualSecondsForRow = 4e-9;
constexpr double kUsualSecondsForProductRow = 6e-8;

/// Records below this length share a batch.
constexpr std::uint64_t kJoinedRecord = 1 << 17;

bool needs_products(const grammar::SpanForm& form, const grammar::SpanNode& node) {
  const auto is_long = [&](auto id) { return form.nodes[id].max_length > kernels::kShortSpan; };
  return node.kind == grammar::SpanNode::Kind::Concat &&
         std::ranges::all_of(node.operands, is_long);
}

}  // namespace

Estimates::Estimates(const grammar::SpanForm& form, const strings::Workload& workload)
    : longest(std::clamp<std::uint64_t>(workload.longest_record, 1, std::max(form.max_length, 1U))),
      joins_records(workload.longest_record < std::min(workload.letters / 2, kJoinedRecord)) {
  const auto letters = static_cast<double>(workload.letters);
  double vectors = 0;
  for (const grammar::SpanNode& node : form.nodes) {
    vectors += node.length_count(longest);
    if (node.min_length > longest) continue;
    // About half of the tiles beyond the main diagonal turn out empty or full.
    const double tiles = 1 + std::min(node.max_length, longest) / (2.0 * kernels::kTileSide);
    layered_least += letters * kLeastSecondsForRow;
    layered_usual +=
        letters * tiles *
        (needs_products(form, node) ? kUsualSecondsForProductRow : kUsualSecondsForRow);
  }
  // On joined records, even a count lists its hits, to drop those that cross a joint.
  double hits = 0;
  for (const std::uint32_t root : form.roots) {
    if (joins_records) hits += letters * form.nodes[root].length_count(longest);
  }
  const double signals = strings::band::signal_bound(form, longest);
  const double work = band_work(workload.letters, longest);
  band_compile = signals * kSecondsToCompileSignal;
  band_worst_bytes = vectors * (strings::band::stride_for(longest) + longest);
  // Slots are reused, so about one vector in four takes fresh memory.
  band_worst_run = signals * work * kSecondsToReadByte + hits * kSecondsToListHit +
                   band_worst_bytes / 4 * kSecondsToTouchByte;
}

double band_work(std::uint64_t starts, std::uint32_t longest) {
  const double bytes =
      std::max<double>(static_cast<double>(starts) / kernels::kStripes, kernels::kStripeChunk);
  return bytes + std::ceil(bytes / strings::band::stride_for(longest)) * longest / 2;
}

double layered_work(std::uint64_t letters, std::uint64_t record, std::uint32_t longest) {
  const auto tiles = strings::matrix::Tiling::of(record, longest, kernels::kTileSide).tiles();
  return static_cast<double>(tiles) * static_cast<double>(letters) / static_cast<double>(record);
}

}  // namespace gramatrix::plan
