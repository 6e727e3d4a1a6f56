#pragma once

#include <string>
#include <string_view>

namespace gramatrix::io {

/// Turns 8-bit text into valid UTF-8 with LF line ends and no byte-order marks, block by block.
/// A byte that is not part of a UTF-8 character is read as Windows-1252.
class Cleaner {
 public:
  /// Whether the blocks so far ended between characters, so that a plain one may bypass `clean`.
  bool idle() const { return held_.empty() && !after_carriage_return_; }

  /// Call it before the first block.
  void keep_carriage_returns() { keeps_carriage_returns_ = true; }

  /// The clean form of `block`, valid until the next call. An empty block ends the text.
  std::string_view clean(std::string_view block);

  /// Where the last result has its first character from Windows-1252, or npos.
  std::size_t first_guess() const { return first_guess_; }

 private:
  /// Takes one non-ASCII character off the front of `text`; false if it may be unfinished.
  bool take_character(std::string_view& text, bool at_end);

  std::string held_;
  std::string clean_;
  std::size_t first_guess_ = std::string::npos;
  bool after_carriage_return_ = false;
  bool keeps_carriage_returns_ = false;
};

}  // namespace gramatrix::io
