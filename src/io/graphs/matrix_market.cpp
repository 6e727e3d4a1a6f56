#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cstdlib>
#include <filesystem>

#include "gramatrix/error.hpp"
#include "io/graphs/fields.hpp"
#include "io/graphs/readers.hpp"

namespace gramatrix::io {
namespace {

/// Vertices keep the numbers that the files give them. The format counts from 1 and CFPQ_Data from
/// 0, which matters only for naming the vertices without edges.
class MatrixReader {
 public:
  explicit MatrixReader(const GraphReading& reading) : reading_(reading) {}

  void read(Input& input) {
    const std::string file = std::filesystem::path(input.name()).filename().string();
    const std::string label = file.substr(0, file.rfind(".mtx"));
    const bool symmetric = read_banner(input);
    if (!next_row(input) || row_.fields().size() != 3)
      input.fail("expected 'rows columns entries'");
    const std::uint64_t rows = number(input, 0), columns = number(input, 1);
    const std::uint64_t declared = number(input, 2);
    size_ = std::max({size_, rows, columns});
    std::uint64_t entries = 0;
    for (; next_row(input); ++entries) {
      if (row_.fields().size() < 2) input.fail("expected 'row column' and perhaps a value");
      const std::uint64_t from = number(input, 0), to = number(input, 1);
      if (from > rows || to > columns) {
        input.fail(fmt::format("the entry lies outside the {} by {} matrix", rows, columns));
      }
      if (from == 0 || to == 0) first_vertex_ = 0;
      if (is_zero(input)) continue;
      reading_.graph.add_edge(std::to_string(from), std::to_string(to), label);
      if (symmetric) reading_.graph.add_edge(std::to_string(to), std::to_string(from), label);
    }
    if (entries != declared) {
      input.fail(fmt::format("found {} entries, but the header declares {}", entries, declared));
    }
  }

  void add_lone_vertices() const {
    for (std::uint64_t i = 0; i < size_; ++i) {
      reading_.graph.add_vertex(std::to_string(first_vertex_ + i));
    }
  }

 private:
  /// Returns whether each entry stands for its mirror image too.
  static bool read_banner(Input& input) {
    std::string_view line;
    while (input.read_line(line) && line.empty()) continue;
    std::string banner(line);
    std::ranges::transform(banner, banner.begin(), [](unsigned char c) { return std::tolower(c); });
    const auto has = [&](std::string_view word) { return banner.find(word) != std::string::npos; };
    if (!has("%%matrixmarket") || !has("coordinate")) {
      input.fail("expected '%%MatrixMarket matrix coordinate'");
    }
    return has("symmetric") || has("hermitian");
  }

  bool next_row(Input& input) {
    for (std::string_view line; input.read_line(line);) {
      if (!has_data(line)) continue;
      if (!row_.split(line)) input.fail("a quote is not closed");
      return true;
    }
    return false;
  }

  std::uint64_t number(const Input& input, std::size_t column) const {
    const std::string_view text = row_.fields()[column];
    std::uint32_t value = 0;
    if (!is_digits(text) || std::from_chars(text.begin(), text.end(), value).ec != std::errc()) {
      input.fail(fmt::format("expected a whole number below 2^32, not '{}'", text));
    }
    return value;
  }

  bool is_zero(const Input& input) const {
    bool zero = row_.fields().size() > 2;
    for (std::size_t column = 2; column < row_.fields().size(); ++column) {
      const std::string text(row_.fields()[column]);
      char* end = nullptr;
      zero &= std::strtod(text.c_str(), &end) == 0;
      if (*end != 0) input.fail(fmt::format("expected a number, not '{}'", text));
    }
    return zero;
  }

  const GraphReading& reading_;
  FieldSplitter row_;
  std::uint64_t size_ = 0;
  std::uint64_t first_vertex_ = 1;
};

}  // namespace

void read_matrix(Input& input, const GraphReading& reading) {
  MatrixReader reader(reading);
  reader.read(input);
  reader.add_lone_vertices();
}

void read_matrix_folder(const std::string& path, const GraphReading& reading) {
  std::vector<std::string> files;
  try {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path)) {
      const std::filesystem::path name = entry.path().filename();
      const bool matrix = name.extension() == ".mtx" || name.stem().extension() == ".mtx";
      if (matrix && !name.string().starts_with('.')) files.push_back(entry.path().string());
    }
  } catch (const std::filesystem::filesystem_error& error) {
    throw InputError(fmt::format("{}: {}", path, error.code().message()));
  }
  if (files.empty()) throw InputError(fmt::format("{}: the folder holds no .mtx file", path));
  std::ranges::sort(files);
  MatrixReader reader(reading);
  for (const std::string& file : files) {
    Input input = Input::open(file, reading.context.options().on_warning);
    reader.read(input);
  }
  reader.add_lone_vertices();
}

}  // namespace gramatrix::io
