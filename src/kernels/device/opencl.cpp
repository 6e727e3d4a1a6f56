#include "gramatrix/error.hpp"
#include "kernels/device/device.hpp"

#ifdef GRAMATRIX_WITH_OPENCL

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <fmt/core.h>

#include <bit>
#include <mutex>

#include "support/embedded.hpp"
#include "support/shared_library.hpp"

namespace gramatrix::embedded {
std::span<const EmbeddedFile> device_kernels();
}

namespace gramatrix::kernels::device {
namespace {

const SharedLibrary& opencl_library() {
  static const SharedLibrary library(
      "libOpenCL.so.1", "libOpenCL.so.1 is not installed (Debian: ocl-icd-libopencl1)");
  return library;
}

void check_opencl(cl_int status, std::string_view call) {
  if (status == CL_SUCCESS) return;
  const bool is_memory = status == CL_MEM_OBJECT_ALLOCATION_FAILURE ||
                         status == CL_INVALID_BUFFER_SIZE || status == CL_OUT_OF_HOST_MEMORY;
  throw LimitError(fmt::format("{}{} failed with OpenCL error {}",
                               is_memory ? "not enough memory on the device: " : "", call, status));
}

template <typename Create, typename... Arguments>
auto create_checked(Create create, std::string_view call, Arguments... arguments) {
  cl_int status = CL_SUCCESS;
  const auto object = create(arguments..., &status);
  check_opencl(status, call);
  return object;
}

#define GRAMATRIX_CL(name) opencl_library().function<decltype(&(name))>(#name)
#define GRAMATRIX_CL_CALL(name, ...) check_opencl(GRAMATRIX_CL(name)(__VA_ARGS__), #name)
#define GRAMATRIX_CL_CREATE(name, ...) create_checked(GRAMATRIX_CL(name), #name, __VA_ARGS__)

std::vector<cl_device_id> opencl_devices() {
  constexpr cl_uint kMost = 64;
  std::array<cl_platform_id, kMost> platforms{};
  cl_uint count = 0;
  // Both calls report an empty list as an error.
  if (GRAMATRIX_CL(clGetPlatformIDs)(kMost, platforms.data(), &count) != CL_SUCCESS) return {};
  std::vector<cl_device_id> all;
  for (const cl_device_type type :
       {CL_DEVICE_TYPE_GPU, CL_DEVICE_TYPE_ACCELERATOR, CL_DEVICE_TYPE_CPU}) {
    for (cl_platform_id platform : std::span(platforms).first(std::min(count, kMost))) {
      std::array<cl_device_id, kMost> ids{};
      cl_uint found = 0;
      if (GRAMATRIX_CL(clGetDeviceIDs)(platform, type, kMost, ids.data(), &found) == CL_SUCCESS) {
        all.insert(all.end(), ids.begin(), ids.begin() + std::min(found, kMost));
      }
    }
  }
  return all;
}

/// What the lanes of one device share.
struct OpenClProgram {
  explicit OpenClProgram(cl_device_id device)
      : id(device),
        context(GRAMATRIX_CL_CREATE(clCreateContext, nullptr, 1, &id, nullptr, nullptr)) {
    const std::string_view source = embedded::device_kernels().front().text;
    const char* text = source.data();
    const std::size_t size = source.size();
    cl_program program = GRAMATRIX_CL_CREATE(clCreateProgramWithSource, context, 1, &text, &size);
    if (GRAMATRIX_CL(clBuildProgram)(program, 1, &id, "", nullptr, nullptr) != CL_SUCCESS) {
      std::vector<char> log(1 << 16);
      GRAMATRIX_CL_CALL(clGetProgramBuildInfo, program, id, CL_PROGRAM_BUILD_LOG, log.size(),
                        log.data(), nullptr);
      throw LimitError(fmt::format("the kernels do not compile:\n{}", log.data()));
    }
    for (const char* name : kKernelNames) {
      kernels.push_back(GRAMATRIX_CL_CREATE(clCreateKernel, program, name));
    }
    memory.total = info<cl_ulong>(CL_DEVICE_GLOBAL_MEM_SIZE);
    memory.largest_buffer = info<cl_ulong>(CL_DEVICE_MAX_MEM_ALLOC_SIZE);
  }

  template <typename Value>
  Value info(cl_device_info what) const {
    Value value{};
    GRAMATRIX_CL_CALL(clGetDeviceInfo, id, what, sizeof value, &value, nullptr);
    return value;
  }

  cl_device_id id;
  cl_context context;
  std::vector<cl_kernel> kernels;
  std::mutex arguments_mutex;  ///< A kernel holds its arguments until it is enqueued.
  DeviceMemory memory;
};

/// A lane is a command queue.
class OpenClDevice final : public Device {
 public:
  explicit OpenClDevice(std::shared_ptr<OpenClProgram> program)
      : program_(std::move(program)),
        queue_(GRAMATRIX_CL_CREATE(clCreateCommandQueue, program_->context, program_->id, 0)) {}

  ~OpenClDevice() override { release_queue_(queue_); }

  std::unique_ptr<Device> lane() override { return std::make_unique<OpenClDevice>(program_); }
  DeviceMemory& memory() override { return program_->memory; }

  std::size_t full_launch() const override {
    if (program_->info<cl_device_type>(CL_DEVICE_TYPE) != CL_DEVICE_TYPE_CPU)
      return Device::full_launch();
    return std::size_t{8} * program_->info<cl_uint>(CL_DEVICE_MAX_COMPUTE_UNITS);
  }

  Memory allocate(std::size_t bytes) override {
    return std::bit_cast<Memory>(
        GRAMATRIX_CL_CREATE(clCreateBuffer, program_->context, CL_MEM_READ_WRITE, bytes, nullptr));
  }

  void free(Memory memory) noexcept override {
    wait_(queue_);
    release_(std::bit_cast<cl_mem>(memory));
  }

  void upload(Memory to, std::span<const std::byte> from) override {
    GRAMATRIX_CL_CALL(clEnqueueWriteBuffer, queue_, std::bit_cast<cl_mem>(to), CL_TRUE, 0,
                      from.size(), from.data(), 0, nullptr, nullptr);
  }

  void download(Memory from, std::size_t offset, std::span<std::byte> to) override {
    GRAMATRIX_CL_CALL(clEnqueueReadBuffer, queue_, std::bit_cast<cl_mem>(from), CL_TRUE, offset,
                      to.size(), to.data(), 0, nullptr, nullptr);
  }

  void enqueue(Kernel kernel, std::uint32_t groups, std::uint32_t threads,
               std::span<const Memory> buffers, std::span<const std::uint32_t> numbers) override {
    cl_kernel handle = program_->kernels[static_cast<std::size_t>(kernel)];
    const std::scoped_lock lock(program_->arguments_mutex);
    cl_uint index = 0;
    for (const Memory buffer : buffers) {
      GRAMATRIX_CL_CALL(clSetKernelArg, handle, index++, sizeof buffer, &buffer);
    }
    for (const std::uint32_t number : numbers) {
      GRAMATRIX_CL_CALL(clSetKernelArg, handle, index++, sizeof number, &number);
    }
    const std::size_t in_group = threads, in_all = in_group * groups;
    GRAMATRIX_CL_CALL(clEnqueueNDRangeKernel, queue_, handle, 1, nullptr, &in_all, &in_group, 0,
                      nullptr, nullptr);
    GRAMATRIX_CL_CALL(clFlush, queue_);
  }

 private:
  // Looked up beforehand, for the members that must not throw.
  decltype(&clFinish) wait_ = GRAMATRIX_CL(clFinish);
  decltype(&clReleaseCommandQueue) release_queue_ = GRAMATRIX_CL(clReleaseCommandQueue);
  decltype(&clReleaseMemObject) release_ = GRAMATRIX_CL(clReleaseMemObject);
  std::shared_ptr<OpenClProgram> program_;
  cl_command_queue queue_;
};

std::vector<std::string> opencl_device_names() {
  std::vector<std::string> names;
  for (cl_device_id id : opencl_devices()) {
    std::array<char, 1024> name{};
    GRAMATRIX_CL_CALL(clGetDeviceInfo, id, CL_DEVICE_NAME, name.size(), name.data(), nullptr);
    names.emplace_back(name.data());
  }
  return names;
}

std::unique_ptr<Device> open_opencl(std::size_t index) {
  return std::make_unique<OpenClDevice>(
      std::make_shared<OpenClProgram>(opencl_devices().at(index)));
}

}  // namespace

Runtime opencl_runtime() { return {"opencl", opencl_device_names, open_opencl}; }

}  // namespace gramatrix::kernels::device

#else

gramatrix::kernels::device::Runtime gramatrix::kernels::device::opencl_runtime() {
  return {"opencl", []() -> std::vector<std::string> {
            throw LimitError("this program was built without OpenCL");
          }};
}

#endif
