#include "strings/band/program_cache.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "gramatrix/error.hpp"
#include "strings/band/screen.hpp"

namespace gramatrix::strings::band {
namespace {

/// Two circuits exist at once while gates are fused, in vectors that may be half empty.
constexpr double kBytesPerSignal = 40;

/// Signals are counted, and shifts are held, in 32 bits.
constexpr double kMostSignals = 2e9;
constexpr std::uint64_t kLongestSpan = 1 << 24;

/// A candidate of a screen costs as many letters as a match can have.
constexpr std::uint32_t kLongestScreened = 4096;

/// Choosing a screen takes about as long as searching this much.
constexpr std::uint64_t kBlocksForScreen = 32;
constexpr std::uint64_t kLettersForScreen = 750'000;

}  // namespace

std::uint64_t ProgramCache::memory_for(std::uint64_t max_length) const {
  const auto length =
      static_cast<std::uint32_t>(std::min<std::uint64_t>(max_length, form_.max_length));
  return static_cast<std::uint64_t>(std::min(signal_bound(form_, length) * kBytesPerSignal, 1e18));
}

std::shared_ptr<const Program> ProgramCache::get(std::uint64_t max_length, bool usual_only,
                                                 const Context& context) const {
  const std::scoped_lock lock(mutex_);
  return entry_for(max_length, usual_only, context).program;
}

std::optional<std::shared_ptr<const Program>> ProgramCache::screen(std::uint64_t max_length,
                                                                   const Context& context) const {
  if (form_.max_length > kLongestScreened) return nullptr;
  const std::scoped_lock lock(mutex_);
  if (++blocks_seen_ < kBlocksForScreen && workload_.letters < kLettersForScreen)
    return std::nullopt;
  Entry& entry = entry_for(max_length, true, context);
  if (entry.screen) return entry.screen;
  entry.screen = nullptr;
  try {
    const Reservation memory(context, "the program of the band engine",
                             memory_for(entry.max_length));
    const Target target{min_length_, entry.max_length, form_.usual_letters};
    entry.screen = choose_screen(form_, target, *entry.program, workload_, context);
  } catch (const LimitError&) {
    // The search needs no screen, so it goes on without.
  }
  return entry.screen;
}

ProgramCache::Entry& ProgramCache::entry_for(std::uint64_t max_length, bool usual_only,
                                             const Context& context) const {
  Entry& entry = entries_[usual_only ? 1 : 0];
  max_length = std::min<std::uint64_t>(max_length, form_.max_length);
  if (entry.program && entry.max_length >= max_length) return entry;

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
  const Target target{min_length_, length, usual_only ? form_.usual_letters : form_.letter_count,
                      for_device_};
  entry = {std::make_shared<Program>(compile(form_, target, context)), length};
  return entry;
}

}  // namespace gramatrix::strings::band
