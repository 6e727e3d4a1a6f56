#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kernels/device/records.hpp"
#include "support/context.hpp"

/// The little that the engines need of OpenCL and CUDA, so that one host algorithm drives both.
namespace gramatrix::kernels::device {

/// A runtime's handle to device memory.
using Memory = std::uintptr_t;

/// A device's own memory, which all its lanes and all jobs share.
struct DeviceMemory {
  std::uint64_t total = 0;  ///< What may be used of it.
  std::uint64_t largest_buffer = 0;
  std::atomic<std::uint64_t> used = 0;
};

/// A lane of work on a device that has the kernels loaded. Its calls take effect in order, and any
/// thread may make them; the copies and kernels of different lanes overlap. A failure is a
/// LimitError.
class Device {
 public:
  virtual ~Device() = default;

  /// Another lane on the same device.
  virtual std::unique_ptr<Device> lane() = 0;
  virtual DeviceMemory& memory() = 0;

  /// The groups that keep it busy: eight for each multiprocessor of a large graphics processor.
  virtual std::size_t full_launch() const { return 1024; }

  virtual Memory allocate(std::size_t bytes) = 0;
  /// Waits for the lane's work, which may still use the memory.
  virtual void free(Memory memory) noexcept = 0;

  /// Each returns once the host's bytes are the caller's again.
  virtual void upload(Memory to, std::span<const std::byte> from) = 0;
  virtual void download(Memory from, std::size_t offset, std::span<std::byte> to) = 0;

  /// Returns at once. A kernel's parameters are its buffers and then its numbers.
  virtual void enqueue(Kernel kernel, std::uint32_t groups, std::uint32_t threads,
                       std::span<const Memory> buffers, std::span<const std::uint32_t> numbers) = 0;

  void launch(Kernel kernel, std::uint32_t groups, std::uint32_t threads,
              std::initializer_list<Memory> buffers, std::initializer_list<std::uint32_t> numbers) {
    enqueue(kernel, groups, threads, buffers, numbers);
  }
};

/// The bytes that one thread of a job should use on `device`: its share of the device's memory and
/// of the job's, and no more than fills a graphics processor with work.
std::uint64_t thread_budget(Device& device, const Context& context);

/// OpenCL or CUDA. Both calls throw a LimitError if it is not built in or not installed.
struct Runtime {
  std::string_view backend;
  std::vector<std::string> (*device_names)();  ///< Graphics processors first.
  std::unique_ptr<Device> (*open)(std::size_t index);
};

Runtime opencl_runtime();
Runtime cuda_runtime();

/// The device that `backend` runs on: its first, or the one that GRAMATRIX_DEVICE numbers. It stays
/// open for the rest of the process. Throws an InputError if `backend` names no runtime.
Device& open_device(std::string_view backend);

/// Device memory that only grows, counted against the device's own memory and a job's budget.
class Buffer {
 public:
  Buffer(Device& device, const Context& context)
      : device_(device), reserved_(context, "the tables on the device") {}
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() { drop(); }

  Memory memory() const { return memory_; }

  /// The contents are lost.
  void ensure(std::uint64_t bytes);

  template <typename Items>
  void assign(const Items& items) {
    const std::span<const std::byte> bytes = std::as_bytes(std::span(items));
    ensure(bytes.size());
    if (!bytes.empty()) device_.upload(memory_, bytes);
  }

  /// Fills `items` from item `first` on.
  template <typename Item>
  void read(std::size_t first, std::vector<Item>& items) const {
    if (items.empty()) return;
    device_.download(memory_, first * sizeof(Item), std::as_writable_bytes(std::span(items)));
  }

 private:
  void drop() noexcept;

  Device& device_;
  Reservation reserved_;
  Memory memory_ = 0;
};

}  // namespace gramatrix::kernels::device
