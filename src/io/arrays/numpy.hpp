#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>

#include "gramatrix/output.hpp"

/// NumPy's files, for arrays of `bool`: a byte a cell, in row-major order.
namespace gramatrix::io {

/// What comes before the cells in a .npy file.
std::string npy_header(std::span<const std::uint64_t> shape);

/// `name` such that no program that unpacks the archive takes it for a path: slashes, control
/// characters and leading dots are written as `%2F` and so on.
std::string plain_member_name(std::string_view name);

/// A compressed .npz file: a ZIP64 archive of .npy files.
class NpzWriter {
 public:
  explicit NpzWriter(Output& output) : output_(output) {}

  /// A name that is taken gets a suffix: `#2`, `#3` and so on.
  void add(const std::string& name, std::span<const std::uint64_t> shape, std::string_view cells);

  void finish();

 private:
  void write(std::string_view bytes);

  Output& output_;
  std::uint64_t written_ = 0;
  std::unordered_map<std::string, std::uint64_t> uses_;  ///< By the name of each member.
  std::string directory_;
};

}  // namespace gramatrix::io
