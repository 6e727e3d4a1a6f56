#include "kernels/device/device.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <mutex>
#include <utility>

#include "gramatrix/error.hpp"
#include "support/text.hpp"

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

std::uint64_t thread_budget(Device& device, const Context& context) {
  constexpr std::uint64_t kEnough = std::uint64_t{2} << 30;
  const std::uint64_t shared = std::min(device.memory().total / 4 * 3, context.memory_limit() / 2);
  return std::min(shared / context.threads(), kEnough);
}

void Buffer::ensure(std::uint64_t bytes) {
  // Neither runtime has empty buffers.
  bytes = std::max<std::uint64_t>(bytes, 1);
  if (memory_ != 0 && bytes <= reserved_.bytes()) return;
  drop();
  reserved_.resize(bytes);
  DeviceMemory& own = device_.memory();
  if (bytes > own.largest_buffer || own.used + bytes > own.total) {
    throw LimitError(fmt::format(
        "not enough memory on the device: {} more are needed, with {} of its {} in use and at most "
        "{} in one piece; lower --max-len, or use --backend cpu",
        format_bytes(bytes), format_bytes(own.used), format_bytes(own.total),
        format_bytes(own.largest_buffer)));
  }
  memory_ = device_.allocate(bytes);
  own.used += bytes;
}

void Buffer::drop() noexcept {
  if (memory_ == 0) return;
  device_.free(std::exchange(memory_, 0));
  device_.memory().used -= reserved_.bytes();
}

}  // namespace gramatrix::kernels::device
