#pragma once

#include <string_view>

#include "notations/vocabulary.hpp"

namespace gramatrix::notations::descriptors {

/// Reads the tokens of an RNAMotif descriptor one at a time, as views of its text.
class RnamotifLexer {
 public:
  explicit RnamotifLexer(std::string_view text) : text_(text) { advance(); }

  /// Empty at the end. A string keeps its quotes. Comments are left out, but not `#include`.
  std::string_view token() const { return text_.substr(start_, end_ - start_); }
  std::uint32_t offset() const { return static_cast<std::uint32_t>(start_); }
  void advance();

  bool at_name() const;
  bool at_number() const;

 private:
  std::size_t end_of(std::size_t position) const { return std::min(position, text_.size()); }
  std::size_t end_of_token() const;

  std::string_view text_;
  std::size_t start_ = 0;
  std::size_t end_ = 0;
};

}  // namespace gramatrix::notations::descriptors
