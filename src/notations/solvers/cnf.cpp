#include <algorithm>
#include <set>

#include "notations/solvers/productions.hpp"

namespace gramatrix::notations::solvers {
namespace {

/// `Insert:` and `Follow:` only tune POCR's solver.
bool is_section_head(std::string_view line) {
  return line == "Production:" || line == "Insert:" || line == "Follow:" || line == "Count:";
}

}  // namespace

bool is_cnf(const Source& source) {
  const std::vector<std::string_view> lines = content_lines(source);
  if (lines.empty() || source.name.ends_with(".yrd")) return false;
  const auto has_rule_sign = [](std::string_view line) {
    return line.find("->") != std::string_view::npos ||
           std::ranges::any_of(pieces(line, " \t"), [&](std::string_view word) {
             return word.find_first_of("|='\"") != std::string_view::npos ||
                    (word.ends_with(':') && !is_section_head(line));
           });
  };
  if (std::ranges::any_of(lines, has_rule_sign)) return false;
  if (is_section_head(lines[0])) return lines[0] == "Production:";
  return std::ranges::count(lines, "Count:") > 0 || source.name.ends_with(".cnf") ||
         source.name.ends_with(".cfg");
}

Rules read_cnf(const Source& text, const std::string& start) {
  const auto source = std::make_shared<const Source>(text);
  std::vector<Production> productions;
  std::vector<std::string_view> marked;
  std::set<std::string_view> heads;
  std::string_view section = "Production:";
  for (const std::string_view line : content_lines(*source)) {
    if (is_section_head(line)) {
      section = line;
    } else if (section == "Count:") {
      for (const std::string_view name : pieces(line, " \t,")) marked.push_back(name);
    } else if (section == "Production:") {
      const std::vector<std::string_view> words = pieces(line, " \t");
      if (words.size() > 3) fail(place_of(words[3], source), "a rule is 'A', 'A x' or 'A B C'");
      heads.insert(words[0]);
      productions.push_back({words[0]});
      for (std::size_t i = 1; i < words.size(); ++i)
        productions.back().body.push_back({words[i], false});
    }
  }
  if (section == "Count:" && marked.empty()) {
    fail(place_of(section, source), "the start symbol must follow");
  }
  for (Production& production : productions) {
    for (Production::Symbol& symbol : production.body) symbol.is_rule = heads.contains(symbol.name);
  }
  return rules_from(productions, marked, start, source);
}

}  // namespace gramatrix::notations::solvers
