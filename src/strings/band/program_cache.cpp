#include "strings/band/program_cache.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "gramatrix/error.hpp"

namespace gramatrix::strings::band {
namespace {

/// Two circuits exist at once while gates are fused, in vectors that may be half empty.
constexpr double kBytesPerSignal = 40;

/// Signals are counted, and shifts are held, in 32 bits.
constexpr double kMostSignals = 2e9;
constexpr std::uint64_t kLongestSpan = 1 << 24;

}  // namespace

std::uint64_t ProgramCache::memory_for(std::uint64_t max_length) const {
  const auto length =
      static_cast<std::uint32_t>(std::min<std::uint64_t>(max_length, form_.max_length));
  return static_cast<std::uint64_t>(std::min(signal_bound(form_, length) * kBytesPerSignal, 1e18));
}

std::shared_ptr<const Program> ProgramCache::get(std::uint64_t max_length, bool usual_only,
                                                 const Context& context) const {
  const std::scoped_lock lock(mutex_);
  Entry& entry = entries_[usual_only ? 1 : 0];
  max_length = std::min<std::uint64_t>(max_length, form_.max_length);
  if (entry.program && entry.max_length >= max_length) return entry.program;

  // Growing by a share of the last length keeps the compilations few as windows get longer.
  const auto length = static_cast<std::uint32_t>(std::clamp<std::uint64_t>(
      entry.max_length + entry.max_length / 4, max_length, form_.max_length));
  if (length > kLongestSpan || signal_bound(form_, length) > kMostSignals) {
    throw LimitError(fmt::format(
        "hits of up to {} letters are too long for the band engine; lower --max-len or use "
        "--algorithm layered",
        length));
  }
  const Reservation memory(context, "the program of the band engine", memory_for(length));
  const Target target{min_length_, length, usual_only ? form_.usual_letters : form_.letter_count};
  entry = {std::make_shared<Program>(compile(form_, target, context, lazy_)), length};
  return entry.program;
}

}  // namespace gramatrix::strings::band
