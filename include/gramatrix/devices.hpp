#pragma once

#include <string>
#include <vector>

namespace gramatrix {

/// Something that `RunOptions::backend` can run on, or the reason why a back end has nothing.
struct DeviceInfo {
  std::string backend;  ///< `cpu`, `opencl` or `cuda`.
  bool usable = false;
  unsigned index = 0;       ///< Within its back end, as the variable GRAMATRIX_DEVICE takes it.
  std::string description;  ///< Its name, or the reason.
};

/// At least one entry for each back end. This loads their runtimes.
std::vector<DeviceInfo> devices();

}  // namespace gramatrix
