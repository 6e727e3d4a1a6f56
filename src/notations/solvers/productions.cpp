#include "notations/solvers/productions.hpp"

#include <algorithm>
#include <set>

#include "gramatrix/error.hpp"
#include "notations/yard/expander.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::solvers {

std::vector<std::string_view> pieces(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> result;
  for (std::size_t at = 0; (at = text.find_first_not_of(separators, at)) < text.size();) {
    result.push_back(text.substr(at, text.find_first_of(separators, at) - at));
    at += result.back().size();
  }
  return result;
}

std::vector<std::string_view> content_lines(const Source& source) {
  std::vector<std::string_view> lines = pieces(source.text, "\r\n");
  for (std::string_view& line : lines) line = trim(line);
  std::erase_if(lines, [](std::string_view line) { return line.empty() || line[0] == '#'; });
  return lines;
}

Location place_of(std::string_view name, const std::shared_ptr<const Source>& source) {
  return {source, static_cast<std::uint32_t>(name.data() - source->text.data()),
          static_cast<std::uint32_t>(name.size())};
}

Rules rules_from(const std::vector<Production>& productions,
                 const std::vector<std::string_view>& marked, const std::string& start,
                 const std::shared_ptr<const Source>& source) {
  if (productions.empty()) throw InputError(locate({source}, "the grammar has no rules"));
  std::vector<yard::Definition> definitions;
  std::set<std::string_view> defined;
  const auto syntax = [&](Op op, std::string_view name) {
    return yard::Syntax{.op = op,
                        .terminal = {.text = std::string(name), .where = place_of(name, source)}};
  };
  const auto define = [&](std::string_view name, Op op) -> yard::Definition& {
    defined.insert(name);
    definitions.push_back({.name = {.text = std::string(name), .where = place_of(name, source)},
                           .body = syntax(op, name)});
    return definitions.back();
  };
  for (const Production& production : productions) {
    yard::Syntax& body = define(production.head, Op::Sequence).body;
    for (const Production::Symbol symbol : production.body) {
      body.children.push_back(syntax(symbol.is_rule ? Op::Reference : Op::Terminal, symbol.name));
    }
  }
  for (const std::string_view name : marked) {
    if (!defined.contains(name)) fail(place_of(name, source), "the start symbol has no rule");
  }
  // A nonterminal without a rule derives nothing.
  for (const Production& production : productions) {
    for (const Production::Symbol symbol : production.body) {
      if (symbol.is_rule && !defined.contains(symbol.name)) define(symbol.name, Op::Choice);
    }
  }
  if (marked.size() == 1) {
    const auto is_marked = [&](const yard::Definition& rule) {
      return rule.name.text == marked[0];
    };
    std::ranges::find_if(definitions, is_marked)->is_start = true;
  } else if (!marked.empty()) {
    yard::Definition& root = define(marked[0], Op::Choice);
    root.name.text = "Count:";
    root.is_start = root.is_inline = true;
    for (const std::string_view name : marked)
      root.body.children.push_back(syntax(Op::Reference, name));
  }
  return yard::expand(definitions, definitions.size(), start);
}

}  // namespace gramatrix::notations::solvers
