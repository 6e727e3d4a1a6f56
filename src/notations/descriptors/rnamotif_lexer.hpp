#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "notations/descriptors/descriptors.hpp"

namespace gramatrix::notations::descriptors {

/// Reads the tokens of one file of RNAMotif's language, as views of its text.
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
  bool at_include() const;

  std::string_view text_;
  std::size_t start_ = 0;
  std::size_t end_ = 0;
};

/// The tokens of a descriptor, with those of the files that it includes in their places. A copy
/// marks a place to come back to.
class RnamotifTokens {
 public:
  /// `find_file` must outlive the tokens.
  RnamotifTokens(const std::shared_ptr<const Source>& source, const FileFinder& find_file);

  std::string_view token() const { return files_.back().lexer.token(); }
  Location here() const;
  bool at_name() const { return files_.back().lexer.at_name(); }
  bool at_number() const { return files_.back().lexer.at_number(); }
  bool at_string() const { return token().starts_with('"') || token().starts_with('\''); }
  /// At `=`, `+=` or the like.
  bool at_assignment() const;

  std::string take();
  /// Takes a string, and returns what is between its quotes.
  std::string take_string();
  bool skip(std::string_view text) { return token() == text && !take().empty(); }
  void expect(std::string_view text);
  [[noreturn]] void fail_expected(std::string_view what) const;

 private:
  struct File {
    std::shared_ptr<const Source> source;
    RnamotifLexer lexer;
  };

  /// Enters and leaves included files until it is at a token or at the very end.
  void settle();
  void include();

  const FileFinder* find_file_;
  std::vector<File> files_;
  std::size_t included_ = 0;
};

/// Whether `word` is "ss", "h5" or another type of element, or "se", which stands for any.
bool is_element_type(std::string_view word);

/// What RNAMotif makes of a string in double quotes: lower case, t for u, and with `iupac` a class
/// for each ambiguity code.
std::string sequence_string(std::string_view text, bool iupac);

/// Finds a file as RNAMotif does, from the working directory, or else beside the descriptor.
Source find_for_rnamotif(const std::string& name, const Location& where,
                         const FileFinder& find_file);

}  // namespace gramatrix::notations::descriptors
