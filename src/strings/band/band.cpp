#include "strings/band/band.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "strings/band/device_scanner.hpp"
#include "strings/band/interpreter.hpp"
#include "strings/band/program_cache.hpp"

namespace gramatrix::strings {
namespace {

class BandScanner final : public Scanner {
 public:
  BandScanner(const band::ProgramCache& programs, const Context& context)
      : programs_(programs), context_(context) {}

  void find(Window window, const MatchSink& sink) override {
    for (block_.offset = 0; run_block(window); block_.offset += block_.starts)
      lister_.list(block_, sink);
  }

  std::uint64_t count(Window window) override {
    std::uint64_t total = 0;
    for (block_.offset = 0; run_block(window); block_.offset += block_.starts) {
      total += band::count_matches(block_);
    }
    return total;
  }

 private:
  /// Runs the block at `block_.offset`, or returns false if the window has no more.
  bool run_block(Window window) {
    if (block_.offset >= window.starts) return false;
    context_.poll();
    const std::span<const Letter> rest = window.letters.subspan(block_.offset);
    const std::size_t max_length =
        std::min<std::size_t>(programs_.form().max_length, window.letters.size());
    const std::size_t starts =
        std::min(window.starts - block_.offset, kernels::kStripes * band::stride_for(max_length));
    const bool usual_only =
        has_usual_letters_only(rest.first(std::min(rest.size(), starts + max_length)));
    band::Interpreter& interpreter = interpreter_for(max_length, usual_only);

    block_.stride = std::clamp<std::size_t>((starts + kernels::kStripes - 1) / kernels::kStripes,
                                            kernels::kStripeChunk, interpreter.program().stride);
    block_.starts = std::min(starts, kernels::kStripes * block_.stride);
    block_.letters = rest.size();
    interpreter.run(rest, block_);
    return true;
  }

  bool has_usual_letters_only(std::span<const Letter> letters) const {
    const grammar::SpanForm& form = programs_.form();
    return form.usual_letters == form.letter_count ||
           kernels::stripe_kernels().greatest(letters) < form.usual_letters;
  }

  band::Interpreter& interpreter_for(std::size_t max_length, bool usual_only) {
    auto& [interpreter, good_for] = interpreters_[usual_only ? 1 : 0];
    if (!interpreter || good_for < max_length) {
      interpreter.reset();
      interpreter.emplace(programs_.get(max_length, usual_only, context_), context_);
      good_for = max_length;
    }
    return *interpreter;
  }

  const band::ProgramCache& programs_;
  const Context& context_;
  std::array<std::pair<std::optional<band::Interpreter>, std::size_t>, 2> interpreters_;
  band::Block block_;
  band::MatchLister lister_;
};

class BandEngine final : public Engine {
 public:
  BandEngine(grammar::SpanForm form, std::uint32_t min_length, kernels::device::Device* device)
      : programs_(std::move(form), min_length, /*lazy=*/device == nullptr),
        min_length_(min_length),
        device_(device) {}

  std::string_view name() const override { return "band"; }

  std::unique_ptr<Scanner> scanner(const Context& context) const override {
    if (device_ != nullptr) return band::make_device_scanner(programs_, *device_, context);
    return std::make_unique<BandScanner>(programs_, context);
  }

  std::uint64_t memory_for(std::uint64_t letters) const override {
    return letters >= programs_.form().max_length ? most_memory_ : estimate_memory(letters);
  }

  bool prefers_joined_records() const override {
    return programs_.form().max_length != grammar::kUnbounded;
  }

 private:
  std::uint64_t estimate_memory(std::uint32_t longest) const {
    // The vector for each length of a hit lasts to the end of a block; most others share slots.
    double vectors = 0;
    for (const std::uint32_t root : programs_.form().roots) {
      grammar::SpanNode hits = programs_.form().nodes[root];
      hits.min_length = std::max(hits.min_length, min_length_);
      vectors += hits.length_count(longest);
    }
    const double bytes = vectors * (static_cast<double>(band::stride_for(longest)) + longest);
    return std::max(programs_.memory_for(longest),
                    static_cast<std::uint64_t>(std::min(bytes, 1e18)));
  }

  band::ProgramCache programs_;
  std::uint32_t min_length_;
  std::uint64_t most_memory_ = estimate_memory(programs_.form().max_length);  ///< Each batch asks.
  kernels::device::Device* device_;
};

}  // namespace

std::unique_ptr<Engine> make_band_engine(grammar::SpanForm form, std::uint32_t min_length,
                                         kernels::device::Device* device) {
  return std::make_unique<BandEngine>(std::move(form), min_length, device);
}

}  // namespace gramatrix::strings
