#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace gramatrix::io {

/// Splits the lines of a table. A field may be quoted with `"` or `'`, and then writes that quote
/// doubled or after a backslash. An IRI in angle brackets may hold the separator.
class FieldSplitter {
 public:
  /// A space stands for any run of spaces and tabs.
  explicit FieldSplitter(char separator = ' ') : separator_(separator) {}

  /// False if a double quote is left open. Drops blanks around fields, empty fields at the end and
  /// a `#` comment after the third field. The fields last as long as `line`, or until the next
  /// call.
  bool split(std::string_view line);

  const std::vector<std::string_view>& fields() const { return fields_; }

 private:
  bool is_blank(char c) const { return c == ' ' || (c == '\t' && separator_ != '\t'); }
  bool ends_field(char c) const { return c == separator_ || (c == '\t' && separator_ == ' '); }

  /// These take the field at `line[at]` and advance `at`.
  bool take_quoted(std::string_view line, std::size_t& at);
  void take_plain(std::string_view line, std::size_t& at);

  char separator_;
  std::vector<std::string_view> fields_;
  std::string unquoted_;
};

}  // namespace gramatrix::io
