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

class CudaDevice final : public Device {
 public:
  explicit CudaDevice(CUdevice device) {
    GRAMATRIX_CU_CALL(cuDevicePrimaryCtxRetain, &context_, device);
    enter();
    CUmodule image = nullptr;
    GRAMATRIX_CU_CALL(cuModuleLoadData, &image, gramatrix_cuda_image);
    for (const char* name : kKernelNames) {
      GRAMATRIX_CU_CALL(cuModuleGetFunction, &kernels_.emplace_back(), image, name);
    }
  }

  Memory allocate(std::size_t bytes) override {
    enter();
    CUdeviceptr memory = 0;
    GRAMATRIX_CU_CALL(cuMemAlloc, &memory, bytes);
    return memory;
  }

  void free(Memory memory) noexcept override {
    if (set_context_(context_) == CUDA_SUCCESS) free_(memory);
  }

  void upload(Memory to, std::span<const std::byte> from) override {
    enter();
    GRAMATRIX_CU_CALL(cuMemcpyHtoD, to, from.data(), from.size());
  }

  void download(Memory from, std::size_t offset, std::span<std::byte> to) override {
    enter();
    GRAMATRIX_CU_CALL(cuMemcpyDtoH, to.data(), from + offset, to.size());
  }

  void launch(Kernel kernel, std::uint32_t groups, std::uint32_t threads,
              std::initializer_list<Memory> buffers,
              std::initializer_list<std::uint32_t> numbers) override {
    std::vector<CUdeviceptr> pointers(buffers.begin(), buffers.end());
    std::vector<std::uint32_t> values(numbers);
    std::vector<void*> parameters;
    parameters.reserve(pointers.size() + values.size());
    for (CUdeviceptr& pointer : pointers) parameters.push_back(&pointer);
    for (std::uint32_t& value : values) parameters.push_back(&value);
    enter();
    GRAMATRIX_CU_CALL(cuLaunchKernel, kernels_[static_cast<std::size_t>(kernel)], groups, 1, 1,
                      threads, 1, 1, 0, nullptr, parameters.data(), nullptr);
  }

 private:
  /// Each thread has its own current context.
  void enter() { check_cuda(set_context_(context_), "cuCtxSetCurrent"); }

  decltype(&cuCtxSetCurrent) set_context_ = GRAMATRIX_CU(cuCtxSetCurrent);
  decltype(&cuMemFree) free_ = GRAMATRIX_CU(cuMemFree);
  CUcontext context_ = nullptr;
  std::vector<CUfunction> kernels_;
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
  return std::make_unique<CudaDevice>(cuda_device(index));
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
