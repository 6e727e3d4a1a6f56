// A group of threads runs the whole program on one block of the text, and a launch has as many
// groups as fill a graphics processor. Launches take turns on two lanes: while one runs, the next
// one's text goes up and the last one's matches are listed. They are collected in the order in
// which they were sent, so matches ascend.
#include "strings/band/device_scanner.hpp"

#include <algorithm>
#include <array>
#include <functional>

#include "kernels/stripes.hpp"
#include "strings/band/block.hpp"

namespace gramatrix::strings::band {
namespace {

namespace device = kernels::device;

std::size_t divide_up(std::size_t count, std::size_t size) { return (count + size - 1) / size; }

/// The memory of one launch.
struct BandLane {
  BandLane(device::Device& shared, const Context& context)
      : context(context), device(shared.lane()) {}

  const Context& context;
  std::unique_ptr<device::Device> device;
  device::Buffer gates{*device, context}, signals{*device, context}, text{*device, context};
  device::Buffer slots{*device, context}, row_count{*device, context}, places{*device, context};
  device::Buffer rows{*device, context};
  std::shared_ptr<const Program> program;  ///< That `gates` and `signals` hold.
  std::size_t offset = 0;                  ///< Of the launch in its window.
  std::size_t groups = 0;
};

class DeviceScanner final : public Scanner {
 public:
  DeviceScanner(const ProgramCache& programs, device::Device& device, const Context& context)
      : programs_(programs),
        context_(context),
        lanes_{BandLane(device, context), BandLane(device, context)},
        full_launch_(device.full_launch()),
        // The host takes a third share, for the rows that come back.
        lane_bytes_(
            std::min(device::thread_budget(device, context) / 3, device.memory().largest_buffer)),
        host_memory_(context, "the matches from the device") {}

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

  void for_each_block(Window window, const Visit& visit) {
    if (window.starts == 0 || window.letters.empty()) return;
    const bool usual_only =
        kernels::stripe_kernels().greatest(window.letters) < programs_.form().usual_letters;
    program_ = programs_.get(window.letters.size(), usual_only, context_);
    if (program_->circuit.outputs.empty()) return;

    stride_ = choose_stride(window.starts);
    const std::size_t groups = divide_up(window.starts, span());
    const std::size_t most = std::clamp<std::size_t>(lane_bytes_ / group_bytes(), 1, full_launch_);
    const std::size_t launches = divide_up(groups, most);
    for (std::size_t i = 0; i <= launches; ++i) {
      context_.poll();
      if (i < launches)
        send(lanes_[i % 2], window, groups * i / launches, groups * (i + 1) / launches);
      if (i > 0) collect(lanes_[(i - 1) % 2], window, visit);
    }
  }

  /// Short enough to fill both lanes. A stripe repeats `reach` positions of the next, which sets a
  /// least length, and the cache sets a greatest.
  std::size_t choose_stride(std::size_t starts) const {
    const std::size_t words = divide_up(starts, device::kStripes);
    const std::size_t least = std::max<std::size_t>(16, program_->reach / 8);
    const std::size_t most = std::max<std::size_t>(8 * kThreads, 2 * program_->reach);
    return std::min(words, std::clamp(divide_up(words, 2 * full_launch_), least, most));
  }

  std::size_t span() const { return stride_ * device::kStripes; }
  std::size_t outputs() const { return program_->circuit.outputs.size(); }
  std::size_t slot_size() const { return stride_ + program_->reach; }
  std::size_t group_words() const { return slot_size() * program_->slot_count; }
  std::size_t group_bytes() const {
    return (group_words() + outputs() * (stride_ + 1)) * sizeof(std::uint32_t) +
           span() * sizeof(Letter);
  }

  void load(BandLane& lane) const {
    if (lane.program == program_) return;
    lane.program.reset();
    const Circuit& circuit = program_->circuit;
    std::vector<device::Gate> gates;
    std::vector<device::Signal> signals;
    const auto add = [&](Signal signal) {
      signals.push_back({program_->placements[signal.gate].slot, signal.shift, 0});
    };
    for (const Output& output : circuit.outputs) add(output.signal);
    for (const GateId id : program_->eager) {
      const Gate& gate = circuit.gates[id];
      const auto first = static_cast<std::uint32_t>(signals.size());
      for (std::uint32_t k = 0; k < gate.term_count; ++k) {
        std::ranges::for_each(circuit.term(gate.first_term + k), add);
        signals.back().ends_term = 1;
      }
      const bool tests_letters = gate.kind == Gate::Kind::Letters;
      gates.push_back(
          {static_cast<std::uint32_t>(gate.kind), program_->placements[id].slot,
           program_->placements[id].reach, tests_letters ? gate.first_letter : first,
           tests_letters ? gate.last_letter : static_cast<std::uint32_t>(signals.size())});
    }
    lane.gates.assign(gates);
    lane.signals.assign(signals);
    lane.program = program_;
  }

  /// Starts the groups from `first` to `last`, and does not wait for them.
  void send(BandLane& lane, Window window, std::size_t first, std::size_t last) {
    const auto narrow = [](std::size_t number) { return static_cast<std::uint32_t>(number); };
    lane.offset = first * span();
    lane.groups = last - first;
    const std::span<const Letter> rest = window.letters.subspan(lane.offset);
    const auto letters = rest.first(std::min(rest.size(), lane.groups * span() + program_->reach));
    load(lane);
    lane.slots.ensure(lane.groups * group_words() * sizeof(std::uint32_t));
    lane.places.ensure(lane.groups * outputs() * sizeof(std::uint32_t));
    lane.rows.ensure(lane.groups * outputs() * stride_ * sizeof(std::uint32_t));
    lane.text.assign(letters);
    lane.row_count.assign(std::array<std::uint32_t, 1>{});
    lane.device->launch(
        device::Kernel::RunBand, narrow(lane.groups), kThreads,
        {lane.gates.memory(), lane.signals.memory(), lane.text.memory(), lane.slots.memory(),
         lane.row_count.memory(), lane.places.memory(), lane.rows.memory()},
        {narrow(program_->eager.size()), narrow(outputs()), narrow(letters.size()), narrow(stride_),
         narrow(slot_size()), program_->slot_count});
  }

  void collect(const BandLane& lane, Window window, const Visit& visit) {
    places_.resize(lane.groups * outputs());
    lane.places.read(0, places_);
    const std::size_t words = std::ranges::max(places_) * stride_;
    host_memory_.resize(std::max(host_memory_.bytes(), words * sizeof(std::uint32_t)));
    rows_.resize(words);
    lane.rows.read(0, rows_);
    for (std::size_t group = 0; group < lane.groups; ++group) {
      unpack(group);
      if (!block_.rows.empty()) visit_unpacked(window, lane.offset + group * span(), visit);
    }
  }

  /// Splits each word into bytes, so that a group's block becomes four of the processor's.
  void unpack(std::size_t group) {
    block_.rows.clear();
    bytes_.resize(outputs() * stride_ * sizeof(std::uint32_t));
    for (std::size_t k = 0; k < outputs(); ++k) {
      const std::size_t place = places_[group * outputs() + k];
      if (place == 0) continue;
      const Output& output = program_->circuit.outputs[k];
      std::uint8_t* bytes = &bytes_[k * stride_ * sizeof(std::uint32_t)];
      block_.rows.push_back({bytes, output.length, output.root});
      for (unsigned shift = 0; shift < device::kStripes; shift += kernels::kStripes) {
        for (const std::uint32_t word : std::span(rows_).subspan((place - 1) * stride_, stride_)) {
          *bytes++ = static_cast<std::uint8_t>(word >> shift);
        }
      }
    }
  }

  void visit_unpacked(Window window, std::size_t offset, const Visit& visit) {
    const std::size_t end = std::min(window.starts, offset + span());
    block_.stride = stride_;
    for (block_.offset = offset; block_.offset < end; block_.offset += block_.starts) {
      block_.starts = std::min(end - block_.offset, stride_ * kernels::kStripes);
      block_.letters = window.letters.size() - block_.offset;
      visit(block_);
      for (Block::Row& row : block_.rows) row.bytes += stride_;
    }
  }

  const ProgramCache& programs_;
  const Context& context_;
  std::array<BandLane, 2> lanes_;
  std::size_t full_launch_;
  std::uint64_t lane_bytes_;
  Reservation host_memory_;

  std::shared_ptr<const Program> program_;
  std::size_t stride_ = 0;
  std::vector<std::uint32_t> places_;
  std::vector<std::uint32_t> rows_;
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
