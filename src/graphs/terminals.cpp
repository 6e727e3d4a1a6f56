#include "graphs/terminals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <set>
#include <unordered_map>

#include "graphs/label_names.hpp"
#include "support/text.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::Terminal;
using grammar::TerminalId;

using TerminalsByText = std::unordered_map<std::string_view, std::vector<TerminalId>>;

std::span<const TerminalId> terminals_with(std::string_view text, const TerminalsByText& all) {
  const auto entry = all.find(text);
  return entry == all.end() ? std::span<const TerminalId>() : entry->second;
}

bool in_range(std::string_view label, std::string_view range) {
  if (count_code_points(label) != 1) return false;
  std::size_t at = 0, in_label = 0;
  const char32_t letter = next_code_point(label, in_label);
  const char32_t first = next_code_point(range, at);
  return first <= letter && letter <= next_code_point(range, at);
}

/// Whether `.` or a range takes the label. The text of a `.` lists the names that it leaves out.
bool is_in_class(Label label, const Terminal& terminal, const Labels& labels) {
  if (terminal.kind == Terminal::Kind::Range) return in_range(labels[label], terminal.text);
  if (terminal.text.empty()) return true;
  const std::string excluded = fmt::format("\n{}\n", terminal.text);
  bool is_excluded = false;
  each_name_of(label, labels, [&](std::string_view name) {
    is_excluded |= excluded.find(fmt::format("\n{}\n", name)) != std::string::npos;
  });
  return !is_excluded;
}

/// The number of words such as `ex:knows` that stand outside quotes in a line.
std::size_t count_prefixed_names(std::string_view line) {
  const auto is_letter = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  std::size_t count = 0;
  for (std::size_t at = 1; at + 1 < line.size() && line[at] != '\'' && line[at] != '"'; ++at) {
    count += line[at] == ':' && is_letter(line[at - 1]) && is_letter(line[at + 1]);
  }
  return count;
}

/// YARD reads `ex:knows` as the rule `ex: knows`. That is an error where it makes a sequence into
/// alternatives, and gets a warning where it loses a namespace that matters.
void check_prefixed_names(const grammar::Rules& rules, const Binding& binding, const Labels& labels,
                          const Context& context) {
  const grammar::Rule& rule = rules.rules[rules.start];
  const bool is_written = rule.where.source != nullptr && rule.where.length == rule.name.size();
  if (!is_written || rules.uses(grammar::Op::Reference)) return;
  std::string_view line = std::string_view(rule.where.source->text).substr(rule.where.offset);
  line = line.substr(0, line.find('\n'));
  const std::optional<std::string> space = expanded_name(rule.name + ":", labels);
  if (!line.starts_with(rule.name + ":") || labels.size() == 0 || !(space || is_iri(labels[0])))
    return;
  const std::string message = fmt::format(
      "in YARD, '{0}:' starts a rule; for prefixed names use --notation sparql and write "
      "{0}:a/{0}:b, or put quotes around each",
      rule.name);
  const std::size_t names = count_prefixed_names(line);
  if (names > 1) grammar::fail(rule.where, message);
  if (names == 0 || !space || rules.terminals.empty()) return;
  const auto is_outside = [&](Binding::Match match) {
    return !labels[match.label].starts_with(*space);
  };
  if (std::ranges::any_of(binding.matches(0), is_outside)) {
    context.warn(grammar::locate(rule.where, message));
  }
}

/// What follows the warning that no edge is labelled `text`.
std::string advice_for(const std::string& text, const grammar::Rules& rules, const Labels& labels) {
  constexpr std::size_t kMostListed = 3;
  if (text.ends_with("_r") || text.ends_with("_r_i")) {
    return "; --reverse-edges adds the edges that end in _r";
  }
  std::vector<std::string> known;
  for (Label label = 0; label < labels.size(); ++label) {
    known.emplace_back(local_name(labels[label]));
    if (index_letter(text) != 0 && !labels.named_indices &&
        known.back().starts_with(text.substr(0, text.size() - 1))) {
      return fmt::format("; with --named-indices, '{}' would match", known.back());
    }
  }
  if (const std::size_t colon = text.find(':');
      colon != std::string::npos && !is_iri(text) && !expanded_name(text, labels)) {
    return fmt::format("; if '{}' is a prefix, declare it with PREFIX", text.substr(0, colon + 1));
  }
  const std::string list = fmt::format("; the graph has only '{}'", with_separators(known, "', '"));
  known.insert(known.begin(), rules.written_names.begin(), rules.written_names.end());
  const std::string nearest = suggestion(text, known);
  return nearest.empty() && labels.size() > 0 && labels.size() <= kMostListed ? list : nearest;
}

}  // namespace

Binding::Binding(std::span<const Terminal> terminals, const Labels& labels)
    : matches_(terminals.size()), letters_(terminals.size()) {
  match_names(terminals, labels);
  for (TerminalId id = 0; id < terminals.size(); ++id) {
    if (terminals[id].kind != Terminal::Kind::Name || !matches_[id].empty()) continue;
    letters_[id] = index_letter(terminals[id].text);
  }
  match_stems(terminals, labels);
}

void Binding::add(TerminalId terminal, Match match) {
  std::vector<Match>& matches = matches_[terminal];
  if (matches.empty() || matches.back().label != match.label) matches.push_back(match);
}

void Binding::match_names(std::span<const Terminal> terminals, const Labels& labels) {
  TerminalsByText by_name;
  std::vector<TerminalId> classes;
  for (TerminalId id = 0; id < terminals.size(); ++id) {
    if (terminals[id].kind == Terminal::Kind::Class) {
      grammar::fail(terminals[id].where,
                    "a regular expression matches letters, not labels; a path is written a b, or "
                    "a/b with --notation sparql");
    }
    if (terminals[id].kind == Terminal::Kind::Any || terminals[id].kind == Terminal::Kind::Range) {
      classes.push_back(id);
    } else if (!is_indexed(terminals[id])) {
      by_name[terminals[id].text].push_back(id);
    }
  }
  for (Label label = 0; label < labels.size(); ++label) {
    for (const TerminalId id : classes) {
      if (is_in_class(label, terminals[id], labels)) add(id, {label, 0});
    }
    each_name_of(label, labels, [&](std::string_view name) {
      for (const TerminalId id : terminals_with(name, by_name)) add(id, {label, 0});
    });
  }
}

// A named index may itself hold `_`, so a name belongs to the longest stem that starts it.
void Binding::match_stems(std::span<const Terminal> terminals, const Labels& labels) {
  TerminalsByText by_stem;
  for (TerminalId id = 0; id < terminals.size(); ++id) {
    const std::string_view text = terminals[id].text;
    if (letters_[id] != 0) by_stem[text.substr(0, text.size() - 1)].push_back(id);
  }
  for (Label label = 0; label < labels.size() && !by_stem.empty(); ++label) {
    // The `_r` of a mirror image is no part of its index, but goes with the stem.
    const bool mirror = labels.named_indices && is_mirror(label, labels);
    each_name_of(label, labels, [&](std::string_view name) {
      if (mirror && name.ends_with("_r")) return;
      for (std::size_t at = index_position(name, labels); at != 0;
           at = labels.named_indices ? index_position(name.substr(0, at), labels) : 0) {
        const std::string_view stem = name.substr(0, at);
        const std::span<const TerminalId> ids = terminals_with(stem, by_stem);
        if (ids.empty() || (mirror && !stem.ends_with("_r_"))) continue;
        for (const TerminalId id : ids) add(id, {label, indices_.add(name.substr(at))});
        return;
      }
    });
  }
}

void warn_of_unused_terminals(const grammar::Rules& rules, const Graph& graph,
                              const Context& context) {
  constexpr std::size_t kMostWarnings = 10;
  const Binding binding(rules.terminals, graph);
  check_prefixed_names(rules, binding, graph.labels(), context);
  std::set<std::string_view> warned;
  for (TerminalId id = 0; id < rules.terminals.size(); ++id) {
    const Terminal& terminal = rules.terminals[id];
    if (!binding.matches(id).empty() || terminal.kind == Terminal::Kind::Any) continue;
    if (!warned.insert(terminal.text).second || warned.size() > kMostWarnings) continue;
    context.warn(grammar::locate(terminal.where,
                                 fmt::format("no edge is labelled '{}'{}", terminal.text,
                                             advice_for(terminal.text, rules, graph.labels()))));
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
             [&, binding = Binding(rules.terminals, graph)](auto put) {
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
