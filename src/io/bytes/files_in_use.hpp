#pragma once

#include <string>

/// The one place that keeps an output from replacing an input or another output. Every reader and
/// writer reports its file here. Files are told apart by device and inode, so links, other
/// spellings of a path, and redirections of the standard streams are all seen through.
namespace gramatrix::io {

/// Call it before reading `path`; `-` is standard input. Throws an InputError if an output that is
/// still open would replace the file.
void note_input(const std::string& path);

/// From now on, no output may replace any file that `note_input` has been given.
void remember_inputs();

/// Holds the place of an output while it is written.
class OutputClaim {
 public:
  /// `path` is past any symbolic links, and `-` is standard output. Throws an InputError, which
  /// calls the output `name`, if the file is in use.
  OutputClaim(const std::string& path, const std::string& name, bool appends);
  OutputClaim(const OutputClaim&) = delete;
  OutputClaim& operator=(const OutputClaim&) = delete;
  ~OutputClaim();
};

}  // namespace gramatrix::io
