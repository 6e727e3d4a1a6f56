#include "gramatrix/error.hpp"
#include "kernels/device/device.hpp"

#ifdef GRAMATRIX_CUDA_IMAGE

#include <cuda.h>
#include <fmt/core.h>

#include "support/shared_library.hpp"

// kernels.cl, as nvcc compiled it.
extern "C" const char gramatrix_cuda_image[];
asm(".pushsection .rodata\n"
    ".balign 16\n"
    ".globl gramatrix_cuda_image\n"
    ".hidden gramatrix_cuda_image\n"
    "gramatrix_cuda_image:\n"
    ".incbin \"" GRAMATRIX_CUDA_IMAGE
    "\"\n"
    ".popsection");

// The driver interface, since the CUDA runtime library would register kernels at every start.
namespace gramatrix::kernels::device {
namespace {

const SharedLibrary& cuda_library() {
  static const SharedLibrary library("libcuda.so.1",
                                     "the NVIDIA driver (libcuda.so.1) is not installed");
  return library;
}

// cuda.h renames functions to their current versions by macros, so a name is expanded first.
#define GRAMATRIX_CU_TEXT(name) #name
#define GRAMATRIX_CU(name) cuda_library().function<decltype(&(name))>(GRAMATRIX_CU_TEXT(name))
#define GRAMATRIX_CU_CALL(name, ...) check_cuda(GRAMATRIX_CU(name)(__VA_ARGS__), #name)

void check_cuda(CUresult status, std::string_view call) {
  if (status == CUDA_SUCCESS) return;
  const char* reason = nullptr;
  GRAMATRIX_CU(cuGetErrorString)(status, &reason);
  throw LimitError(
      fmt::format("{} failed: {}", call, reason != nullptr ? reason : "unknown error"));
}

CUdevice cuda_device(std::size_t index) {
  CUdevice device = 0;
  GRAMATRIX_CU_CALL(cuDeviceGet, &device, static_cast<int>(index));
  return device;
}

/// What the lanes of one device share.
class CudaModule {
 public:
  explicit CudaModule(CUdevice device) {
    GRAMATRIX_CU_CALL(cuDevicePrimaryCtxRetain, &context_, device);
    enter();
    CUmodule image = nullptr;
    check_cuda(
        GRAMATRIX_CU(cuModuleLoadData)(&image, gramatrix_cuda_image),
        fmt::format(
            "the kernels need compute capability {}.{} and a driver for CUDA {}; loading them",
            GRAMATRIX_CUDA_OLDEST / 10, GRAMATRIX_CUDA_OLDEST % 10, CUDA_VERSION / 1000));
    for (const char* name : kKernelNames) {
      GRAMATRIX_CU_CALL(cuModuleGetFunction, &kernels_.emplace_back(), image, name);
    }
    std::size_t free = 0;
    std::size_t total = 0;
    GRAMATRIX_CU_CALL(cuMemGetInfo, &free, &total);
    memory_.total = memory_.largest_buffer = free;
  }

  /// Each thread has its own current context.
  void enter() const { check_cuda(try_enter(), "cuCtxSetCurrent"); }
  CUresult try_enter() const noexcept { return set_context_(context_); }

  CUfunction function(Kernel kernel) const { return kernels_[static_cast<std::size_t>(kernel)]; }
  DeviceMemory& memory() { return memory_; }

 private:
  decltype(&cuCtxSetCurrent) set_context_ = GRAMATRIX_CU(cuCtxSetCurrent);
  CUcontext context_ = nullptr;
  std::vector<CUfunction> kernels_;
  DeviceMemory memory_;
};

/// A lane is a stream.
class CudaDevice final : public Device {
 public:
  explicit CudaDevice(std::shared_ptr<CudaModule> module) : module_(std::move(module)) {
    module_->enter();
    GRAMATRIX_CU_CALL(cuStreamCreate, &stream_, CU_STREAM_NON_BLOCKING);
  }

  ~CudaDevice() override {
    if (module_->try_enter() == CUDA_SUCCESS) destroy_stream_(stream_);
  }

  std::unique_ptr<Device> lane() override { return std::make_unique<CudaDevice>(module_); }
  DeviceMemory& memory() override { return module_->memory(); }

  Memory allocate(std::size_t bytes) override {
    module_->enter();
    CUdeviceptr memory = 0;
    GRAMATRIX_CU_CALL(cuMemAlloc, &memory, bytes);
    return memory;
  }

  void free(Memory memory) noexcept override {
    if (module_->try_enter() != CUDA_SUCCESS) return;
    wait_(stream_);
    free_(memory);
  }

  /// The driver copies pageable memory to a buffer of its own before it returns.
  void upload(Memory to, std::span<const std::byte> from) override {
    module_->enter();
    GRAMATRIX_CU_CALL(cuMemcpyHtoDAsync, to, from.data(), from.size(), stream_);
  }

  void download(Memory from, std::size_t offset, std::span<std::byte> to) override {
    module_->enter();
    GRAMATRIX_CU_CALL(cuMemcpyDtoHAsync, to.data(), from + offset, to.size(), stream_);
    check_cuda(wait_(stream_), "cuStreamSynchronize");
  }

  void enqueue(Kernel kernel, std::uint32_t groups, std::uint32_t threads,
               std::span<const Memory> buffers, std::span<const std::uint32_t> numbers) override {
    std::vector<CUdeviceptr> pointers(buffers.begin(), buffers.end());
    std::vector<std::uint32_t> values(numbers.begin(), numbers.end());
    std::vector<void*> parameters;
    parameters.reserve(pointers.size() + values.size());
    for (CUdeviceptr& pointer : pointers) parameters.push_back(&pointer);
    for (std::uint32_t& value : values) parameters.push_back(&value);
    module_->enter();
    GRAMATRIX_CU_CALL(cuLaunchKernel, module_->function(kernel), groups, 1, 1, threads, 1, 1, 0,
                      stream_, parameters.data(), nullptr);
  }

 private:
  // Looked up beforehand, for the members that must not throw.
  decltype(&cuMemFree) free_ = GRAMATRIX_CU(cuMemFree);
  decltype(&cuStreamSynchronize) wait_ = GRAMATRIX_CU(cuStreamSynchronize);
  decltype(&cuStreamDestroy) destroy_stream_ = GRAMATRIX_CU(cuStreamDestroy);
  std::shared_ptr<CudaModule> module_;
  CUstream stream_ = nullptr;
};

std::vector<std::string> cuda_device_names() {
  GRAMATRIX_CU_CALL(cuInit, 0);
  int count = 0;
  GRAMATRIX_CU_CALL(cuDeviceGetCount, &count);
  std::vector<std::string> names;
  for (int index = 0; index < count; ++index) {
    std::array<char, 256> name{};
    GRAMATRIX_CU_CALL(cuDeviceGetName, name.data(), name.size(), cuda_device(index));
    names.emplace_back(name.data());
  }
  return names;
}

std::unique_ptr<Device> open_cuda(std::size_t index) {
  GRAMATRIX_CU_CALL(cuInit, 0);
  return std::make_unique<CudaDevice>(std::make_shared<CudaModule>(cuda_device(index)));
}

}  // namespace

Runtime cuda_runtime() { return {"cuda", cuda_device_names, open_cuda}; }

}  // namespace gramatrix::kernels::device

#else

gramatrix::kernels::device::Runtime gramatrix::kernels::device::cuda_runtime() {
  return {"cuda", []() -> std::vector<std::string> {
            throw LimitError("this program was built without CUDA");
          }};
}

#endif
