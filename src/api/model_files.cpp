#include "api/model_files.hpp"

#include <filesystem>
#include <vector>

#include "notations/infernal/reader.hpp"

namespace gramatrix {

std::string read_grammar_file(const std::string& path, std::uint64_t max_bytes, io::Warn warn) {
  auto bytes = io::decompressed(io::file_stream(path, path), path);
  const std::string_view head = bytes->peek(256);
  if (notations::infernal::is_binary(head)) {
    std::string all;
    std::error_code unknown;
    const std::uintmax_t size = std::filesystem::file_size(path, unknown);
    if (!unknown) all.reserve(size);
    std::vector<char> block(1 << 16);
    while (const std::size_t count = bytes->read(block)) all.append(block.data(), count);
    return all;
  }
  const bool has_models = notations::infernal::is_text(head);
  io::Input input(std::move(bytes), path, std::move(warn));
  return has_models ? input.read_all() : input.read_all(max_bytes);
}

std::string pressed_models_or(const std::string& path) {
  std::error_code ignored;
  std::string pressed;
  if (path.ends_with(".i1f") || path.ends_with(".i1i") || path.ends_with(".i1p")) {
    pressed = path.substr(0, path.size() - 1) + 'm';
  } else if (!std::filesystem::exists(path, ignored)) {
    pressed = path + ".i1m";
  }
  return !pressed.empty() && std::filesystem::exists(pressed, ignored) ? pressed : path;
}

}  // namespace gramatrix
