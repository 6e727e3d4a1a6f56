#include "kernels/device/device.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <mutex>

#include "gramatrix/error.hpp"

namespace gramatrix::kernels::device {
namespace {

std::size_t chosen_index(const Runtime& runtime) {
  const std::size_t count = runtime.device_names().size();
  const char* setting = std::getenv("GRAMATRIX_DEVICE");
  const std::string_view wanted = setting == nullptr || *setting == '\0' ? "0" : setting;
  for (std::size_t index = 0; index < count; ++index) {
    if (std::to_string(index) == wanted) return index;
  }
  throw LimitError(count == 0 ? "no device was found"
                              : fmt::format("GRAMATRIX_DEVICE is '{}', but the last device is {}",
                                            wanted, count - 1));
}

}  // namespace

Device& open_device(std::string_view backend) {
  static std::mutex mutex;
  // Never destroyed: at exit, a runtime may be gone before its handles.
  static auto& devices = *new std::map<std::string_view, std::unique_ptr<Device>>;
  for (const Runtime& runtime : {opencl_runtime(), cuda_runtime()}) {
    if (runtime.backend != backend) continue;
    const std::scoped_lock lock(mutex);
    std::unique_ptr<Device>& device = devices[runtime.backend];
    try {
      if (device == nullptr) device = runtime.open(chosen_index(runtime));
    } catch (const LimitError& error) {
      throw LimitError(fmt::format("cannot use the {} back end: {}; see 'gramatrix devices'",
                                   backend, error.what()));
    }
    return *device;
  }
  throw InputError(fmt::format("unknown back end '{}'; choose from cpu, opencl, cuda", backend));
}

void Buffer::ensure(std::uint64_t bytes) {
  // Neither runtime has empty buffers.
  bytes = std::max<std::uint64_t>(bytes, 1);
  if (memory_ != 0 && bytes <= reserved_.bytes()) return;
  drop();
  reserved_.resize(bytes);
  memory_ = device_.allocate(bytes);
}

void Buffer::drop() noexcept {
  if (memory_ != 0) device_.free(memory_);
  memory_ = 0;
}

}  // namespace gramatrix::kernels::device
