#include "strings/band/band.hpp"

#include <algorithm>

#include "strings/band/cpu_scanner.hpp"
#include "strings/band/device_scanner.hpp"

namespace gramatrix::strings {
namespace {

class BandEngine final : public Engine {
 public:
  BandEngine(grammar::SpanForm form, std::uint32_t min_length, kernels::device::Device* device,
             const Workload& workload)
      : programs_(std::move(form), min_length, workload, device != nullptr),
        min_length_(min_length),
        device_(device) {}

  std::string_view name() const override { return "band"; }

  std::unique_ptr<Scanner> scanner(const Context& context) const override {
    if (device_ != nullptr) return band::make_device_scanner(programs_, *device_, context);
    return band::make_cpu_scanner(programs_, context);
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
                                         kernels::device::Device* device,
                                         const Workload& workload) {
  return std::make_unique<BandEngine>(std::move(form), min_length, device, workload);
}

}  // namespace gramatrix::strings
