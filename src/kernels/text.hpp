#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

/// The loops that every byte of a sequence file passes through.
namespace gramatrix::kernels {

/// Whether `text` is ASCII without a NUL or a carriage return.
bool is_plain_ascii(std::string_view text);

std::size_t count_line_feeds(std::string_view text);

struct Copied {
  std::size_t read;
  std::size_t written;
};

/// Copies ASCII letters and drops line feeds, up to the first byte that is neither. `out` has room
/// for all of `text`.
Copied copy_letter_lines(std::string_view text, char* out);

/// Writes `table[byte]` for each byte of `text`. It is fastest for runs of A, C, G, T, U and N.
void translate_bases(std::string_view text, const std::uint16_t* table, std::uint16_t* out);

/// Writes `table[byte]` for each byte of `text`, last first. It is fastest for upper-case bases.
void translate_bases_backwards(std::string_view text, const char* table, char* out);

}  // namespace gramatrix::kernels
