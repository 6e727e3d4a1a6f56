#include "gramatrix/devices.hpp"

#include <fmt/core.h>

#include "gramatrix/error.hpp"
#include "kernels/device/device.hpp"
#include "kernels/isa.hpp"
#include "support/machine.hpp"

namespace gramatrix {

std::vector<DeviceInfo> devices() {
  namespace device = kernels::device;
  std::vector<DeviceInfo> all = {
      {"cpu", true, 0,
       fmt::format("{} kernels, cores: {}", kernels::name_of(kernels::active_isa()),
                   usable_cores())}};
  for (const device::Runtime& runtime : {device::opencl_runtime(), device::cuda_runtime()}) {
    const std::string backend(runtime.backend);
    try {
      unsigned index = 0;
      for (std::string& name : runtime.device_names()) {
        all.push_back({backend, true, index++, std::move(name)});
      }
      if (index == 0) all.push_back({backend, false, 0, "no device was found"});
    } catch (const LimitError& error) {
      all.push_back({backend, false, 0, error.what()});
    }
  }
  return all;
}

}  // namespace gramatrix
