#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <filesystem>

#include "io/graphs/fields.hpp"
#include "io/graphs/readers.hpp"
#include "io/words.hpp"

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
    const int mirror = read_banner(input);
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
      const double weight = reading_.options.weights ? value(input) : 0;
      if (!reading_.options.weights && is_zero(input)) continue;
      reading_.graph.add_edge(std::to_string(from), std::to_string(to), label, weight);
      if (mirror == 0) continue;
      reading_.graph.add_edge(std::to_string(to), std::to_string(from), label, mirror * weight);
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
  /// Returns the sign of the mirror image that each entry also stands for, or 0 if there is none.
  static int read_banner(Input& input) {
    std::string_view line;
    while (input.read_line(line) && line.empty()) continue;
    const std::string banner = lower_case(line);
    const auto has = [&](std::string_view word) { return banner.find(word) != std::string::npos; };
    if (!has("%%matrixmarket") || !has("coordinate")) {
      input.fail("expected '%%MatrixMarket matrix coordinate'");
    }
    if (has("skew-symmetric")) return -1;
    return has("symmetric") || has("hermitian") ? 1 : 0;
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
    if (!is_number(text) || std::from_chars(text.begin(), text.end(), value).ec != std::errc()) {
      input.fail(fmt::format("expected a whole number below 2^32, not '{}'", text));
    }
    return value;
  }

  double value(const Input& input) const {
    if (row_.fields().size() != 3) input.fail("with --weights, expected 'row column value'");
    return weight_of(row_.fields()[2], input);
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

void read_matrices(std::span<const std::string> files, const GraphReading& reading) {
  MatrixReader reader(reading);
  for (const std::string& file : files) {
    Input input = open_graph_file(file, reading.context);
    reader.read(input);
  }
  reader.add_lone_vertices();
}

}  // namespace gramatrix::io
