#include "strings/band/device_scanner.hpp"

#include <algorithm>
#include <functional>

#include "kernels/stripes.hpp"
#include "strings/band/block.hpp"

namespace gramatrix::strings::band {
namespace {

namespace device = kernels::device;

class DeviceScanner final : public Scanner {
 public:
  DeviceScanner(const ProgramCache& programs, device::Device& device, const Context& context)
      : programs_(programs), device_(device), context_(context) {}

  void find(Window window, const MatchSink& sink) override {
    for_each_block(window, [&](const Block& block) { lister_.list(block, sink); });
  }

  std::uint64_t count(Window window) override {
    std::uint64_t total = 0;
    for_each_block(window, [&](const Block& block) { total += count_matches(block); });
    return total;
  }

 private:
  using Visit = std::function<void(const Block&)>;

  static constexpr std::uint32_t kThreads = 128;
  static constexpr std::size_t kLeastStride = 8 * kThreads;
  static constexpr std::uint64_t kLaunchBytes = 64 << 20;

  void for_each_block(Window window, const Visit& visit) {
    if (window.starts == 0 || window.letters.empty()) return;
    const bool usual_only =
        kernels::stripe_kernels().greatest(window.letters) < programs_.form().usual_letters;
    load(programs_.get(window.letters.size(), usual_only, context_));
    if (program_->circuit.outputs.empty()) return;

    stride_ = std::min((window.starts + device::kStripes - 1) / device::kStripes,
                       std::max<std::size_t>(kLeastStride, 2 * program_->reach));
    const std::size_t span = stride_ * device::kStripes;
    const std::size_t most_groups =
        std::max<std::size_t>(1, kLaunchBytes / (group_words() * sizeof(std::uint32_t)));
    for (std::size_t offset = 0; offset < window.starts; offset += most_groups * span) {
      context_.poll();
      const std::size_t groups = std::min(most_groups, (window.starts - offset + span - 1) / span);
      const std::span<const Letter> rest = window.letters.subspan(offset);
      launch(rest.first(std::min(rest.size(), groups * span + program_->reach)), groups);
      for (std::size_t group = 0; group < groups; ++group) {
        fetch(group);
        visit_fetched(window, offset + group * span, visit);
      }
    }
  }

  std::size_t slot_size() const { return stride_ + program_->reach; }
  std::size_t group_words() const { return slot_size() * program_->slot_count; }

  void load(std::shared_ptr<const Program> program) {
    if (program == program_) return;
    program_.reset();
    const Circuit& circuit = program->circuit;
    std::vector<device::Gate> gates;
    std::vector<device::Signal> signals;
    const auto add = [&](Signal signal) {
      signals.push_back({program->placements[signal.gate].slot, signal.shift, 0});
    };
    for (const Output& output : circuit.outputs) add(output.signal);
    for (const GateId id : program->eager) {
      const Gate& gate = circuit.gates[id];
      const auto first = static_cast<std::uint32_t>(signals.size());
      for (std::uint32_t k = 0; k < gate.term_count; ++k) {
        std::ranges::for_each(circuit.term(gate.first_term + k), add);
        signals.back().ends_term = 1;
      }
      const bool tests_letters = gate.kind == Gate::Kind::Letters;
      gates.push_back(
          {static_cast<std::uint32_t>(gate.kind), program->placements[id].slot,
           program->placements[id].reach, tests_letters ? gate.first_letter : first,
           tests_letters ? gate.last_letter : static_cast<std::uint32_t>(signals.size())});
    }
    gates_.assign(gates);
    signals_.assign(signals);
    program_ = std::move(program);
  }

  void launch(std::span<const Letter> letters, std::size_t groups) {
    const std::size_t outputs = program_->circuit.outputs.size();
    const auto narrow = [](std::size_t number) { return static_cast<std::uint32_t>(number); };
    text_.assign(letters);
    slots_.ensure(groups * group_words() * sizeof(std::uint32_t));
    flags_.ensure(groups * outputs);
    device_.launch(
        device::Kernel::RunBand, narrow(groups), kThreads,
        {gates_.memory(), signals_.memory(), text_.memory(), slots_.memory(), flags_.memory()},
        {narrow(program_->eager.size()), narrow(outputs), narrow(letters.size()), narrow(stride_),
         narrow(slot_size()), program_->slot_count});
    found_.resize(groups * outputs);
    flags_.read(0, found_);
  }

  /// Splits each word into bytes, so that a group's block becomes four of the processor's.
  void fetch(std::size_t group) {
    const std::vector<Output>& outputs = program_->circuit.outputs;
    block_.rows.clear();
    bytes_.resize(outputs.size() * stride_ * sizeof(std::uint32_t));
    words_.resize(stride_);
    for (std::size_t k = 0; k < outputs.size(); ++k) {
      if (found_[group * outputs.size() + k] == 0) continue;
      const Signal signal = outputs[k].signal;
      slots_.read(group * group_words() + program_->placements[signal.gate].slot * slot_size() +
                      signal.shift,
                  words_);
      std::uint8_t* bytes = &bytes_[k * stride_ * sizeof(std::uint32_t)];
      block_.rows.push_back({bytes, outputs[k].length, outputs[k].root});
      for (unsigned shift = 0; shift < device::kStripes; shift += kernels::kStripes) {
        for (const std::uint32_t word : words_) *bytes++ = static_cast<std::uint8_t>(word >> shift);
      }
    }
  }

  void visit_fetched(Window window, std::size_t offset, const Visit& visit) {
    const std::size_t end = std::min(window.starts, offset + stride_ * device::kStripes);
    block_.stride = stride_;
    for (block_.offset = offset; block_.offset < end; block_.offset += block_.starts) {
      block_.starts = std::min(end - block_.offset, stride_ * kernels::kStripes);
      block_.letters = window.letters.size() - block_.offset;
      visit(block_);
      for (Block::Row& row : block_.rows) row.bytes += stride_;
    }
  }

  const ProgramCache& programs_;
  device::Device& device_;
  const Context& context_;
  device::Buffer gates_{device_, context_}, signals_{device_, context_}, text_{device_, context_};
  device::Buffer slots_{device_, context_}, flags_{device_, context_};

  std::shared_ptr<const Program> program_;
  std::size_t stride_ = 0;
  std::vector<std::uint8_t> found_;
  std::vector<std::uint32_t> words_;
  std::vector<std::uint8_t> bytes_;
  Block block_;
  MatchLister lister_;
};

}  // namespace

std::unique_ptr<Scanner> make_device_scanner(const ProgramCache& programs,
                                             kernels::device::Device& device,
                                             const Context& context) {
  return std::make_unique<DeviceScanner>(programs, device, context);
}

}  // namespace gramatrix::strings::band
