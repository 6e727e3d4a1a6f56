#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace gramatrix::io {

/// `path` without a final `.gz`, `.bgz`, `.xz`, `.zst` or `.bz2`.
std::string_view without_compression_suffix(std::string_view path);

/// Compresses an output as a row of whole members, so that files can be joined with `cat`. For
/// gzip they are the blocks of bgzip, which tabix can index.
class Compressor {
 public:
  struct Format;

  /// Null unless the suffix of `path` names a compression.
  static std::unique_ptr<Compressor> for_path(std::string_view path);

  explicit Compressor(const Format& format) : format_(format) {}

  /// Each returns the bytes to write next, which last until the next call.
  std::string_view add(std::string_view bytes);
  std::string_view finish();

 private:
  const Format& format_;
  std::string plain_;
  std::string packed_;
  bool has_member_ = false;
};

}  // namespace gramatrix::io
