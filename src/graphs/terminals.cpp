#include "graphs/terminals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <unordered_map>

#include "support/text.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::Terminal;
using grammar::TerminalId;

/// Where the index starts in `call_7` (or in `call_i` itself), or 0 if there is none.
std::size_t index_position(std::string_view name) {
  if (is_indexed(name)) return name.size() - 1;
  const std::size_t last = name.find_last_not_of("0123456789");
  return last != std::string_view::npos && last + 1 < name.size() && name[last] == '_' ? last + 1
                                                                                       : 0;
}

std::vector<std::string> names_of_label(std::string_view label) {
  std::vector<std::string> names = {std::string(label)};
  if (label.find("://") != std::string_view::npos || label.starts_with("urn:") ||
      label.starts_with("<urn:")) {
    std::string iri(label);
    if (const std::size_t close = iri.rfind('>'); iri[0] == '<' && close != std::string::npos) {
      iri.erase(close, 1).erase(0, 1);
      names.push_back(iri);
    } else {
      names.push_back("<" + iri + ">");
    }
    names.push_back(iri.substr(iri.find_last_of("#/:") + 1));
  }
  if (label.ends_with("_r")) {
    label.remove_suffix(2);
    if (const std::size_t at = index_position(label); at != 0) {
      names.push_back(fmt::format("{}r_{}", label.substr(0, at), label.substr(at)));
    }
  }
  return names;
}

bool in_range(std::string_view label, std::string_view range) {
  if (count_code_points(label) != 1) return false;
  std::size_t at = 0, in_label = 0;
  const char32_t letter = next_code_point(label, in_label);
  const char32_t first = next_code_point(range, at);
  return first <= letter && letter <= next_code_point(range, at);
}

}  // namespace

Binding::Binding(std::span<const Terminal> terminals, const NameTable& labels)
    : matches_(terminals.size()) {
  std::unordered_map<std::string_view, std::vector<TerminalId>> by_name, by_stem;
  std::vector<TerminalId> classes;
  for (TerminalId id = 0; id < terminals.size(); ++id) {
    const std::string_view text = terminals[id].text;
    if (terminals[id].kind == Terminal::Kind::Any || terminals[id].kind == Terminal::Kind::Range) {
      classes.push_back(id);
    } else if (is_indexed(terminals[id])) {
      by_stem[text.substr(0, text.size() - 1)].push_back(id);
    } else {
      by_name[text].push_back(id);
    }
  }
  for (Label label = 0; label < labels.size(); ++label) {
    for (const TerminalId id : classes) {
      if (terminals[id].kind == Terminal::Kind::Any ||
          in_range(labels[label], terminals[id].text)) {
        matches_[id].push_back({label, 0});
      }
    }
    for (const std::string_view name : names_of_label(labels[label])) {
      if (const auto plain = by_name.find(name); plain != by_name.end()) {
        for (const TerminalId id : plain->second) matches_[id].push_back({label, 0});
      }
      const std::size_t at = index_position(name);
      if (const auto stem = by_stem.find(name.substr(0, at)); stem != by_stem.end()) {
        const std::uint32_t index = indices_.add(name.substr(at));
        for (const TerminalId id : stem->second) matches_[id].push_back({label, index});
      }
    }
  }
}

void warn_of_unused_terminals(const grammar::Rules& rules, const Graph& graph,
                              const Context& context) {
  constexpr std::size_t kMostWarnings = 10;
  const Binding binding(rules.terminals, graph.labels());
  std::vector<std::string> known;
  std::set<std::string_view> warned;
  for (TerminalId id = 0; id < rules.terminals.size(); ++id) {
    const Terminal& terminal = rules.terminals[id];
    if (!binding.matches(id).empty() || terminal.kind == Terminal::Kind::Any) continue;
    if (!warned.insert(terminal.text).second || warned.size() > kMostWarnings) continue;
    if (known.empty()) {
      known = rules.written_names;
      for (Label label = 0; label < graph.labels().size(); ++label) {
        known.push_back(names_of_label(graph.labels()[label]).back());
      }
    }
    const std::string hint = terminal.text.ends_with("_r") || terminal.text.ends_with("_r_i")
                                 ? "; --reverse-edges adds the edges that end in _r"
                                 : suggestion(terminal.text, known);
    context.warn(grammar::locate(terminal.where,
                                 fmt::format("no edge is labelled '{}'{}", terminal.text, hint)));
  }
  for (const grammar::Rule& rule : rules.rules) {
    const auto is_namesake = [&](const Terminal& terminal) { return terminal.text == rule.name; };
    if (!graph.labels().find(rule.name) || std::ranges::any_of(rules.terminals, is_namesake))
      continue;
    context.warn(grammar::locate(
        rule.where,
        fmt::format("'{}' is a rule, so it does not match the edges with that label", rule.name)));
  }
  if (warned.size() > kMostWarnings) {
    context.warn(fmt::format("{} more terminals label no edge", warned.size() - kMostWarnings));
  }
}

Steps::Steps(const grammar::Rules& rules, const Graph& graph, const Context& context)
    : steps_(graph.vertex_count(), context,
             [&, binding = Binding(rules.terminals, graph.labels())](auto put) {
               for (TerminalId id = 0; id < rules.terminals.size(); ++id) {
                 each_edge_of(id, rules, binding, graph, [&](Vertex from, Vertex to, auto match) {
                   put(from, Step{id, to, match.label});
                 });
               }
             }) {}

std::span<const Step> Steps::from(Vertex vertex, TerminalId terminal) const {
  const std::span<const Step> all = from(vertex);
  const auto first = std::ranges::lower_bound(all, terminal, {}, &Step::terminal);
  return {first, std::ranges::upper_bound(first, all.end(), terminal, {}, &Step::terminal)};
}

}  // namespace gramatrix::graphs
