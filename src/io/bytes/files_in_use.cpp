#include "io/bytes/files_in_use.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <map>
#include <mutex>
#include <optional>

#include "gramatrix/error.hpp"

namespace gramatrix::io {
namespace {

/// A regular file or, if it is yet to be made, a name in a folder.
struct FileIdentity {
  dev_t device;
  ino_t inode;
  std::string new_name;

  auto operator<=>(const FileIdentity&) const = default;
};

struct ClaimedFile {
  FileIdentity identity;
  std::string name;
  bool appends;
};

struct FilesInUse {
  std::mutex mutex;
  std::map<const OutputClaim*, ClaimedFile> outputs;
  std::optional<std::map<FileIdentity, std::string>> inputs;  ///< If they are remembered.
};

FilesInUse& files_in_use() {
  static FilesInUse files;
  return files;
}

/// Nothing for a pipe or a device, which cannot be replaced. `-` is `standard_stream`.
std::optional<FileIdentity> identity_of(const std::string& path, int standard_stream) {
  struct stat status {};
  if ((path == "-" ? fstat(standard_stream, &status) : stat(path.c_str(), &status)) == 0) {
    if (!S_ISREG(status.st_mode)) return std::nullopt;
    return FileIdentity{status.st_dev, status.st_ino, ""};
  }
  const std::filesystem::path file(path);
  if (stat((file.parent_path() / ".").c_str(), &status) != 0) return std::nullopt;
  return FileIdentity{status.st_dev, status.st_ino, file.filename().string()};
}

[[noreturn]] void refuse_output(const std::string& output, const std::string& input) {
  throw InputError(fmt::format("cannot write to {}: it is the input {}; choose another file",
                               output, input == "-" ? "on standard input" : input));
}

}  // namespace

void note_input(const std::string& path) {
  FilesInUse& files = files_in_use();
  const std::scoped_lock lock(files.mutex);
  if (files.outputs.empty() && !files.inputs) return;
  const std::optional<FileIdentity> identity = identity_of(path, STDIN_FILENO);
  if (!identity || !identity->new_name.empty()) return;
  for (const auto& [claim, output] : files.outputs) {
    if (output.identity == *identity) refuse_output(output.name, path);
  }
  if (files.inputs) files.inputs->emplace(*identity, path);
}

void remember_inputs() {
  FilesInUse& files = files_in_use();
  const std::scoped_lock lock(files.mutex);
  if (!files.inputs) files.inputs.emplace();
}

OutputClaim::OutputClaim(const std::string& path, const std::string& name, bool appends) {
  const std::optional<FileIdentity> identity = identity_of(path, STDOUT_FILENO);
  if (!identity) return;
  FilesInUse& files = files_in_use();
  const std::scoped_lock lock(files.mutex);
  if (files.inputs && files.inputs->contains(*identity)) {
    refuse_output(name, files.inputs->at(*identity));
  }
  for (const auto& [claim, other] : files.outputs) {
    // Outputs that only add to a file, as several may to standard output, destroy nothing.
    if (other.identity != *identity || (appends && other.appends)) continue;
    throw InputError(fmt::format(
        "cannot write to {}: it is also the output {}; choose another file", name, other.name));
  }
  files.outputs.emplace(this, ClaimedFile{*identity, name, appends});
}

OutputClaim::~OutputClaim() {
  FilesInUse& files = files_in_use();
  const std::scoped_lock lock(files.mutex);
  files.outputs.erase(this);
}

}  // namespace gramatrix::io
