#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace gramatrix {

namespace io {
class Compressor;
class OutputClaim;
}  // namespace io

/// The one way out for results. A regular file is written beside its place and moved there by
/// `commit`, so it appears whole or not at all. Standard output (`-`), devices and pipes are
/// written directly. A path that cannot be opened is an InputError; a failed write, a LimitError.
///
/// A name that ends in `.gz`, `.bgz`, `.xz`, `.zst` or `.bz2` is written compressed. Until
/// `commit`, it is an InputError to open the same file, by any name, as an input or as another
/// output.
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

  void open_beside();
  void write_through(std::string_view bytes);
  void send(std::string_view bytes);
  void send_raw(std::string_view bytes);
  [[noreturn]] void fail() const;

  std::string name_;
  std::string target_;
  std::string temporary_;  ///< Empty unless a file is waiting to be moved to `target_`.
  std::string buffer_;
  int file_ = -1;
  std::unique_ptr<io::OutputClaim> claim_;
  std::unique_ptr<io::Compressor> compressor_;
};

/// From now on, no output may replace a file that was read earlier either, such as the grammar. For
/// programs that run one job and exit.
void protect_inputs();

/// Deletes the temporary files of all outputs. Safe in a signal handler that then ends the process.
void discard_unfinished_outputs() noexcept;

}  // namespace gramatrix
