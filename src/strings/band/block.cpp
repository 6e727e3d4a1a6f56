#include "strings/band/block.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "kernels/stripes.hpp"

namespace gramatrix::strings::band {
namespace {

constexpr std::size_t kLargestBatch = 1 << 16;

/// Calls `visit(first byte, bytes, stripes)` for up to three pieces of `row` that together hold the
/// matches that start in [from, to).
template <typename Visit>
void visit_pieces(const Block& block, const Block::Row& row, std::size_t from, std::size_t to,
                  Visit visit) {
  to = std::min(to, block.letters + 1 - std::min<std::size_t>(row.length, block.letters + 1));
  if (from >= to) return;
  const std::size_t stride = block.stride;
  const std::array cuts = {std::size_t{0}, std::min(from % stride, to % stride),
                           std::max(from % stride, to % stride), stride};
  for (std::size_t i = 0; i < 3; ++i) {
    const auto stripes_before = [&](std::size_t position) {
      return (1U << ((position + stride - 1 - cuts[i]) / stride)) - 1;
    };
    if (cuts[i] == cuts[i + 1]) continue;
    const auto stripes = static_cast<std::uint8_t>(stripes_before(to) & ~stripes_before(from));
    if (stripes != 0)
      visit(cuts[i], std::span(row.bytes + cuts[i], row.bytes + cuts[i + 1]), stripes);
  }
}

}  // namespace

std::uint64_t count_matches(const Block& block) {
  const auto count = kernels::stripe_kernels().count;
  std::uint64_t total = 0;
  for (const Block::Row& row : block.rows) {
    visit_pieces(block, row, 0, block.starts, [&](std::size_t, auto bytes, std::uint8_t stripes) {
      total += count(bytes, stripes);
    });
  }
  return total;
}

std::span<const std::uint32_t> StartLister::list(const Block& block) {
  if (block.rows.empty()) return {};
  const std::uint8_t* const bytes = block.rows[0].bytes;
  indices_.resize(std::max(indices_.size(), block.stride));
  const std::size_t found =
      kernels::stripe_kernels().find({bytes, block.stride}, 0xFF, indices_.data());
  starts_.resize(std::max(starts_.size(), kernels::kStripes * found + 1));
  std::size_t count = 0;
  for (std::size_t stripe = 0; stripe < kernels::kStripes; ++stripe) {
    const auto first = static_cast<std::uint32_t>(block.offset + stripe * block.stride);
    for (const std::uint32_t index : std::span(indices_).first(found)) {
      starts_[count] = first + index;
      count += bytes[index] >> stripe & 1;
    }
  }
  while (count != 0 && starts_[count - 1] >= block.offset + block.starts) --count;
  return std::span(starts_).first(count);
}

void MatchLister::list(const Block& block, std::size_t from, std::size_t to,
                       const MatchSink& sink) {
  if (!gather(block, from, to)) {
    const std::size_t step = (to - from + kernels::kStripes - 1) / kernels::kStripes;
    for (std::size_t at = from; at < to; at += step) list(block, at, std::min(at + step, to), sink);
  } else if (!matches_.empty()) {
    sort(block.offset + from, to - from);
    sink(matches_);
  }
}

/// Gives up, returning false, if the matches are too many and the range can be split.
bool MatchLister::gather(const Block& block, std::size_t from, std::size_t to) {
  const auto find = kernels::stripe_kernels().find;
  matches_.clear();
  if (indices_.size() < block.stride) indices_.resize(block.stride);
  for (const Block::Row& row : block.rows) {
    visit_pieces(block, row, from, to, [&](std::size_t first, auto bytes, std::uint8_t stripes) {
      for (const std::uint32_t index :
           std::span(indices_.data(), find(bytes, stripes, indices_.data()))) {
        for (unsigned bits = bytes[index] & stripes; bits != 0; bits &= bits - 1) {
          const std::size_t start =
              block.offset + std::countr_zero(bits) * block.stride + first + index;
          matches_.push_back({static_cast<std::uint32_t>(start), row.length, row.root});
        }
      }
    });
    if (matches_.size() > kLargestBatch && to - from > 1) return false;
  }
  return true;
}

/// The rows are in order already, so for many matches a stable counting sort by start is enough.
void MatchLister::sort(std::size_t first_start, std::size_t starts) {
  if (matches_.size() < starts / 32) return std::sort(matches_.begin(), matches_.end());
  indices_.assign(starts + 1, 0);
  for (const Match& match : matches_) ++indices_[match.start - first_start + 1];
  std::partial_sum(indices_.begin(), indices_.end(), indices_.begin());
  sorted_.resize(matches_.size());
  for (const Match& match : matches_) sorted_[indices_[match.start - first_start]++] = match;
  matches_.swap(sorted_);
}

}  // namespace gramatrix::strings::band
