// A stand-in for NVIDIA's driver, to run the host side of the CUDA back end where there is no GPU.
// It checks contexts, streams, bounds and memory, and runs each kernel's OpenCL form on the first
// OpenCL device. What nvcc compiled is never run.
//
//   STAND_IN_LOG     A file that gets a line for each launch, copy and allocation.
//   STAND_IN_MEMORY  The bytes that the device has.
//   STAND_IN_IDLE    If set, no kernel runs and all memory reads as zeros: for counting launches.
#include <cuda.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <functional>
#include <map>
#include <mutex>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "kernels/device/device.hpp"
#include "support/embedded.hpp"

namespace gramatrix::embedded {
std::span<const EmbeddedFile> device_kernels();
}

namespace device = gramatrix::kernels::device;

struct CUctx_st {};

struct CUfunc_st {
  device::Kernel kernel;
  std::size_t buffers;
  std::size_t parameters;
};

struct CUstream_st {
  /// A copy to the host arrives only when the stream is waited for, as it may on a device.
  std::vector<std::pair<void*, std::vector<std::byte>>> arrivals;
  bool is_busy = false;
};

namespace {

struct Allocation {
  device::Memory memory;
  std::size_t bytes;
};

struct Driver {
  std::mutex mutex;
  CUctx_st context;
  device::Device* worker =
      std::getenv("STAND_IN_IDLE") == nullptr ? &device::open_device("opencl") : nullptr;
  std::size_t total = std::stoull(std::getenv("STAND_IN_MEMORY"));
  std::size_t used = 0;
  std::ofstream log{std::getenv("STAND_IN_LOG")};
  std::map<CUdeviceptr, Allocation> allocations;
  CUdeviceptr next_address = 1 << 20;
  std::map<std::string, CUfunc_st> functions;
  int busy_streams = 0;

  void note(const char* what, std::size_t number) { log << what << ' ' << number << std::endl; }

  /// The allocation that holds all of a range, and the range's offset in it.
  std::pair<device::Memory, std::size_t> locate(CUdeviceptr address, std::size_t bytes) const {
    auto found = allocations.upper_bound(address);
    if (found == allocations.begin() || address - (--found)->first + bytes > found->second.bytes) {
      throw std::out_of_range("outside any allocation");
    }
    return {found->second.memory, address - found->first};
  }
};

Driver& driver() {
  static Driver& state = *new Driver;
  return state;
}

thread_local CUcontext current_context = nullptr;

CUresult in_context(const std::function<void(Driver&)>& work) {
  if (current_context != &driver().context) return CUDA_ERROR_INVALID_CONTEXT;
  const std::scoped_lock lock(driver().mutex);
  try {
    work(driver());
    return CUDA_SUCCESS;
  } catch (const std::bad_alloc&) {
    return CUDA_ERROR_OUT_OF_MEMORY;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "stand-in: %s\n", error.what());
    return CUDA_ERROR_INVALID_VALUE;
  }
}

}  // namespace

// The parameters keep the names that cuda.h gives them.
// NOLINTBEGIN(readability-identifier-naming)
CUresult cuInit(unsigned /*Flags*/) { return CUDA_SUCCESS; }

CUresult cuGetErrorString(CUresult error, const char** pStr) {
  *pStr = error == CUDA_ERROR_OUT_OF_MEMORY ? "out of memory" : "refused by the stand-in";
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int* count) {
  *count = 1;
  return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
  *device = ordinal;
  return ordinal == 0 ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

CUresult cuDeviceGetName(char* name, int len, CUdevice /*dev*/) {
  std::snprintf(name, len, "stand-in");
  return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* pctx, CUdevice /*dev*/) {
  *pctx = &driver().context;
  return CUDA_SUCCESS;
}

CUresult cuCtxSetCurrent(CUcontext ctx) {
  current_context = ctx;
  return CUDA_SUCCESS;
}

CUresult cuModuleLoadData(CUmodule* /*module*/, const void* image) {
  const bool is_fatbin = std::memcmp(image, "\x50\xED\x55\xBA", 4) == 0;
  return is_fatbin ? in_context([](Driver&) {}) : CUDA_ERROR_INVALID_IMAGE;
}

CUresult cuModuleGetFunction(CUfunction* hfunc, CUmodule /*hmod*/, const char* name) {
  return in_context([&](Driver& state) {
    std::string_view source = gramatrix::embedded::device_kernels().front().text;
    source = source.substr(source.find(std::string("KERNEL ") + name + "("));
    source = source.substr(0, source.find(')'));
    const auto index = std::ranges::find(device::kKernelNames, std::string_view(name)) -
                       device::kKernelNames.begin();
    *hfunc =
        &(state.functions[name] = {static_cast<device::Kernel>(index),
                                   static_cast<std::size_t>(std::ranges::count(source, '*')),
                                   static_cast<std::size_t>(std::ranges::count(source, ',') + 1)});
  });
}

CUresult cuMemGetInfo(std::size_t* free, std::size_t* total) {
  return in_context([&](const Driver& state) {
    *free = state.total - state.used;
    *total = state.total;
  });
}

CUresult cuMemAlloc(CUdeviceptr* dptr, std::size_t bytesize) {
  return in_context([&](Driver& state) {
    if (bytesize > state.total - state.used) throw std::bad_alloc();
    *dptr = state.next_address;
    state.allocations[*dptr] = {state.worker != nullptr ? state.worker->allocate(bytesize) : 0,
                                bytesize};
    state.next_address += bytesize + 1;
    state.note("memory", state.used += bytesize);
  });
}

CUresult cuMemFree(CUdeviceptr dptr) {
  return in_context([&](Driver& state) {
    const Allocation allocation = state.allocations.at(dptr);
    if (state.worker != nullptr) state.worker->free(allocation.memory);
    state.allocations.erase(dptr);
    state.note("memory", state.used -= allocation.bytes);
  });
}

CUresult cuStreamCreate(CUstream* phStream, unsigned /*Flags*/) {
  return in_context([&](Driver&) { *phStream = new CUstream_st; });
}

CUresult cuStreamDestroy(CUstream hStream) {
  return in_context([&](Driver&) { delete hStream; });
}

CUresult cuStreamSynchronize(CUstream hStream) {
  return in_context([&](Driver& state) {
    for (const auto& [to, bytes] : hStream->arrivals) std::memcpy(to, bytes.data(), bytes.size());
    hStream->arrivals.clear();
    state.busy_streams -= std::exchange(hStream->is_busy, false) ? 1 : 0;
  });
}

CUresult cuMemcpyHtoDAsync(CUdeviceptr dstDevice, const void* srcHost, std::size_t ByteCount,
                           CUstream /*hStream*/) {
  return in_context([&](Driver& state) {
    const auto [memory, offset] = state.locate(dstDevice, ByteCount);
    if (offset != 0) throw std::out_of_range("an upload into the middle of a buffer");
    if (state.worker != nullptr)
      state.worker->upload(memory, {static_cast<const std::byte*>(srcHost), ByteCount});
    state.note("copy", ByteCount);
  });
}

CUresult cuMemcpyDtoHAsync(void* dstHost, CUdeviceptr srcDevice, std::size_t ByteCount,
                           CUstream hStream) {
  return in_context([&](Driver& state) {
    const auto [memory, offset] = state.locate(srcDevice, ByteCount);
    std::vector<std::byte>& bytes = hStream->arrivals.emplace_back(dstHost, ByteCount).second;
    if (state.worker != nullptr) state.worker->download(memory, offset, bytes);
    state.note("copy", ByteCount);
  });
}

CUresult cuLaunchKernel(CUfunction f, unsigned gridDimX, unsigned /*gridDimY*/,
                        unsigned /*gridDimZ*/, unsigned blockDimX, unsigned /*blockDimY*/,
                        unsigned /*blockDimZ*/, unsigned /*sharedMemBytes*/, CUstream hStream,
                        void** kernelParams, void** /*extra*/) {
  return in_context([&](Driver& state) {
    if (gridDimX == 0 || blockDimX > 1024) throw std::out_of_range("an impossible launch");
    std::vector<device::Memory> buffers;
    std::vector<std::uint32_t> numbers;
    for (std::size_t i = 0; i < f->parameters; ++i) {
      if (i < f->buffers) {
        buffers.push_back(state.allocations.at(*static_cast<CUdeviceptr*>(kernelParams[i])).memory);
      } else {
        numbers.push_back(*static_cast<std::uint32_t*>(kernelParams[i]));
      }
    }
    if (state.worker != nullptr)
      state.worker->enqueue(f->kernel, gridDimX, blockDimX, buffers, numbers);
    state.busy_streams += std::exchange(hStream->is_busy, true) ? 0 : 1;
    state.note("launch", gridDimX);
    state.note("streams", state.busy_streams);
  });
}
// NOLINTEND(readability-identifier-naming)
