#pragma once

#include <optional>
#include <string>
#include <string_view>

/// Names the files that people give by mistake. Each function takes the start of a file.
namespace gramatrix::io {

struct ForeignFile {
  std::string_view kind;    ///< Such as "a zip archive".
  std::string_view advice;  ///< How to get from it to something that is read. May be empty.
};

/// "this is a zip archive; unpack it first"
std::string describe(const ForeignFile& file);

/// Nothing for text. With `allows_nul`, a few NUL bytes alone do not make a file binary.
std::optional<ForeignFile> foreign_binary(std::string_view head, bool allows_nul = false);

/// Text whose signature shows that it is no grammar, graph or sequence file of ours: a web page, a
/// server's error reply, another program's format.
std::optional<ForeignFile> foreign_text(std::string_view head);

/// What text in no sequence format seems to be, by its shape alone: a table, XML, JSON. A graph or
/// a grammar may well have such a shape.
std::optional<ForeignFile> guess_non_sequence(std::string_view head);

}  // namespace gramatrix::io
