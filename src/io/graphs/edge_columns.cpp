#include "io/graphs/edge_columns.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <vector>

#include "graphs/terminals.hpp"
#include "io/graphs/fields.hpp"
#include "io/words.hpp"

namespace gramatrix::io {
namespace {

constexpr std::size_t kAbsent = EdgeColumns::kAbsent;

/// Neo4j marks a column by a part of its name, as in `personId:START_ID(Person)`. Its export names
/// the column `_start`. Both win over a property that happens to be called `from` or `label`.
std::optional<std::size_t> find_marked_column(EdgeFields header, std::string_view mark,
                                              std::string_view exported) {
  const auto marked = std::ranges::find_if(header, [&](std::string_view name) {
    return name == exported || name.substr(0, name.find('(')).ends_with(mark);
  });
  if (marked == header.end()) return std::nullopt;
  return marked - header.begin();
}

}  // namespace

bool EdgeColumns::has_index(EdgeFields fields) const {
  if (label == kAbsent || index >= fields.size() || (index == weight && fields.size() <= most)) {
    return false;
  }
  return graphs::is_indexed(fields[label]) &&
         (named_indices ? !fields[index].empty() : is_number(fields[index]));
}

bool EdgeColumns::fit(EdgeFields fields) const {
  for (const std::size_t column : {from, to, label, weight}) {
    if (column != kAbsent && column >= fields.size()) return false;
  }
  return fields.size() <= most || (fields.size() == most + 1 && has_index(fields));
}

std::string_view EdgeColumns::label_in(EdgeFields fields, std::string& scratch) const {
  const std::string_view text = fields[label];
  if (!has_index(fields)) return text;
  return scratch.assign(text, 0, text.size() - 1).append(fields[index]);
}

std::string EdgeColumns::describe() const {
  const std::string words = label == kAbsent ? "from to"
                            : label == 1     ? "from label to"
                                             : "from to label";
  return weight == kAbsent ? words : words + " weight";
}

std::optional<std::size_t> find_column(EdgeFields header, std::string_view names) {
  for (std::size_t column = 0; column < header.size(); ++column) {
    std::string word = " ";
    // Neo4j puts a type after the name: `weight:float`.
    for (const unsigned char c : header[column].substr(0, header[column].find(':', 1))) {
      if (std::isalnum(c) != 0 || c > 127) word += static_cast<char>(std::tolower(c));
    }
    if (word.size() > 4 && word.ends_with("id")) word.resize(word.size() - 2);
    if (names.find(word + " ") != std::string_view::npos) return column;
  }
  return std::nullopt;
}

std::optional<EdgeColumns> columns_named(EdgeFields header, bool weights) {
  if (header.size() < 2) return std::nullopt;
  auto from = find_marked_column(header, ":START_ID", "_start");
  auto to = find_marked_column(header, ":END_ID", "_end");
  auto label = find_marked_column(header, ":TYPE", "_type");
  const bool is_neo4j = from && to;
  if (!is_neo4j) {
    if (std::ranges::any_of(header.first(std::min<std::size_t>(header.size(), 2)), [](auto name) {
          return name.find(':', 1) < name.size() - 1;  // Such as the vertex `source:12`.
        })) {
      return std::nullopt;
    }
    from = find_column(header, " from source src subject start node1 fromnode head ");
    to = find_column(header, " to target dst dest destination object end node2 tonode tail ");
    label = find_column(header, " label predicate relation relationship edgelabel edgetype ");
    if (!label) label = find_column(header, " type edge rel symbol kind interaction ");
  }
  if (!from || !to) return std::nullopt;
  EdgeColumns columns{*from,
                      *to,
                      label.value_or(kAbsent),
                      find_column(header, " index idx ").value_or(header.size()),
                      kAbsent,
                      header.size()};
  if (weights) {
    const bool fourth_is_free = header.size() > 3 && *from != 3 && *to != 3 && label != 3;
    columns.weight = find_column(header, " weight ").value_or(fourth_is_free ? 3 : kAbsent);
  }
  std::vector<std::size_t> unnamed;
  for (std::size_t column = 0; column < header.size(); ++column) {
    if (column != *from && column != *to && column != columns.weight) unnamed.push_back(column);
  }
  if (!label && !is_neo4j && unnamed.size() == 1) columns.label = unnamed[0];
  return columns;
}

std::optional<double> parse_weight(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const char* const last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data(), last, value);
  if (error != std::errc() || end != last || !std::isfinite(value)) return std::nullopt;
  return value;
}

}  // namespace gramatrix::io
