#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace gramatrix::grammar {

/// The UTF-8 text of a grammar, with LF line ends, and the name that messages give it.
struct Source {
  std::string name;
  std::string text;
  std::string warning;  ///< About how the file was decoded; usually empty.
};

/// A stretch of a source, in bytes. Generated rules have no source.
struct Location {
  std::shared_ptr<const Source> source;
  std::uint32_t offset = 0;
  std::uint32_t length = 1;
};

/// "file:line:column: message"
std::string locate(const Location& where, std::string_view message);

/// `locate`, followed by the line of source and a caret under the place.
std::string describe(const Location& where, std::string_view message);

/// Throws an InputError with `describe(where, message)`.
[[noreturn]] void fail(const Location& where, std::string_view message);

}  // namespace gramatrix::grammar
