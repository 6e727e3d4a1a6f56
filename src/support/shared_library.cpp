#include "support/shared_library.hpp"

#include <dlfcn.h>

#include <string>

#include "gramatrix/error.hpp"

namespace gramatrix {

SharedLibrary::SharedLibrary(const char* file, std::string_view complaint)
    : handle_(dlopen(file, RTLD_LAZY | RTLD_LOCAL)), complaint_(complaint) {}

void* SharedLibrary::symbol(const char* name) const {
  void* address = handle_ == nullptr ? nullptr : dlsym(handle_, name);
  if (address == nullptr) throw LimitError(std::string(complaint_));
  return address;
}

}  // namespace gramatrix
