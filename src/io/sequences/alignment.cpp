// Stockholm and Clustal. Both give each row in pieces, block after block, so an alignment is held
// whole before its first row is passed on. A file may hold several.
#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "io/sequences/format.hpp"
#include "io/sequences/readers.hpp"
#include "support/name_table.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

class AlignmentReader final : public HeldRecords {
 public:
  AlignmentReader(Input& input, InputFormat format, const Context& context)
      : input_(input),
        format_(format),
        context_(context),
        memory_(context, "an alignment"),
        line_memory_(context, "a line of an alignment"),
        names_(warn_at(input)) {}

  bool next_record(RecordHead& head) override {
    while (next_row_ == rows_.size()) {
      if (!read_alignment()) return false;
    }
    const Row& row = rows_[next_row_++];
    names_.begin(row.name, head);
    hold(row.letters);
    return true;
  }

  double fraction_done() const override { return input_.fraction_done(); }

 private:
  struct Row {
    std::string name;
    std::string letters;
  };

  bool read_alignment() {
    rows_.clear();
    next_row_ = 0;
    memory_.resize(0);
    if (const char first = skip_blanks(input_); first == '\0' || first == '\x1A') return false;
    if (format_ == InputFormat::Stockholm) {
      read_stockholm();
    } else {
      read_clustal();
    }
    for (const Row& row : rows_) {
      if (row.letters.size() == rows_[0].letters.size()) continue;
      input_.warn(fmt::format("row '{}' has {} columns, but '{}' has {}; is the file cut short?",
                              row.name, row.letters.size(), rows_[0].name,
                              rows_[0].letters.size()));
      break;
    }
    return true;
  }

  /// Pieces with one name are one row.
  void read_stockholm() {
    NameTable numbers;
    for (std::string_view line; input_.read_line(line, &line_memory_);) {
      line = trim(line);
      if (line == "//") return;
      if (line.starts_with("# STOCKHOLM") && !rows_.empty()) break;
      if (line.empty() || line[0] == '#') continue;
      const std::string_view name = take_name(input_, line);
      extend(numbers.add(name), name, line);
    }
    input_.fail("the alignment does not end with '//'; is the file truncated?");
  }

  /// Names are often cut until they repeat, so a piece belongs to the row at its place in the
  /// block.
  void read_clustal() {
    if (is_clustal_header(next_line())) input_.skip_line();
    std::size_t place = 0;
    std::size_t block_rows = 0;  // Known once the first block has ended.
    for (std::string_view line;
         !is_clustal_header(next_line()) && input_.read_line(line, &line_memory_);) {
      if (line.find_first_not_of(" \t*:.\x1A") == std::string_view::npos) {
        block_rows = rows_.size();
        place = 0;
        continue;
      }
      if (is_blank(line[0]) && place != 0) continue;  // Another form of consensus.
      const std::string_view name = take_name(input_, line);
      if (block_rows != 0 && (place >= block_rows || rows_[place].name != name)) {
        input_.fail(fmt::format("the first block has no row '{}' at this place", name));
      }
      extend(place++, name, line);
    }
  }

  std::string_view next_line() {
    std::string_view text = input_.peek(200).substr(0, 200);
    return take_line(text);
  }

  /// `row` is at most the number of rows. A number after the letters is a count of them.
  void extend(std::size_t row, std::string_view name, std::string_view piece) {
    context_.poll();
    const std::string_view letters = take_word(piece);
    if (const std::string_view rest = trim(piece);
        letters.empty() || (!rest.empty() && !is_number(rest))) {
      input_.fail("expected a row of the alignment: a name, then its letters");
    }
    // Strings and vectors grow by doubling.
    const std::size_t row_bytes = row == rows_.size() ? sizeof(Row) + name.size() : 0;
    memory_.resize(memory_.bytes() + 2 * (row_bytes + letters.size()));
    if (row == rows_.size()) rows_.push_back({std::string(name), ""});
    rows_[row].letters += letters;
  }

  Input& input_;
  InputFormat format_;
  const Context& context_;
  Reservation memory_;
  Reservation line_memory_;
  RecordNames names_;
  std::vector<Row> rows_;
  std::size_t next_row_ = 0;
};

}  // namespace

std::unique_ptr<RecordReader> alignment_reader(Input& input, InputFormat format,
                                               const Context& context) {
  return std::make_unique<AlignmentReader>(input, format, context);
}

}  // namespace gramatrix::io
