#include "gramatrix/output.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <utility>

#include "gramatrix/error.hpp"
#include "io/bytes/compressor.hpp"
#include "io/bytes/files_in_use.hpp"

namespace gramatrix {
namespace {

/// The paths of temporary files, in a form that a signal handler may read.
constinit std::array<std::atomic<const char*>, 16> unfinished_outputs{};

void replace_unfinished(const char* old_path, const char* new_path) {
  for (std::atomic<const char*>& slot : unfinished_outputs) {
    const char* expected = old_path;
    if (slot.compare_exchange_strong(expected, new_path)) return;
  }
}

/// Where a chain of symbolic links ends, whether or not a file is there.
std::filesystem::path link_target(std::filesystem::path path) {
  std::error_code not_a_link;
  for (int hops = 0; hops < 40; ++hops) {
    const std::filesystem::path next = std::filesystem::read_symlink(path, not_a_link);
    if (not_a_link) break;
    path = path.parent_path() / next;
  }
  return path;
}

/// Whether replacing `path` would cut off whoever holds it open, or is not possible at all.
bool must_write_in_place(const std::string& path) {
  struct stat status {};
  return path.starts_with("/dev/fd/") || path.starts_with("/dev/std") ||
         path.starts_with("/proc/") ||
         (stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode));
}

}  // namespace

Output::Output(const std::string& path)
    : name_(path == "-" ? "standard output" : path), compressor_(io::Compressor::for_path(path)) {
  const bool in_place = path == "-" || path.empty() || must_write_in_place(path);
  target_ = in_place ? path : link_target(path).string();
  claim_ = std::make_unique<io::OutputClaim>(target_, name_, in_place);
  if (path == "-") {
    file_ = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  } else if (in_place) {
    file_ = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  } else {
    open_beside();
  }
  if (file_ >= 0) return;
  if (errno == ENOSPC || errno == EDQUOT) fail();
  throw InputError(fmt::format("cannot write to {}: {}", name_, std::strerror(errno)));
}

Output::~Output() {
  if (file_ >= 0) close(file_);
  if (temporary_.empty()) return;
  unlink(temporary_.c_str());
  replace_unfinished(temporary_.c_str(), nullptr);
}

void Output::open_beside() {
  const std::filesystem::path target(target_);
  struct stat old {};
  const bool exists = stat(target_.c_str(), &old) == 0;
  if (exists && access(target_.c_str(), W_OK) != 0) return;
  // Jobs on several machines may share a folder and a process id.
  for (unsigned attempt = 0; file_ < 0; ++attempt) {
    temporary_ = target.parent_path() / fmt::format(".gramatrix-{}-{}.part", getpid(), attempt);
    file_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file_ < 0 && errno != EEXIST) return;
  }
  replace_unfinished(nullptr, temporary_.c_str());
  if (exists) fchmod(file_, old.st_mode & 0777);
}

void Output::flush() {
  send(buffer_);
  buffer_.clear();
}

void Output::commit() {
  flush();
  if (compressor_) send_raw(compressor_->finish());
  claim_.reset();
  if (close(std::exchange(file_, -1)) != 0) fail();
  if (temporary_.empty()) return;
  if (std::rename(temporary_.c_str(), target_.c_str()) != 0) fail();
  replace_unfinished(temporary_.c_str(), nullptr);
  temporary_.clear();
}

void Output::write_through(std::string_view bytes) {
  flush();
  if (bytes.size() >= kBufferBytes / 2) return send(bytes);
  buffer_ = bytes;
}

void Output::send(std::string_view bytes) {
  send_raw(compressor_ ? compressor_->add(bytes) : bytes);
}

void Output::send_raw(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(file_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) fail();
    if (count > 0) bytes.remove_prefix(count);
  }
}

void Output::fail() const {
  throw LimitError(fmt::format("cannot write to {}: {}", name_, std::strerror(errno)));
}

void protect_inputs() { io::remember_inputs(); }

void discard_unfinished_outputs() noexcept {
  for (const std::atomic<const char*>& slot : unfinished_outputs) {
    if (const char* path = slot.load()) unlink(path);
  }
}

}  // namespace gramatrix
