// Edge lists in any dialect. The first lines decide the separator, the header and the columns.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "gramatrix/error.hpp"
#include "graphs/terminals.hpp"
#include "io/graphs/edge_columns.hpp"
#include "io/graphs/fields.hpp"
#include "io/graphs/plain_edges.hpp"
#include "io/graphs/readers.hpp"
#include "io/limits.hpp"
#include "io/words.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

using Lines = std::vector<std::string_view>;

constexpr std::size_t kEdgeSampleBytes = 1 << 12;
constexpr std::size_t kLongEdgeSampleBytes = 1 << 22;
constexpr std::size_t kNoColumn = EdgeColumns::kAbsent;

/// The columns of a file without a header. `label` is 1, 2 or kNoColumn.
EdgeColumns columns_by_place(std::size_t label, const GraphOptions& options) {
  EdgeColumns columns{.to = label == 1 ? 2U : 1U,
                      .label = label,
                      .most = label == kNoColumn ? 2U : 3U,
                      .named_indices = options.named_indices};
  if (options.weights) columns.weight = columns.most++;
  return columns;
}

std::size_t count_fitting(const Lines& lines, char separator,
                          std::initializer_list<EdgeColumns> choices) {
  FieldSplitter splitter(separator);
  return std::ranges::count_if(lines, [&](std::string_view line) {
    return splitter.split(line) && std::ranges::any_of(choices, [&](const EdgeColumns& columns) {
             return columns.fit(splitter.fields());
           });
  });
}

/// The number of lines above a header that are too short for an edge, such as a sheet's title.
/// Nothing if no header follows them.
std::optional<std::size_t> lines_above_header(const Lines& lines, char separator) {
  constexpr std::size_t kLongestTitle = 32;
  FieldSplitter splitter(separator);
  for (std::size_t i = 0; i < std::min(lines.size(), kLongestTitle) && splitter.split(lines[i]);
       ++i) {
    const auto named = columns_named(splitter.fields(), false);
    // Words such as "from" and "to" may well stand in a title, or name vertices further down.
    if (named && (i == 0 || named->label != kNoColumn || separator != ' ')) return i;
    if (splitter.fields().size() >= 3) break;
  }
  return std::nullopt;
}

/// As in `Ann Lee,Bob Ray`, which is also three words.
bool splits_two_phrases(std::string_view line, char separator) {
  return line.find(' ') < line.find(separator) && line.find(separator) < line.rfind(' ');
}

/// The separator of the header, or else the one under which most lines hold an edge. Lines without
/// a label count only if none has one.
char detect_separator(const Lines& lines, const GraphOptions& options) {
  for (const char separator : {'\t', ',', ';', '|', ' '}) {
    if (lines_above_header(lines, separator)) return separator;
  }
  char best = ' ';
  std::pair<std::size_t, std::size_t> best_score;
  for (const char separator : {'\t', ',', ';', ' '}) {
    const auto has_it = [&](std::string_view line) { return line.find(separator) < line.size(); };
    if (separator != ' ' && std::ranges::none_of(lines, has_it)) continue;
    std::pair score(count_fitting(lines, separator,
                                  {columns_by_place(1, options), columns_by_place(2, options)}),
                    std::size_t{0});
    if (score.first == 0)
      score.second = count_fitting(lines, separator, {columns_by_place(kNoColumn, options)});
    // Names may hold blanks, so these do not split what another separator splits well.
    if (separator == ' ' && best_score.second == lines.size() &&
        (score.first < lines.size() || (!lines.empty() && splits_two_phrases(lines[0], best)))) {
      break;
    }
    if (score > best_score) best = separator;
    best_score = std::max(best_score, score);
  }
  return best;
}

/// Whether a word such as `%1` or `#tag` could be a name. A mark before a blank opens a comment.
bool is_marked_name(std::string_view text) {
  return text.size() > 1 && (text[0] == '%' || text[0] == '#') &&
         std::string_view(" \t%#").find(text[1]) == std::string_view::npos;
}

/// The comment marks that start names in this file, as `%` does in LLVM's registers. They show as
/// the start of a second field.
std::string marks_of_names(std::string_view text) {
  std::string seen;
  while (!text.empty()) {
    const std::string_view line = trim(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
    const std::size_t second = line.find_first_not_of(" \t,;", line.find_first_of(" \t,;"));
    if (second == std::string_view::npos || !is_marked_name(line.substr(second))) continue;
    if (has_data(line)) seen.append(2, line[second]);
    if (is_marked_name(line)) seen += line[second];  // One alone may be a header in a comment.
  }
  std::string marks;
  for (const char mark : {'%', '#'}) {
    if (std::ranges::count(seen, mark) > 1) marks += mark;
  }
  return marks;
}

/// The `Person` of Neo4j's `:START_ID(Person)`, followed by a colon; or nothing.
std::string id_space(std::string_view column) {
  const std::size_t open = column.find("ID(");
  if (open == std::string_view::npos) return "";
  return std::string(column.substr(open + 3, column.find(')', open) - open - 3)) + ":";
}

/// What the first lines show about the second and the third column.
struct ColumnEvidence {
  std::array<std::size_t, 2> terminals = {};  ///< Rows in which it matches a terminal.
  std::array<std::size_t, 2> vertices = {};   ///< How much it resembles the first column.
  std::array<std::size_t, 2> numbers = {};    ///< Rows in which it and the first are numbers.
  std::size_t rows = 0;

  ColumnEvidence(const Lines& lines, FieldSplitter splitter,
                 std::span<const grammar::Terminal> grammar, const graphs::Labels& labels) {
    NameTable sources;
    graphs::Labels words = {{}, labels.prefixes, labels.named_indices};
    std::vector<std::array<std::uint32_t, 2>> cells;
    for (const std::string_view line : lines) {
      if (!splitter.split(line) || splitter.fields().size() < 3) continue;
      const EdgeFields fields = splitter.fields();
      sources.add(fields[0]);
      cells.push_back({words.add(fields[1]), words.add(fields[2])});
      for (const int i : {0, 1}) numbers[i] += is_number(fields[0]) && is_number(fields[i + 1]);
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
  EdgeListReader(Input& input, const GraphReading& reading)
      : input_(input), reading_(reading), options_(reading.options), label_(label_of_file(input)) {}

  void run() {
    if (input_.peek(4).starts_with("sep=")) input_.skip_line();  // Written for spreadsheets.
    marks_ = marks_of_names(input_.peek(kEdgeSampleBytes).substr(0, kEdgeSampleBytes));
    const Lines lines = sample(kEdgeSampleBytes);
    separator_ = detect_separator(lines, options_);
    splitter_ = FieldSplitter(separator_);
    if (!lines.empty()) {
      if (read_neo4j_nodes(lines.front())) return;
      skip_title(lines_above_header(lines, separator_).value_or(0));
      detect_columns();
    }
    read_lines();
  }

 private:
  Lines sample(std::size_t bytes) { return sample_lines(input_, bytes, marks_); }

  void read_lines() {
    PlainEdgeReader plain(separator_, columns_, label_, reading_);
    const bool names_are_plain = spaces_[0].empty() && spaces_[1].empty();
    for (std::string_view line; input_.read_line(line);) {
      if (has_data(line, marks_)) {
        read_edge(line);
      } else {
        warn_of_edge_in_comment(trim(line));
      }
      if (!skip_header_ && names_are_plain) plain.read(input_);
    }
  }

  void skip_title(std::size_t lines) {
    if (options_.header == Header::Absent) return;
    for (std::string_view line; lines > 0 && input_.read_line(line);) {
      lines -= has_data(line, marks_);
    }
  }

  /// Neo4j's file of nodes, which has a column `:ID`, adds vertices. False for any other file.
  bool read_neo4j_nodes(std::string_view header) {
    const auto is_id = [](std::string_view name) {
      return name.substr(0, name.find_first_of("({")).ends_with(":ID");
    };
    for (const char separator : {'\t', '|', ';', ','}) {
      FieldSplitter row(separator);
      if (!row.split(header) || (row.fields().size() == 1 && separator != ',')) continue;
      const std::size_t id = std::ranges::find_if(row.fields(), is_id) - row.fields().begin();
      if (id == row.fields().size() || options_.header == Header::Absent) continue;
      const std::string space = id_space(row.fields()[id]);
      skip_title(1);
      for (std::string_view line; input_.read_line(line);) {
        if (line.empty()) continue;
        if (!row.split(line) || row.fields().size() <= id) input_.fail("expected a node's :ID");
        reading_.graph.add_vertex(space + std::string(row.fields()[id]));
      }
      return true;
    }
    return false;
  }

  void detect_columns() {
    splitter_.split(sample(kEdgeSampleBytes).front());
    const bool may_have_header = options_.header != Header::Absent;
    const auto named =
        may_have_header ? columns_named(splitter_.fields(), options_.weights) : std::nullopt;
    skip_header_ = named || options_.header == Header::Present;
    if (options_.columns != ColumnOrder::Auto) {
      columns_ = columns_by_place(options_.columns == ColumnOrder::FromLabelTo ? 1 : 2, options_);
    } else if (named) {
      take_header(*named, splitter_.fields());
    } else if (has_no_labels()) {
      columns_ = columns_by_place(kNoColumn, options_);
    } else {
      columns_ = columns_by_place(label_in_middle() ? 1 : 2, options_);
    }
    if (may_have_header && !skip_header_) skip_header_ = has_unnamed_header();
  }

  void take_header(const EdgeColumns& named, EdgeFields header) {
    columns_ = named;
    has_header_ = true;
    columns_.named_indices = options_.named_indices;
    if (options_.weights && named.weight == kNoColumn) {
      input_.fail("--weights needs a column 'weight' or a fourth one, and the header has neither");
    }
    if (named.label == kNoColumn && named.most > (options_.weights ? 3 : 2)) {
      input_.warn(fmt::format("no column is named 'label', so each edge is labelled '{}'", label_));
    }
    const auto id = std::ranges::find(header, "_id");
    if (id != header.end() && header[named.from] == "_start") node_column_ = id - header.begin();
    spaces_ = {id_space(header[named.from]), id_space(header[named.to])};
    if (spaces_[0] == spaces_[1] && !reading_.has_several_files) spaces_ = {};
  }

  bool has_no_labels() {
    const Lines lines = sample(kEdgeSampleBytes);
    const auto fits = [&, columns = columns_by_place(kNoColumn, options_)](std::string_view line) {
      return splitter_.split(line) && columns.fit(splitter_.fields());
    };
    if (!std::ranges::all_of(lines, fits)) return false;
    // With weights, three fields may also be an edge that lacks its weight.
    return !options_.weights || parse_weight(splitter_.fields().back());
  }

  ColumnEvidence evidence(const Lines& lines) const {
    return {lines, splitter_, reading_.terminals, reading_.graph.labels()};
  }

  bool label_in_middle() {
    ColumnEvidence seen = evidence(sample(kEdgeSampleBytes));
    if (seen.terminals[0] == seen.terminals[1] && seen.numbers[0] == seen.numbers[1]) {
      seen = evidence(sample(kLongEdgeSampleBytes));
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
    const Lines lines = sample(kEdgeSampleBytes);
    splitter_.split(lines.front());
    if (lines.size() == 1 || std::ranges::any_of(splitter_.fields(), is_number)) return false;
    if (columns_.label != kNoColumn) {
      const ColumnEvidence first = evidence({lines.front()});
      if (first.rows == 0 || first.terminals[columns_.label - 1] > 0) return false;
    }
    const auto joins_numbers = [&](std::string_view line) {
      return splitter_.split(line) && splitter_.fields().size() > columns_.to &&
             is_number(splitter_.fields()[0]) && is_number(splitter_.fields()[columns_.to]);
    };
    if (!std::all_of(lines.begin() + 1, lines.end(), joins_numbers)) return false;
    reading_.context.warn(fmt::format("{}: taking '{}' for a header (--header yes or no sets it)",
                                      input_.name(), lines.front()));
    return true;
  }

  /// Lines are often struck out with `#`, so that mark counts only before a name that edges have.
  void warn_of_edge_in_comment(std::string_view line) {
    if (warned_of_comment_ || !is_marked_name(line) || !splitter_.split(line)) return;
    const EdgeFields fields = splitter_.fields();
    if (!columns_.fit(fields) || columns_named(fields, false)) return;
    std::array<graphs::GraphBuilder::Key, 1> key = {};
    reading_.graph.find_keys(fields.first(1), key);
    if (line[0] == '#' && key[0] == kNone) return;
    warned_of_comment_ = true;
    input_.warn(fmt::format("taking the line for a comment; if it is an edge, put quotes around {}",
                            fields[0]));
  }

  /// In a table with a header, a quoted field may hold line breaks. Splits the whole row.
  std::string_view read_rest_of_row(std::string_view line) {
    constexpr int kMostLinesOfRow = 200;
    const std::uint64_t first = input_.line_number();
    row_ = line;
    for (int lines = 1; has_header_ && separator_ != ' ' && lines < kMostLinesOfRow &&
                        row_.size() < kMaxLineBytes && input_.read_line(line);
         ++lines) {
      row_.append("\n").append(line);
      if (contains(line, "\"") && splitter_.split(row_) && columns_.fit(splitter_.fields()))
        return row_;
    }
    throw InputError(fmt::format("{}:{}: a quote is not closed", input_.name(), first));
  }

  void read_edge(std::string_view line) {
    if (!splitter_.split(line)) line = read_rest_of_row(line);
    const EdgeFields fields = splitter_.fields();
    if (fields.empty() || std::exchange(skip_header_, false)) return;
    if (node_column_ < fields.size() && fields.size() <= columns_.from) {
      reading_.graph.add_vertex(fields[node_column_]);
      return;
    }
    if (columns_.fit(fields)) return add_edge(fields);
    if (FieldSplitter blanks; separator_ == '\t' && line.find("\t\t") == std::string_view::npos &&
                              blanks.split(line) && columns_.fit(blanks.fields())) {
      return add_edge(blanks.fields());
    }
    const bool has_fourth = fields.size() == 4 && columns_.most == 3 && !options_.weights;
    input_.fail(fmt::format(
        "expected '{}', but found {} field{}{}", columns_.describe(), fields.size(),
        fields.size() == 1 ? "" : "s",
        has_fourth ? "; a fourth is the index of a label, as in call_i 7, or with --weights a cost"
                   : ""));
  }

  void add_edge(EdgeFields fields) {
    const std::string_view from = fields[columns_.from], to = fields[columns_.to];
    const std::string_view label =
        columns_.label == kNoColumn ? label_ : columns_.label_in(fields, indexed_label_);
    if (from.empty() || to.empty() || label.empty()) {
      input_.fail(label.empty() ? "the label is empty" : "a vertex name is empty");
    }
    const double weight = options_.weights ? weight_of(columns_.weight_in(fields), input_) : 0;
    if (spaces_[0].empty() && spaces_[1].empty()) {
      return reading_.graph.add_edge(from, to, label, weight);
    }
    reading_.graph.add_edge(spaces_[0] + std::string(from), spaces_[1] + std::string(to), label,
                            weight);
  }

  Input& input_;
  const GraphReading& reading_;
  const GraphOptions& options_;
  std::string label_;  ///< Of edges that have none.
  std::string marks_;
  char separator_ = ' ';
  FieldSplitter splitter_;
  EdgeColumns columns_ = columns_by_place(2, options_);
  std::array<std::string, 2> spaces_;    ///< What goes before the names in `from` and in `to`.
  std::size_t node_column_ = kNoColumn;  ///< Neo4j's export has rows of nodes among the edges.
  bool has_header_ = false;              ///< One that names the columns.
  bool skip_header_ = false;
  bool warned_of_comment_ = false;
  std::string indexed_label_;
  std::string row_;
};

}  // namespace

void read_edge_list(Input& input, const GraphReading& reading) {
  EdgeListReader(input, reading).run();
}

}  // namespace gramatrix::io
