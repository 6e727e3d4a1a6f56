#include "gramatrix/devices.hpp"

#include <fmt/core.h>

#include "cli/command.hpp"
#include "gramatrix/error.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::cli {

Command devices_command() {
  Command command{.name = "devices",
                  .summary = "List what each --backend can run on",
                  .examples = {"gramatrix devices"}};
  command.run = [](const std::vector<std::string>& operands) {
    if (!operands.empty()) throw InputError("devices takes no arguments");
    Output output("-");
    for (const DeviceInfo& device : devices()) {
      output.write(fmt::format("{}\t{}\t{}\n", device.backend,
                               device.usable ? std::to_string(device.index) : "none",
                               device.description));
    }
    output.commit();
    return kDone;
  };
  return command;
}

}  // namespace gramatrix::cli
