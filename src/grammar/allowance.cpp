#include "grammar/allowance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "gramatrix/error.hpp"
#include "support/text.hpp"

namespace gramatrix::grammar {
namespace {

constexpr std::uint64_t kLeastAllowance = 16 << 20;

thread_local MemoryAllowance* current_allowance = nullptr;

}  // namespace

MemoryAllowance::MemoryAllowance(std::uint64_t bytes)
    : limit_(bytes), outer_(std::exchange(current_allowance, this)) {}

MemoryAllowance::~MemoryAllowance() { current_allowance = outer_; }

void MemoryAllowance::spend(std::uint64_t bytes) {
  if (limit() == 0) return;
  current_allowance->spent_ += bytes;
  if (current_allowance->spent_ <= std::max(limit(), kLeastAllowance)) return;
  throw LimitError(fmt::format("not enough memory for the grammar: the limit is {} (--max-memory)",
                               format_bytes(limit())));
}

std::uint64_t MemoryAllowance::limit() {
  return current_allowance == nullptr ? 0 : current_allowance->limit_;
}

}  // namespace gramatrix::grammar
