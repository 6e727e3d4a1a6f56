#include "derive/forest_guide.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "support/assert.hpp"
#include "support/groups.hpp"

namespace gramatrix::derive {
namespace {

CountedVector<Goal> goals_of(const forests::Parse& parse, const Context& context) {
  CountedVector<Goal> goals(context, "the goals of the parse forest");
  for (const forests::NodeId id : reach_from(parse.forest, {&parse.root, 1}, context).nodes) {
    const forests::Node& node = parse.forest[id];
    if (node.kind == forests::NodeKind::Rule) goals.push_back({node.rule, node.from, node.to});
  }
  return goals;
}

}  // namespace

grammar::LetterGrammar to_grammar(const BinaryForm& form) {
  const grammar::LetterGrammar& written = form.grammar();
  grammar::Builder builder;
  // Terminals keep their ids, and so their letters.
  std::vector<grammar::ExprId> terminals;
  terminals.reserve(written.rules.terminals.size());
  for (const grammar::Terminal& terminal : written.rules.terminals) {
    terminals.push_back(builder.terminal(terminal));
  }
  for (PartId id = 0; id < form.size(); ++id) {
    const grammar::Rule& rule = written.rules.rules[form.part(id).rule];
    builder.declare(rule.name, rule.where);
  }
  for (PartId id = 0; id < form.size(); ++id) {
    std::vector<grammar::ExprId> ways;
    for (const Way& way : form.ways(id)) {
      GRAMATRIX_ASSERT(way.is_row());
      std::vector<grammar::ExprId> row;
      for (const grammar::TerminalId terminal : form.terminals(way)) {
        row.push_back(terminals[terminal]);
      }
      for (const PartId child : {way.second, way.first}) {
        if (child != kNone) row.insert(row.begin() + way.lead, builder.reference(child));
      }
      ways.push_back(builder.sequence(std::move(row)));
    }
    builder.define(id, builder.choice(std::move(ways)));
  }
  grammar::Rules rules = std::move(builder).finish(BinaryForm::kRoot);
  GRAMATRIX_ASSERT(rules.rules.size() == form.size());
  GRAMATRIX_ASSERT(rules.terminals.size() == written.letters.size());
  return {std::move(rules), written.letters, written.codes};
}

ForestGuide::Index::Index(std::span<const Goal> goals, std::uint32_t Goal::*own,
                          std::uint32_t Goal::*other, std::uint32_t letters, const Context& context)
    : firsts_(context, "the goals of the parse forest", 1, 0),
      parts_(context, "the goals of the parse forest"),
      others_(context, "the goals of the parse forest") {
  using Entry = std::pair<PartId, std::uint32_t>;
  const Groups<Entry> groups(letters + 1, context, [&](auto put) {
    for (const Goal& goal : goals) put(goal.*own, Entry{goal.part, goal.*other});
  });
  std::vector<Entry> entries;
  for (std::uint32_t position = 0; position <= letters; ++position) {
    entries.assign(groups[position].begin(), groups[position].end());
    std::ranges::sort(entries);
    // A deterministic parser may make a node for the same empty span twice.
    entries.erase(std::unique(entries.begin(), entries.end()), entries.end());
    for (const auto& [part, end] : entries) {
      parts_.push_back(part);
      others_.push_back(end);
    }
    firsts_.push_back(parts_.size());
  }
}

std::span<const std::uint32_t> ForestGuide::Index::other_ends(PartId part, std::uint32_t position,
                                                              std::uint32_t least,
                                                              std::uint32_t most) const {
  const auto [first, last] = std::equal_range(parts_.data() + firsts_[position],
                                              parts_.data() + firsts_[position + 1], part);
  const std::span<const std::uint32_t> ends(others_.data() + (first - parts_.data()), last - first);
  return {std::ranges::lower_bound(ends, least), std::ranges::upper_bound(ends, most)};
}

ForestGuide::ForestGuide(const forests::Parse& parse, std::uint32_t letters, const Context& context)
    : ForestGuide(goals_of(parse, context), letters, context) {}

ForestGuide::ForestGuide(const CountedVector<Goal>& goals, std::uint32_t letters,
                         const Context& context)
    : by_start_({goals.begin(), goals.end()}, &Goal::start, &Goal::end, letters, context),
      by_end_({goals.begin(), goals.end()}, &Goal::end, &Goal::start, letters, context) {}

std::optional<double> ForestGuide::cost(Goal goal) const {
  if (by_start_.other_ends(goal.part, goal.start, goal.end, goal.end).empty()) return kInfiniteCost;
  return std::nullopt;
}

// Either list will do. In a long list that recurses on one side, the other side has one entry.
std::optional<std::span<const std::uint32_t>> ForestGuide::meetings(const Way& way,
                                                                    std::uint32_t start,
                                                                    std::uint32_t end) const {
  const std::span<const std::uint32_t> ends = by_start_.other_ends(way.first, start, start, end);
  const std::span<const std::uint32_t> starts = by_end_.other_ends(way.second, end, start, end);
  return ends.size() < starts.size() ? ends : starts;
}

}  // namespace gramatrix::derive
