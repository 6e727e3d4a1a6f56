#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

namespace gramatrix::io {

enum class DeflateFrame { Raw, Zlib };

/// Compresses `parts` as one stream.
std::string deflated(std::initializer_list<std::string_view> parts, DeflateFrame frame);

/// The checksum that ZIP and PNG use, of `parts` in a row.
std::uint32_t crc32_of(std::initializer_list<std::string_view> parts);

}  // namespace gramatrix::io
