#pragma once

#include <string>
#include <string_view>

namespace gramatrix {

/// The one way out for results. A regular file is written beside its place and moved there by
/// `commit`, so it appears whole or not at all. Standard output (`-`), devices and pipes are
/// written directly. A path that cannot be opened is an InputError; a failed write, a LimitError.
class Output {
 public:
  explicit Output(const std::string& path);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;

  /// Without `commit`, what was written to a file is discarded.
  ~Output();

  void write(std::string_view bytes) {
    if (buffer_.size() + bytes.size() > kBufferBytes) return write_through(bytes);
    buffer_ += bytes;
  }

  /// Passes on what is buffered, for a reader at the other end of a pipe.
  void flush();

  /// Finishes the output. Nothing may be written afterwards.
  void commit();

 private:
  static constexpr std::size_t kBufferBytes = 1 << 16;

  void open_beside(const std::string& path);
  void write_through(std::string_view bytes);
  void send(std::string_view bytes);
  [[noreturn]] void fail() const;

  std::string name_;
  std::string target_;
  std::string temporary_;  ///< Empty unless a file is waiting to be moved to `target_`.
  std::string buffer_;
  int file_ = -1;
};

/// Deletes the temporary files of all outputs. Safe in a signal handler that then ends the process.
void discard_unfinished_outputs() noexcept;

}  // namespace gramatrix
