#include <algorithm>
#include <set>

#include "notations/solvers/productions.hpp"

namespace gramatrix::notations::solvers {
namespace {

bool is_capitalised(std::string_view word) { return word[0] >= 'A' && word[0] <= 'Z'; }

bool has_kind_prefix(std::string_view word) {
  return word.size() > 6 && word.ends_with('"') &&
         (word.starts_with("\"VAR:") || word.starts_with("\"TER:"));
}

Production::Symbol pyformlang_symbol(std::string_view word) {
  if (has_kind_prefix(word)) return {word.substr(5, word.size() - 6), word[1] == 'V'};
  return {word, is_capitalised(word)};
}

bool is_empty_word(std::string_view word) {
  return word == "epsilon" || word == "$" || word == "ε" || word == "ϵ" || word == "Є";
}

bool has_yard_syntax(std::string_view word) {
  return word == "." || word == "eps" || word == "->" || word.starts_with("//") ||
         word.find_first_of("'\"*+?()[]<>{}&!^;~@") != std::string_view::npos;
}

}  // namespace

bool is_pyformlang(const Source& source) {
  if (source.name.ends_with(".yrd")) return false;
  std::set<std::string_view> heads, capitalised;
  bool certain = false, like_yard = false;
  for (const std::string_view line : content_lines(source)) {
    const std::size_t arrow = line.find("->");
    const auto head = pieces(line.substr(0, arrow), " \t");
    if (arrow == std::string_view::npos || head.size() != 1) return false;
    heads.insert(head[0]);
    like_yard |= !is_capitalised(head[0]) || has_yard_syntax(head[0]);
    certain |= has_kind_prefix(head[0]);
    for (const std::string_view word : pieces(line.substr(arrow + 2), " \t|")) {
      certain |= word == "$" || has_kind_prefix(word);
      like_yard |= has_yard_syntax(word);
      if (is_capitalised(word)) capitalised.insert(word);
    }
  }
  // Without a mark, the two differ in the start rule and in the characters of a name.
  const bool is_file = !source.name.starts_with('<');
  return certain || (is_file && !like_yard && heads.contains("S") &&
                     std::ranges::includes(heads, capitalised));
}

Rules read_pyformlang(const Source& text, const std::string& start) {
  const auto source = std::make_shared<const Source>(text);
  std::vector<Production> productions;
  std::vector<std::string_view> marked;
  for (const std::string_view line : content_lines(*source)) {
    const std::size_t arrow = line.find("->");
    const auto head = pieces(line.substr(0, arrow), " \t");
    if (arrow == std::string_view::npos || head.size() != 1) {
      fail(place_of(line, source), "expected a rule such as 'S -> a S b | epsilon'");
    }
    const std::string_view name = pyformlang_symbol(head[0]).name;
    if (name == "S" && marked.empty()) marked.push_back(name);
    for (std::size_t at = arrow + 2; at <= line.size();) {
      const std::string_view body = line.substr(at, line.find('|', at) - at);
      productions.push_back({name});
      for (const std::string_view word : pieces(body, " \t")) {
        if (word == "->") fail(place_of(word, source), "write one rule a line");
        if (!is_empty_word(word)) productions.back().body.push_back(pyformlang_symbol(word));
      }
      at += body.size() + 1;
    }
  }
  return rules_from(productions, marked, start, source);
}

}  // namespace gramatrix::notations::solvers
