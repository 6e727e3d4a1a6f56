#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <utility>

#include "graphs/terminals.hpp"
#include "io/graphs/fields.hpp"
#include "io/graphs/plain_edges.hpp"
#include "io/graphs/readers.hpp"

namespace gramatrix::io {
namespace {

using EdgeFields = std::vector<std::string_view>;

constexpr std::size_t kEdgeSampleBytes = 1 << 12;
constexpr std::size_t kLongEdgeSampleBytes = 1 << 22;

/// Which field holds what.
struct EdgeColumns {
  std::size_t from = 0, to = 1, label = 2, index = 3;
  std::size_t most = 3;  ///< A header may declare columns that are not used.

  bool are_plain() const { return from == 0 && most == 3 && index == 3; }
  bool has_index(const EdgeFields& fields) const {
    return index < fields.size() && graphs::is_indexed(fields[label]) && is_digits(fields[index]);
  }
  bool fit(const EdgeFields& fields) const {
    return fields.size() > std::max({from, to, label}) &&
           (fields.size() <= most || (fields.size() == index + 1 && has_index(fields)));
  }
};

constexpr EdgeColumns kLabelInMiddle = {.to = 2, .label = 1};

std::optional<std::size_t> find_column(const EdgeFields& header, std::string_view names) {
  for (std::size_t column = 0; column < header.size(); ++column) {
    std::string word = " ";
    for (const unsigned char c : header[column]) {
      if (std::isalnum(c) != 0 || c > 127) word += static_cast<char>(std::tolower(c));
    }
    if (word.size() > 4 && word.ends_with("id")) word.resize(word.size() - 2);
    if (names.find(word + " ") != std::string_view::npos) return column;
  }
  return std::nullopt;
}

/// The columns that a header names, if it is one.
std::optional<EdgeColumns> columns_named(const EdgeFields& header) {
  const auto from = find_column(header, " from source src subject start node1 fromnode head ");
  const auto to =
      find_column(header, " to target dst dest destination object end node2 tonode tail ");
  auto label = find_column(header, " label predicate relation relationship edgelabel edgetype ");
  if (!label) label = find_column(header, " type edge rel symbol kind interaction ");
  if (!from || !to || (!label && header.size() != 3)) return std::nullopt;
  return EdgeColumns{*from, *to, label.value_or(3 - *from - *to),
                     find_column(header, " index idx ").value_or(header.size()), header.size()};
}

/// The number of lines above a header that are too short for an edge, such as a sheet's title.
/// Nothing if no header follows them.
std::optional<std::size_t> lines_above_header(const std::vector<std::string_view>& lines,
                                              char separator) {
  FieldSplitter splitter(separator);
  for (std::size_t i = 0; i < lines.size() && splitter.split(lines[i]); ++i) {
    if (splitter.fields().size() < 3) continue;
    if (columns_named(splitter.fields())) return i;
    break;
  }
  return std::nullopt;
}

/// The separator of the header, or else the one under which most lines hold an edge.
char detect_separator(const std::vector<std::string_view>& lines) {
  char best = ' ';
  std::size_t best_score = 0;
  for (const char separator : {'\t', ',', ';', ' '}) {
    if (lines_above_header(lines, separator)) return separator;
    const auto has_it = [&](std::string_view line) { return line.find(separator) < line.size(); };
    if (separator == ' ' ? best_score == 0 : std::ranges::none_of(lines, has_it)) continue;
    FieldSplitter splitter(separator);
    std::size_t score = 0;
    for (const std::string_view line : lines) {
      if (!splitter.split(line)) continue;
      score += EdgeColumns().fit(splitter.fields()) || kLabelInMiddle.fit(splitter.fields());
    }
    if (score > best_score) best = separator;
    best_score = std::max(best_score, score);
  }
  return best;
}

/// What the first lines show about the second and the third column.
struct ColumnEvidence {
  std::array<std::size_t, 2> terminals = {};  ///< Rows in which it matches a terminal.
  std::array<std::size_t, 2> vertices = {};   ///< How much it resembles the first column.
  std::array<std::size_t, 2> numbers = {};    ///< Rows in which it and the first are numbers.
  std::size_t rows = 0;

  ColumnEvidence(const std::vector<std::string_view>& lines, FieldSplitter splitter,
                 std::span<const grammar::Terminal> grammar) {
    NameTable sources, words;
    std::vector<std::array<std::uint32_t, 2>> cells;
    for (const std::string_view line : lines) {
      if (!splitter.split(line) || splitter.fields().size() < 3) continue;
      const EdgeFields& fields = splitter.fields();
      sources.add(fields[0]);
      cells.push_back({words.add(fields[1]), words.add(fields[2])});
      for (const int i : {0, 1}) numbers[i] += is_digits(fields[0]) && is_digits(fields[i + 1]);
    }
    std::vector<bool> matched(words.size());
    const graphs::Binding binding(grammar, words);
    for (grammar::TerminalId id = 0; id < grammar.size(); ++id) {
      if (grammar[id].kind == grammar::Terminal::Kind::Any) continue;
      for (const auto match : binding.matches(id)) matched[match.label] = true;
    }
    rows = cells.size();
    vertices = numbers;
    for (const auto& row : cells) {
      for (const int i : {0, 1}) {
        terminals[i] += matched[row[i]];
        vertices[i] += sources.find(words[row[i]]).has_value();
      }
    }
  }

  bool label_in_middle() const {
    return terminals[0] != terminals[1] ? terminals[0] > terminals[1] : vertices[0] < vertices[1];
  }
};

class EdgeListReader {
 public:
  EdgeListReader(Input& input, const GraphReading& reading) : input_(input), reading_(reading) {}

  void run() {
    if (input_.peek(4).starts_with("sep=")) input_.skip_line();  // Written for spreadsheets.
    const auto lines = sample_lines(input_, kEdgeSampleBytes);
    separator_ = detect_separator(lines);
    splitter_ = FieldSplitter(separator_);
    if (!lines.empty()) {
      skip_title(lines_above_header(lines, separator_).value_or(0));
      detect_columns(sample_lines(input_, kEdgeSampleBytes).front());
    }
    for (std::string_view line; input_.read_line(line);) {
      if (has_data(line)) read_edge(line);
      if (skip_header_ || !columns_.are_plain()) continue;
      input_.skip(read_plain_edges(input_.peek(), separator_, columns_.label == 1, reading_.graph));
    }
  }

 private:
  void skip_title(std::size_t lines) {
    if (reading_.options.header == Header::Absent) return;
    for (std::string_view line; lines > 0 && input_.read_line(line);) lines -= has_data(line);
  }

  void detect_columns(std::string_view first_line) {
    const GraphOptions& options = reading_.options;
    splitter_.split(first_line);
    const bool may_have_header = options.header != Header::Absent;
    const auto named = may_have_header ? columns_named(splitter_.fields()) : std::nullopt;
    skip_header_ = named || options.header == Header::Present;
    if (options.columns != ColumnOrder::Auto) {
      if (options.columns == ColumnOrder::FromLabelTo) columns_ = kLabelInMiddle;
    } else if (named) {
      columns_ = *named;
    } else if (label_in_middle()) {
      columns_ = kLabelInMiddle;
    }
    if (may_have_header && !skip_header_) skip_header_ = has_unnamed_header();
  }

  ColumnEvidence evidence(std::size_t bytes) {
    return {sample_lines(input_, bytes), splitter_, reading_.terminals};
  }

  bool label_in_middle() {
    ColumnEvidence seen = evidence(kEdgeSampleBytes);
    if (seen.terminals[0] == seen.terminals[1] && seen.numbers[0] == seen.numbers[1]) {
      seen = evidence(kLongEdgeSampleBytes);
    }
    if (seen.terminals[0] > 0 && seen.terminals[1] > 0) {
      reading_.context.warn(fmt::format(
          "{}: the grammar's terminals occur in two columns; reading 'from {}' (--columns sets it)",
          input_.name(), seen.label_in_middle() ? "label to" : "to label"));
    }
    return seen.label_in_middle();
  }

  /// Words above columns of numbers are a header, unless they hold one of the grammar's labels.
  bool has_unnamed_header() {
    const auto lines = sample_lines(input_, kEdgeSampleBytes);
    splitter_.split(lines.front());
    if (std::ranges::any_of(splitter_.fields(), is_digits)) return false;
    const ColumnEvidence first({lines.front()}, splitter_, reading_.terminals);
    if (first.rows == 0 || first.terminals[columns_.label - 1] > 0) return false;
    const ColumnEvidence rest({lines.begin() + 1, lines.end()}, splitter_, {});
    if (rest.rows == 0 || rest.numbers[columns_.to - 1] < rest.rows) return false;
    reading_.context.warn(fmt::format("{}: taking '{}' for a header (--header yes or no sets it)",
                                      input_.name(), lines.front()));
    return true;
  }

  void read_edge(std::string_view line) {
    if (!splitter_.split(line)) input_.fail("a quote is not closed");
    const EdgeFields& fields = splitter_.fields();
    if (fields.empty() || std::exchange(skip_header_, false)) return;
    if (columns_.fit(fields)) return add_edge(fields);
    if (FieldSplitter blanks; separator_ == '\t' && line.find("\t\t") == std::string_view::npos &&
                              blanks.split(line) && columns_.fit(blanks.fields())) {
      return add_edge(blanks.fields());
    }
    input_.fail(fmt::format(
        "expected {}, but found {} field{}{}",
        columns_.label == 1 ? "'from label to'" : "'from to label'", fields.size(),
        fields.size() == 1 ? "" : "s",
        fields.size() == 4 ? "; a fourth is the index of a label, as in call_i 7" : ""));
  }

  void add_edge(const EdgeFields& fields) {
    std::string_view label = fields[columns_.label];
    if (fields[columns_.from].empty() || fields[columns_.to].empty() || label.empty()) {
      input_.fail(label.empty() ? "the label is empty" : "a vertex name is empty");
    }
    if (columns_.has_index(fields)) {
      label = indexed_label_.assign(label, 0, label.size() - 1).append(fields[columns_.index]);
    }
    reading_.graph.add_edge(fields[columns_.from], fields[columns_.to], label);
  }

  Input& input_;
  const GraphReading& reading_;
  char separator_ = ' ';
  FieldSplitter splitter_;
  EdgeColumns columns_;
  bool skip_header_ = false;
  std::string indexed_label_;
};

}  // namespace

void read_edge_list(Input& input, const GraphReading& reading) {
  EdgeListReader(input, reading).run();
}

}  // namespace gramatrix::io
