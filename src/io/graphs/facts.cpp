// Souffle's facts: a file for each relation, with tabs between fields and no header, quote or
// comment.
#include <fmt/core.h>

#include <algorithm>

#include "graphs/terminals.hpp"
#include "io/graphs/readers.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

void split_at_tabs(std::string_view line, std::vector<std::string_view>& fields) {
  fields.clear();
  for (std::size_t at = 0; at <= line.size(); at += fields.back().size() + 1) {
    fields.push_back(line.substr(at, line.find('\t', at) - at));
  }
  std::ranges::transform(fields, fields.begin(), trim);
}

}  // namespace

void read_facts(Input& input, const GraphReading& reading) {
  while (input.peek().starts_with('\n')) input.skip(1);
  const std::string label = label_of_file(input);
  const std::string_view head = input.peek(1 << 16);
  std::vector<std::string_view> fields;
  split_at_tabs(head.substr(0, head.find('\n')), fields);
  const std::size_t arity = fields.size(), of_an_edge = reading.options.weights ? 3 : 2;
  const bool indexed = graphs::is_indexed(label);
  if (head.empty()) {
    reading.graph.label_of(label);
    return;
  }
  // Alone, a relation of three columns is the whole graph, with its labels.
  if (arity != of_an_edge && !reading.has_several_files && !indexed) {
    return read_edge_list(input, reading);
  }
  if (arity != of_an_edge && arity != of_an_edge + 1) {
    return input.warn(fmt::format("left out: edges have {} columns between tabs, and this has {}",
                                  of_an_edge, arity));
  }
  const std::string stem = indexed ? label.substr(0, label.size() - 1) : label + "_";
  for (std::string_view line; input.read_line(line);) {
    if (trim(line).empty()) continue;
    split_at_tabs(line, fields);
    if (fields.size() != arity) {
      input.fail(fmt::format("expected {} fields between tabs, not {}", arity, fields.size()));
    }
    reading.graph.add_edge(fields[0], fields[1],
                           arity == of_an_edge ? label : stem + std::string(fields[2]),
                           reading.options.weights ? weight_of(fields.back(), input) : 0);
  }
}

}  // namespace gramatrix::io
