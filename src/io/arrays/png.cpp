#include "io/arrays/png.hpp"

#include <string>

#include "io/arrays/deflate.hpp"

namespace gramatrix::io {
namespace {

std::string big_endian(std::uint32_t value) {
  return {static_cast<char>(value >> 24), static_cast<char>(value >> 16),
          static_cast<char>(value >> 8), static_cast<char>(value)};
}

void write_png_chunk(Output& output, std::string_view type, std::string_view data) {
  output.write(big_endian(static_cast<std::uint32_t>(data.size())));
  output.write(type);
  output.write(data);
  output.write(big_endian(crc32_of({type, data})));
}

}  // namespace

void write_png(Output& output, std::uint32_t rows, std::uint32_t columns, std::string_view cells) {
  // A line is a filter byte of zero, then a bit for each pixel, where 1 is white.
  const std::size_t line_bytes = 1 + (std::size_t{columns} + 7) / 8;
  std::string lines(rows * line_bytes, '\0');
  for (std::size_t row = 0; row < rows; ++row) {
    char* line = &lines[row * line_bytes + 1];
    for (std::size_t column = 0; column < columns; ++column) {
      line[column / 8] |= cells[row * columns + column] == 0 ? 0x80 >> column % 8 : 0;
    }
  }
  const std::string data = deflated({lines}, DeflateFrame::Zlib);

  constexpr std::size_t kChunkBytes = 1 << 20;
  const std::string one_bit_grey = {1, 0, 0, 0, 0};
  output.write("\x89PNG\r\n\x1A\n");
  write_png_chunk(output, "IHDR", big_endian(columns) + big_endian(rows) + one_bit_grey);
  for (std::size_t at = 0; at < data.size(); at += kChunkBytes) {
    write_png_chunk(output, "IDAT", std::string_view(data).substr(at, kChunkBytes));
  }
  write_png_chunk(output, "IEND", "");
}

}  // namespace gramatrix::io
