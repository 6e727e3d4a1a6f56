#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "io/bytes/cleaner.hpp"
#include "io/bytes/stream.hpp"

namespace gramatrix {
class Reservation;
}

namespace gramatrix::io {

using Warn = std::function<void(std::string_view message)>;

/// The one way in for users' files. Whatever the compression, encoding and line ends, it gives
/// valid UTF-8 with LF. A missing, truncated or binary file is an InputError that names it.
///
/// A view that a member returns lasts until the next call that reads or peeks.
class Input {
 public:
  /// Whether a NUL byte is a sign of damage, or a character like any other.
  enum class Nul { Refuse, Allow };

  /// `-` is standard input. `max_memory` is as for `decompressed`.
  static Input open(const std::string& path, Warn warn = {},
                    std::uint64_t max_memory = kNoMemoryLimit);

  /// `text` must outlive the input. `name` stands for the file in messages.
  static Input from_text(std::string_view text, std::string name, Warn warn = {});

  /// `bytes` are already decompressed.
  Input(std::unique_ptr<ByteStream> bytes, std::string name, Warn warn = {}, Nul nul = Nul::Refuse);

  const std::string& name() const { return name_; }

  /// Leaves line ends as they are. Call it before anything is read.
  void keep_carriage_returns() { cleaner_.keep_carriage_returns(); }

  /// Changes to `Nul::Refuse`, for all that is not consumed yet.
  void refuse_nul();

  /// What comes next, without consuming it: `count` bytes or more, unless the input ends first.
  std::string_view peek(std::size_t count = 1) {
    while (end_ - begin_ < count && refill()) continue;
    return {buffer_.get() + begin_, end_ - begin_};
  }

  bool at_end() { return peek().empty(); }

  /// Consumes bytes that `peek` has shown.
  void skip(std::size_t count) { begin_ += count; }

  /// Fills `out`, unless the input ends first, and returns the number of bytes.
  std::size_t read(std::span<char> out);

  /// Takes the next line, without its line feed. False at the end. A line longer than
  /// `kMaxLineBytes` is a LimitError, unless there is `memory` to charge long lines to.
  bool read_line(std::string_view& line, Reservation* memory = nullptr);

  /// Consumes the rest of the line, however long, and returns its length.
  std::uint64_t skip_line();

  /// Throws a LimitError if more than `max_bytes` are left.
  std::string read_all(std::uint64_t max_bytes = std::numeric_limits<std::uint64_t>::max());

  /// The line, from 1, that holds the last byte consumed: after `read_line`, that line.
  std::uint64_t line_number() const;

  /// From 0 to 1. Always 0 for a pipe.
  double fraction_done() const { return bytes_->fraction_done(); }

  /// These put `name:line: ` before the message; `fail` throws it as an InputError.
  [[noreturn]] void fail(std::string_view message) const;
  void warn(std::string_view message) const;

  /// Throws a LimitError: "name:line: `what` is longer than the limit of ...".
  [[noreturn]] void fail_length(std::string_view what, std::uint64_t limit) const;

 private:
  /// Adds text after `end_`, or returns false at the end of the input.
  bool refill();
  void make_room(std::size_t count);
  void append_cleaned(std::string_view block);

  /// The number of line feeds before `buffer_[at]`. `at` never moves backwards.
  std::uint64_t line_feeds_before(std::size_t at) const;

  std::unique_ptr<ByteStream> bytes_;
  std::string name_;
  Warn warn_;
  Nul nul_;
  Cleaner cleaner_;
  bool warned_of_encoding_ = false;
  bool exhausted_ = false;

  std::unique_ptr<char[]> buffer_;
  std::size_t capacity_ = 0;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;

  // Lines are counted on demand, so that reading in bulk pays one fast pass.
  mutable std::size_t counted_ = 0;
  mutable std::uint64_t line_feeds_ = 0;
};

}  // namespace gramatrix::io
