#include "strings/band/band.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "kernels/text.hpp"
#include "strings/band/device_scanner.hpp"
#include "strings/band/interpreter.hpp"
#include "strings/band/program_cache.hpp"
#include "strings/base_reader.hpp"

namespace gramatrix::strings {
namespace {

class BandScanner final : public Scanner, public BaseReader {
 public:
  BandScanner(const band::ProgramCache& programs, const Context& context)
      : programs_(programs), context_(context) {}

  void find(Window window, const MatchSink& sink) override { list(window, sink); }
  void find(BaseWindow window, const MatchSink& sink) override { list(window, sink); }
  std::uint64_t count(Window window) override { return total(window); }
  std::uint64_t count(BaseWindow window) override { return total(window); }

 private:
  template <typename AnyWindow>
  void list(AnyWindow window, const MatchSink& sink) {
    for (block_.offset = 0; block_.offset < window.starts; block_.offset += block_.starts) {
      run_block(window);
      lister_.list(block_, sink);
    }
  }

  template <typename AnyWindow>
  std::uint64_t total(AnyWindow window) {
    std::uint64_t matches = 0;
    for (block_.offset = 0; block_.offset < window.starts; block_.offset += block_.starts) {
      run_block(window);
      matches += band::count_matches(block_);
    }
    return matches;
  }

  void run_block(Window window) {
    const std::size_t size = begin_block(window.letters.size(), window.starts);
    run_on_letters(window.letters.subspan(block_.offset), size);
  }

  void run_block(BaseWindow window) {
    const std::size_t size = begin_block(window.bases.size(), window.starts);
    const std::string_view rest = window.bases.substr(block_.offset);
    // Unusual letters come in runs, and the program for the usual ones may never be needed.
    if (kernels::stripe_kernels().mark_bases != nullptr && was_usual_ &&
        fitted_interpreter(true).run_on_bases(rest, block_)) {
      return;
    }
    if (letters_.size() < size) letters_.resize(size);
    kernels::translate_bases(rest.substr(0, size), window.by_byte, letters_.data());
    run_on_letters(std::span(letters_).first(size), size);
  }

  /// Returns how many letters from `block_.offset` on have a say in the block.
  std::size_t begin_block(std::size_t letters, std::size_t starts) {
    context_.poll();
    max_length_ = std::min<std::size_t>(programs_.form().max_length, letters);
    wanted_starts_ =
        std::min(starts - block_.offset, kernels::kStripes * band::stride_for(max_length_));
    block_.letters = letters - block_.offset;
    return std::min(block_.letters, wanted_starts_ + max_length_);
  }

  void run_on_letters(std::span<const Letter> rest, std::size_t size) {
    was_usual_ = has_usual_letters_only(rest.first(size));
    fitted_interpreter(was_usual_).run(rest, block_);
  }

  /// Also fits the block to the interpreter's program.
  band::Interpreter& fitted_interpreter(bool usual_only) {
    band::Interpreter& interpreter = interpreter_for(max_length_, usual_only);
    block_.stride =
        std::clamp<std::size_t>((wanted_starts_ + kernels::kStripes - 1) / kernels::kStripes,
                                kernels::kStripeChunk, interpreter.program().stride);
    block_.starts = std::min(wanted_starts_, kernels::kStripes * block_.stride);
    return interpreter;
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
  std::size_t max_length_ = 0;     ///< Of a match in the window.
  std::size_t wanted_starts_ = 0;  ///< Of the block, which may get fewer.
  bool was_usual_ = false;         ///< Whether the last block had only the usual letters.
  std::vector<Letter> letters_;    ///< Of a block of bases that had to be encoded.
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
